"""A newcomer's path, in Chromium, on real workers."""

import re

import pytest
from playwright.sync_api import expect

from myocore import Layout
from myocore.common.documents import dump_yaml
from support.browser import PASSWORD, drawn
from support.recordings import LAYOUT, archive
from support.server import Server, eventually


@pytest.mark.long
def test_from_the_first_start_to_a_subjects_dashboard(page, tmp_path):
    with Server(tmp_path) as server:
        page.goto(re.search(r"http\S+/join/\S+", server.log)[0])
        page.get_by_label("Username").fill("newcomer")
        page.get_by_label("Password", exact=True).fill(PASSWORD)
        page.get_by_label("Password confirmation").fill(PASSWORD)
        page.get_by_role("button", name="Create account").click()
        page.get_by_role("button", name="Sign out").click()
        page.get_by_label("Username").fill("newcomer")
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()

        demos = page.get_by_role("row").filter(has_text="across sessions")
        scored = demos.filter(has=page.locator(".best")).filter(has_not=page.locator(".running"))
        expect(scored.filter(has=page.locator(".simulated"))).to_have_count(2)

        page.get_by_role("link", name="Upload recordings").click()
        page.locator("input[type=file]").first.set_input_files(archive(tmp_path, subjects=3))
        page.get_by_text("Layout as YAML").click()
        page.locator("textarea[name=layout]").fill(dump_yaml(LAYOUT))
        page.get_by_role("button", name="Import with this layout").click()
        page.get_by_role("link", name="New experiment").click()

        expect(page.locator("#outlook")).to_contain_text("1,098 fits")
        page.locator("#features").get_by_role("button", name="Untick all").first.click()
        expect(page.locator("#error-features")).to_contain_text("Choose one or more")
        for feature in ("MAV", "WL", "HIST"):
            page.locator(f"[name='features.{feature}.0']").check()
        expect(page.locator("#outlook")).to_contain_text("288 fits")
        page.get_by_role("button", name="Run the experiment").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        expect(page.locator(".lead")).to_contain_text("ranks first of 32")

        star = drawn(page, "#heatmap").get_by_text("★").first
        star.scroll_into_view_if_needed()
        star.click(force=True)
        expect(page.locator(".lead")).to_contain_text("ranks 1st of 32")
        page.go_back()
        page.get_by_role("link", name="Classifier", exact=True).click()
        expect(page.locator("#leaderboard tbody tr").first).to_contain_text("BLEND")
        page.get_by_role("link", name="Subject 2").click()
        expect(page.locator(".lead")).to_contain_text("This subject does best with")
        expect(drawn(page, "#confusion")).to_contain_text("pinch")
        expect(drawn(page, "#best-pairs")).to_contain_text("Mean of all subjects")
    assert "Traceback" not in server.log


@pytest.mark.long
def test_building_a_chain_cancelling_and_editing_a_copy(page, server, member, tmp_path):
    dataset = member.upload(archive(tmp_path), Layout.parse(LAYOUT))["dataset"]
    page.goto(f"{server.url}/datasets/{dataset}/1/experiment/?preset=pairing-study")
    page.get_by_role("button", name="Change to").click()
    expect(page.locator("#outlook")).to_contain_text("720 fits")
    page.get_by_label("Add a chain").select_option("FDA")
    # htmx listens to what it has added only once that has settled.
    page.locator("#rows-transforms:not(.htmx-added, .htmx-settling) .part").wait_for()
    page.locator("#transforms").get_by_label("Then").select_option("PCA")
    page.get_by_label("Window (ms)").fill("100, 150, 200, 250")
    expect(page.locator("#outlook")).to_contain_text("5,760 fits")
    expect(page.locator("#transforms .part")).to_have_count(2)
    page.get_by_role("button", name="Run the experiment").click()

    expect(page.locator("#leaderboard")).to_contain_text("so far")
    expect(page.locator("#progress")).to_contain_text("left")
    drawn(page, "#heatmap")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".lead")).to_contain_text("This experiment was cancelled")
    page.get_by_role("link", name="Edit a copy").click()
    expect(page.get_by_label("Window (ms)")).to_have_value("100, 150, 200, 250")
    expect(page.locator("#outlook")).to_contain_text("5,760 fits")


def held_back(page, pattern):
    """A function that gives the next request that matches. It waits until it is let go on."""
    held = []
    page.route(pattern, lambda route: held.append(route))
    return lambda: eventually(lambda: page.wait_for_timeout(1) or held).pop(0)


def test_typing_and_running_while_the_server_is_slow_to_plan(page, server, member, tmp_path):
    dataset = member.upload(archive(tmp_path), Layout.parse(LAYOUT))["dataset"]
    page.goto(f"{server.url}/datasets/{dataset}/1/experiment/?preset=recommended")
    next_plan = held_back(page, "**/plan/")
    for typed in ("100", "100, 200"):
        page.get_by_label("Window (ms)").fill(typed)
        # Longer than the form waits for more typing.
        page.wait_for_timeout(600)
    assert page.problems == []
    next_plan().continue_()
    next_plan().continue_()
    expect(page.locator("#outlook")).to_contain_text("2 pipelines")

    page.get_by_label("Window (ms)").fill("100, 200, 300")
    next_plan()
    page.get_by_role("button", name="Run the experiment").click()
    expect(page.locator(".lead")).to_contain_text("ranks first of 3")


def test_the_api_page_needs_no_other_host(page, server):
    page.goto(f"{server.url}/api/docs/")
    expect(page.get_by_text("/api/v1/experiments/").first).to_be_visible()
