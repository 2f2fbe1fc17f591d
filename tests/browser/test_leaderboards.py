import contextlib
import re

import pytest
from playwright.sync_api import expect

from myocore import Layout
from support.browser import PASSWORD, drawn, watched_page
from support.recordings import LAYOUT, archive

pytestmark = pytest.mark.long

NAME = "Net <b>1</b> %{x} $\\beta$"


def test_an_owner_publishes_an_outsider_enters_and_a_visitor_sees_both(
    server, chromium, page, member, tmp_path
):
    member.upload(archive(tmp_path, sessions=2), Layout.parse(LAYOUT), "Forearm")
    page.goto(f"{server.url}/datasets/")
    page.get_by_role("link", name="Forearm", exact=True).click()
    page.get_by_role("link", name="Make a benchmark").click()
    page.get_by_role("button", name="Make the benchmark").click()
    page.get_by_label("Spec").fill("features: [SKW]\nclassifiers: [LDA]")
    page.get_by_role("button", name="Run and enter").click()
    expect(page.locator("#board .lead")).to_contain_text("SKW with LDA reaches")
    board = page.url
    page.get_by_role("link", name="Data sharing").click()
    page.get_by_role("button", name="Share the data").click()
    page.get_by_role("link", name="Download the data").wait_for()
    page.goto(board)
    page.get_by_role("link", name="Preview and publish").click()
    page.get_by_role("button", name="Publish").click()
    page.get_by_role("button", name="Withdraw").wait_for()
    page.get_by_role("link", name="Entrants").click()
    page.get_by_role("button", name="Make an invitation link").click()

    with watched_page(chromium) as entrant:
        entrant.goto(page.locator("#link").inner_text())
        entrant.get_by_label("Username").fill("outsider")
        entrant.get_by_label("Password", exact=True).fill(PASSWORD)
        entrant.get_by_label("Password confirmation").fill(PASSWORD)
        entrant.get_by_role("button", name="Create account").click()
        entrant.get_by_role("link", name="Enter your own model").click()
        with entrant.expect_download() as download:
            entrant.get_by_role("link", name="Download the data").click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
        with contextlib.chdir(tmp_path):
            exec(entrant.locator("#example").inner_text(), {})
        entrant.get_by_label("Predictions").set_input_files(tmp_path / "predictions.csv")
        entrant.get_by_label("Name of the model").fill(NAME)
        entrant.get_by_role("button", name="Score and enter").click()
        expect(entrant.locator(".lead")).to_contain_text("provisionally ranks 1st")
        entrant.get_by_role("button", name="Confirm as my final entry").click()
        expect(entrant.get_by_text("This is its entrant's final entry.")).to_be_visible()
    page.goto(board)
    page.get_by_role("link", name="End the round").click()
    page.get_by_role("button", name="End the round").click()
    expect(page.locator("#round")).to_contain_text("This is the final ranking")
    with watched_page(chromium) as visitor:
        visitor.goto(server.url)
        visitor.get_by_role("link", name="Forearm").click()
        expect(visitor.locator("#ranking tbody tr")).to_have_text(
            [
                re.compile(rf"1\s+{re.escape(NAME)} Outside"),
                re.compile(r"2\s+SKW with LDA Verified"),
            ]
        )
        # A narrow chart folds a label at a space.
        labels = drawn(visitor, "#by-subject").locator(".ytick").all_text_contents()
        assert [label.replace(" ", "") for label in labels] == [NAME.replace(" ", ""), "SKWwithLDA"]
        visitor.locator("#ranking tbody tr").last.get_by_role("link", name="%").click()
        expect(visitor.locator("#how pre")).to_contain_text("features: [SKW]")
