"""Names that are markup, formulas and LaTeX, as Plotly draws them and as the report saves them."""

from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from myobench.leaderboards.models import Benchmark
from myobench.leaderboards.rounds import end_round
from support.browser import saved
from support.lab import CHANNELS, GESTURES, SESSIONS, SUBJECTS, awkward

pytestmark = pytest.mark.long

DRAWN = {
    # The viewer shortens long names.
    "/datasets/{dataset}/": [f"{name[:12]}…" for name in (CHANNELS[0], awkward("Renamed"))],
    "/experiments/{experiment}/subjects/{subject}/": [SUBJECTS[1], SESSIONS[1], GESTURES[1]],
    "/experiments/{experiment}/compare/": [awkward("Experiment")],
    "/leaderboards/{public}/": [awkward("Net")],
    "/experiments/{experiment}/report/": [SESSIONS[1]],
}


@pytest.fixture
def owners_cookies(full_lab):
    """A fixture, as the database is out of reach once Playwright runs."""
    end_round(Benchmark.objects.get(pk=full_lab.ids["public"]))
    return [{"name": name, "value": value} for name, value in full_lab.cookies("owner").items()]


def test_charts_and_the_saved_report_show_names_as_they_are(
    live_server, full_lab, owners_cookies, page
):
    page.context.add_cookies([one | {"url": live_server.url} for one in owners_cookies])
    for path, names in DRAWN.items():
        page.goto(live_server.url + path.format_map(full_lab.ids))
        expect(page.locator(".chart:not([data-drawn=yes])")).to_have_count(0)
        labels = "\n".join(page.locator(".chart svg text").all_text_contents())
        assert [name for name in names if name not in labels] == [], path
        assert (page.locator("sub").count(), page.problems) == (0, []), path

    report = saved(page, page.get_by_role("button", name="Save as one HTML file"))
    page.set_content(report.decode())
    expect(page.locator("h1")).to_contain_text(awkward("Experiment"))
    assert page.locator("sub, script").count() == 0
    pictures = (one.get_attribute("src").partition(",")[2] for one in page.locator("img").all())
    drawn = "".join(text for one in pictures for text in ElementTree.XML(unquote(one)).itertext())
    assert SESSIONS[1] in drawn
