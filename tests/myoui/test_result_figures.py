"""Dots on fitted axes, the report's matrices, and a grid with holes."""

import pytest

from myobench.experiments.models import Pipeline
from myobench.experiments.results import fold_results, pooled_confusion
from myocore.evaluation.scoring.metrics import MAIN
from myoui.figures.dots import dot_axis
from myoui.views.tabs import TABS
from support.platform import run_analyses, run_experiment


def test_a_tables_axis_is_fitted_to_its_intervals():
    rows = [{"mean": 0.85, "interval": [0.803, 0.897]}, {"mean": 0.82, "interval": None}]
    axis = dot_axis(rows, MAIN)
    assert (axis.low, axis.high) == pytest.approx((0.8, 0.9))
    assert axis.style(rows[0]) == "--at: 0.500; --low: 0.030; --high: 0.970"
    assert dot_axis([rows[1]] * 2, MAIN) is None


def test_a_subjects_dot_spans_their_folds(pages, experiment):
    pipeline = experiment.pipelines.first()
    page = pages.get(pipeline.get_absolute_url())
    (dots,), layout = (page.context["subjects_figure"][key] for key in ("data", "layout"))
    own = [f.balanced_accuracy for f in fold_results(pipeline) if f.result.subject.label == "1"]
    assert dots["x"][0] - dots["error_x"]["arrayminus"][0] == pytest.approx(min(own))
    assert dots["x"][0] + dots["error_x"]["array"][0] == pytest.approx(max(own))
    assert "range" not in layout["xaxis"]
    assert f'href="/compare/?pipeline={experiment.pk}:{pipeline.position}"' in page.text


def test_the_report_has_the_confusion_matrices_of_the_top_pipelines(pages, experiment):
    run_analyses()
    shown = pages.get(experiment.get_absolute_url() + "report/").context
    first, second, best, worst = (matrix for matrix, _ in shown["matrices"])
    for matrix, row in zip((first, second), shown["statistics"].ranked, strict=False):
        assert matrix.counts == pooled_confusion(
            fold_results(Pipeline.objects.get(name=row["name"]))
        )
    assert best.windows + worst.windows == first.windows


def test_pages_of_a_grid_with_a_lone_pipeline_say_what_they_leave_out(pages, api, version):
    experiment = run_experiment(version, features=["MAV", "WL", "RMS"])
    # As if the last feature had been run with a classifier of its own, and with no other.
    lone, gone = experiment.pipelines.filter(row="RMS")
    gone.delete()
    lone.name, lone.column, lone.summary["classifier"] = "RMS/SLDA", "SLDA", "SLDA"
    lone.save()
    run_analyses()
    shown = {tab: pages.get(f"{experiment.get_absolute_url()}{tab}/") for tab in (*TABS, "report")}
    assert {page.status_code for page in shown.values()} == {200}
    assert "RMS/SLDA is left out of the row and column means" in shown["report"].text
    assert "RMS/SLDA is left out of these charts" in shown["pairings"].text
    assert "RMS/SLDA is left out of this test" in shown["significance"].text
    assert "without RMS/SLDA" in shown["export"].text
    cells, means = shown["report"].context["heatmap"]["data"]
    assert means["text"][:3] == [*(MAIN.number(sum(row[:2]) / 2) for row in cells["z"][:2]), "–"]
    latex = api.get(f"/api/v1/experiments/{experiment.pk}/tables/ranking.tex").text
    assert r"RMS/\allowbreak{}SLDA" in latex and MAIN.number(lone.score) in latex
