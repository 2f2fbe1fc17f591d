"""Every view of an experiment's results, in Chromium, on real workers."""

import pytest
from playwright.sync_api import expect

from myocore import Layout, Spec
from support.browser import drawn, misfits, saved
from support.recordings import LAYOUT, SPEC, archive

pytestmark = pytest.mark.long

CHARTS = {"Pairings": 2, "Subjects and sessions": 5, "Settings and speed": 5, "Significance": 1}


def all_drawn(page, charts):
    expect(page.locator(".chart[data-drawn=yes]")).to_have_count(charts)
    expect(page.locator(".chart:has(.point, .hm image)")).to_have_count(charts)
    expect(page.locator(".lead").first).to_be_visible()
    assert misfits(page) == []


def test_each_view_is_drawn_and_can_be_saved(server, member, page, tmp_path):
    source = archive(tmp_path, subjects=3, sessions=3)
    dataset = member.upload(source, Layout.parse(LAYOUT))["dataset"]
    spec = SPEC | {"protocol": "cross-session"}
    member.results(member.start(dataset, Spec.parse(spec))["id"])
    swept = member.start(dataset, Spec.parse(spec | {"window_ms": {"sweep": [250, 400]}}))
    page.goto(server.url + swept["page"])
    expect(page.locator("#results")).to_contain_text("could still be the best")
    all_drawn(page, 2)
    assert b"Mean" in saved(page, page.locator("#heatmap").get_by_label("Save as SVG"))
    assert saved(page, page.locator("#leaders").get_by_label("Save as PNG"))[1:4] == b"PNG"
    assert b"p_all_pairs" in saved(page, page.get_by_label("Download the ranking table"))

    page.locator("#metric summary").click()
    page.get_by_role("link", name="Macro F1").click()
    expect(page.locator(".lead")).to_contain_text("macro F1")
    for tab, charts in (CHARTS | {"Compare": 2, "Export": 0}).items():
        page.get_by_role("link", name=tab, exact=True).click()
        expect(page.locator(".views > nav [aria-current]")).to_have_text(tab)
        expect(page.locator("#metric summary")).to_contain_text("Macro F1")
        all_drawn(page, charts)

    page.get_by_role("link", name="report").click()
    all_drawn(page, 16)
    report = saved(page, page.get_by_role("button", name="Save as one HTML file")).decode()
    assert report.count("data:image/svg+xml") == 16
    assert "<script" not in report
    assert "We evaluated 8 pipelines" in report

    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(color_scheme="dark")
    page.goto(server.url + swept["page"])
    all_drawn(page, 2)
    page.get_by_role("link", name="Subject 2").click()
    all_drawn(page, 5)
    page.locator("#confusion").get_by_role("link", name="3", exact=True).click()
    expect(page.locator("#gestures h2")).to_contain_text("in session 3")
    expect(drawn(page, "#gestures")).to_contain_text("pinch")
    page.locator("#confusion h2 a").click()
    expect(page.locator(".lead")).to_contain_text("ranks")
    all_drawn(page, 3)
