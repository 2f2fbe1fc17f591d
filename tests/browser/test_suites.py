import re

import pytest
from playwright.sync_api import expect

import myocore
from support.browser import choose_password, drawn, misfits, watched_page
from support.mirror import repository_zip
from support.server import Server

pytestmark = pytest.mark.long

SPEC = "features: [MAV, SKW]\nclassifiers: [LDA]"


def test_two_sets_are_added_a_suite_is_run_and_a_visitor_reads_the_forest_plot(
    mirror, chromium, page, tmp_path
):
    for seed, key in enumerate(("ring", "wide")):
        mirror.add(key, seed=seed)
    mirror.cuts = [1000]
    with Server(tmp_path, "--no-demo", "--workers", 1) as server:
        choose_password(page, server.create_user()["password_link"])
        page.goto(f"{server.url}/catalogue/")
        page.get_by_label("Name or device").fill("simulated")
        page.get_by_role("button", name="Filter").click()
        expect(page.locator("section.card")).to_have_count(2)
        cards = page.url
        for name in ("Ring", "Wide"):
            page.goto(cards)
            page.get_by_role("button", name=f"Add {name}").click()
            expect(page.get_by_text("under the MIT licence")).to_be_visible()
        assert mirror.asked == [0, 1000, 0]

        mirror.archives.clear()
        (mine := tmp_path / "mine.zip").write_bytes(repository_zip(mirror.files["ring"]))
        page.goto(f"{server.url}/catalogue/3dc/archive/")
        page.get_by_label("Choose the archive").set_input_files(mine)
        expect(page.get_by_role("alert")).to_contain_text("mine.zip is not 3DC")

        page.get_by_role("link", name="Suites").click()
        page.get_by_role("link", name="Make a suite").click()
        page.get_by_label("Name").fill("Two rings")
        for task in ("ring.v1", "wide.v1"):
            page.get_by_label(task).check()
        page.get_by_role("button", name="Make the suite").click()
        page.get_by_role("link", name="Run on the suite").click()
        page.get_by_label("Methods").fill(SPEC)
        page.get_by_role("button", name="Run").click()
        expect(page.locator("#suite .lead")).to_contain_text("mean rank of 1.00 over 2 tasks")
        page.get_by_role("link", name="Preview and publish").click()
        page.get_by_role("button", name="Publish").click()
        page.get_by_role("button", name="Withdraw").wait_for()

        for key in ("ring", "wide"):
            mirror.serve(key, repository_zip(mirror.files[key]))
        [expected] = myocore.suite(SPEC, ["ring", "wide"], jobs=1)["comparisons"]
        leads = [100 * one["difference"] for one in (*expected["tasks"], expected)]
        with watched_page(chromium) as visitor:
            visitor.goto(f"{server.url}/leaderboards/")
            visitor.get_by_role("link", name="Two rings").click()
            expect(visitor.locator("h1")).to_contain_text("Simulated")
            plot = drawn(visitor, "#forest")
            expect(plot.locator(".ytick")).to_have_text(["ring.v1", "wide.v1", "All tasks"])
            marks = plot.locator(".js-plotly-plot").evaluate("p => p.data.flatMap(t => t.x)")
            assert marks == pytest.approx(leads)
            assert misfits(visitor) == []
            visitor.get_by_label("First method").select_option("SKW/LDA")
            visitor.get_by_role("button", name="Compare").click()
            words = re.compile(rf"SKW with LDA scores {leads[-1]:.1f} percentage points lower")
            expect(visitor.locator("#combined")).to_contain_text(words)
    assert "Traceback" not in server.log
