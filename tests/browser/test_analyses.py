"""Asking for each analysis of a pipeline and opening it, in Chromium, on real workers."""

import pytest
from playwright.sync_api import expect

from myocore import Layout, Spec
from myoui.figures.analyses import SECTIONS
from myoui.figures.analyses.cohort import POOLED_SECTIONS
from support.analyses import CATBOOST
from support.browser import drawn, misfits
from support.recordings import LAYOUT, archive

pytestmark = pytest.mark.long

MARKUP = "<b>fist</b> %{x}"
SPEC = {
    "protocol": "cross-session",
    "window_ms": 250,
    "features": ["MAV+WL"],
    "transforms": [[{"ANOVA": {"k": 4}}]],
    "classifiers": [*CATBOOST, "LDA"],
}


def test_every_analysis_is_asked_for_and_drawn(server, member, page, tmp_path):
    source = archive(tmp_path, subjects=2, sessions=2)
    dataset = member.upload(source, Layout.parse(LAYOUT))["dataset"]
    gesture = member.request("GET", f"datasets/{dataset}/")["versions"][0]["gestures"][0]
    member.request("PATCH", f"datasets/{dataset}/", json={"gesture_names": {gesture: MARKUP}})
    experiment = member.start(dataset, Spec.parse(SPEC))
    member.results(experiment["id"])
    page.goto(f"{server.url}{experiment['page']}pipelines/0/")
    page.get_by_role("link", name="Analyse this pipeline").click()
    for kind in SECTIONS:
        page.locator(f"section[id='{kind}']").get_by_role("button").click()
        expect(page.locator("#summary, p.error")).to_have_id("summary")
        expect(
            drawn(page, "#sections").locator(".point, .js-line, .hm image").first
        ).to_be_attached()
        assert misfits(page) == []
        if kind in POOLED_SECTIONS:
            expect(page.locator("#subjects [aria-current]")).to_have_text("All subjects")
            page.locator("#subjects a").last.click()
            expect(page.locator("#subjects [aria-current]")).to_contain_text("Subject ")
            drawn(page, "#sections")
            assert misfits(page) == []
        if kind == "feature-space":
            page.get_by_role("link", name=MARKUP).click()
            expect(page.locator("#sections [aria-current]")).to_have_text(MARKUP)
            drawn(page, "#sections")
        if kind in ("shap", "feature-tests"):
            expect(page.locator("#sections svg text", has_text=MARKUP).first).to_be_visible()
        page.get_by_role("link", name="All analyses").click()
    expect(page.locator(".asked a")).to_have_count(len(SECTIONS))
