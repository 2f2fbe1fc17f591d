"""An experiment's first page, and the report that gathers all its tabs."""

from operator import itemgetter
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from myobench.analyses.reports.matrices import report_matrices
from myobench.analyses.reports.stored import Statistics
from myobench.experiments import results
from myobench.experiments.advice import after_running
from myobench.experiments.models import Pipeline
from myocore.evaluation.benchmarks.titles import preset_of
from myocore.evaluation.scoring.metrics import MAIN
from myocore.findings.statistics.block import left_out
from myocore.findings.statistics.calibration import SHOWN
from myocore.pipelines.design import Protocol
from myocore.pipelines.naming import parts_in
from myocore.pipelines.suggestion import part_names, suited
from myoui.figures.confusion import confusion_figure
from myoui.figures.dots import dot_axis
from myoui.figures.ranking import first_variant, heatmap, outside_means, variant_choices
from myoui.figures.scores import leaders_figure
from myoui.tables import PAGE_SIZE, Column, sorted_table
from myoui.views.tabs import TABS, Context, opened

_LEADERS, _ROWS = 10, 60


def overview(request: HttpRequest, pk: UUID) -> HttpResponse:
    statistics, context = opened(request, pk, "")
    context |= _ranking(request, statistics, _ROWS)
    context["subjects"] = results.subject_bests(statistics.experiment)
    context["remedies"] = after_running(statistics.experiment)
    preset = suited(Protocol.parse(statistics.experiment.spec["protocol"]))
    if not part_names(preset) <= {one.name for one in context["parts"]}:
        context["suggested"] = preset
    return render(request, "experiments/overview.html", context)


def report(request: HttpRequest, pk: UUID) -> HttpResponse:
    statistics, context = opened(request, pk, "")
    if not statistics.ranked:
        return redirect(statistics.experiment)
    for tab in ("subjects", "settings", "significance", "export"):
        context |= TABS[tab][1](request, statistics)
    names = statistics.experiment.version.gesture_names
    matrices = [(one, confusion_figure(one.counts, names)) for one in report_matrices(statistics)]
    context["matrices"] = matrices
    context["matrix_width"] = max([440, *(figure["minWidth"] for _, figure in matrices)])
    return render(request, "results/report.html", context | _ranking(request, statistics))


def _ranking(request: HttpRequest, statistics: Statistics, size: int = PAGE_SIZE) -> Context:
    experiment, metric, rows = statistics.experiment, statistics.metric, statistics.leaderboard()
    pipelines = sorted((row["pipeline"] for row in rows), key=lambda pipeline: pipeline.position)
    variants = variant_choices(pipelines)
    variant = request.GET.get("variant")
    variant = variant if variant in variants else first_variant(rows) if variants else None
    calibrated = metric is MAIN and not experiment.is_active
    verdict = results.calibration_verdict(experiment) if calibrated else None
    decides = "reject_below" in pipelines[0].summary
    tested = bool(statistics.found.get("comparisons")) and not statistics.stale
    if statistics.stale:
        rows = [row | {"tied_with_best": None} for row in rows]
    leaders = [row for row in rows[:_LEADERS] if row["interval"]]
    score = Column("score", metric.title, itemgetter("mean"), highest_first=metric.sign > 0)
    columns = [*_NAMES, score, *[_INTERVAL] * bool(leaders), *_TESTS * tested, *_TIMES]
    table = sorted_table(request, rows, columns + _DECISIONS * decides, size)
    scored = [row for row in table.page if row["rank"]]
    if axis := dot_axis(scored, metric):
        for row in scored:
            row["dot"] = axis.style(row)
    return {
        "best": rows[0] if rows[0]["rank"] else None,
        "best_preset": rows[0]["rank"] and _own_preset(rows[0]["pipeline"]),
        "tied": sum(row["rank"] == 1 for row in rows) - 1,
        "ranked": sum(bool(row["rank"]) for row in rows),
        "may_be_best": sum(bool(row["tied_with_best"]) for row in rows) * tested,
        "failed": [pipeline for pipeline in pipelines if pipeline.error],
        "pipelines": len(rows),
        "parts": parts_in(pipeline.summary for pipeline in pipelines),
        "heatmap": rows[1:] and heatmap(rows, variant, metric),
        "outside_means": left_out(outside_means(rows, variant), "the row and column means"),
        "leaders": leaders and leaders_figure(leaders, pipelines, metric),
        "variants": variants,
        "variant": variant,
        "table": table,
        "axis": axis,
        "before_dots": {"headings": table.headings[: len(_NAMES) + 1]},
        "after_dots": {"headings": table.headings[len(_NAMES) + 1 :]},
        "tested": tested,
        "decides": decides,
        "calibration": verdict and _with_pipelines(verdict, pipelines),
    }


def _own_preset(pipeline: Pipeline) -> str:
    name = preset_of(pipeline.settings)
    return name if name in ("recommended", "robust") else ""


def _with_pipelines(verdict: dict[str, Any], pipelines: list[Pipeline]) -> dict[str, Any]:
    named = {pipeline.name: pipeline for pipeline in pipelines}
    kinds = verdict.keys() & SHOWN.values()
    return verdict | {kind: named[verdict[kind]["pipeline"]] for kind in kinds}


def _of_pipeline(name: str) -> Any:
    return lambda row: getattr(row["pipeline"], name)


_NAMES = [
    Column("rank", "Rank", itemgetter("rank")),
    Column("features", "Features", _of_pipeline("row"), numeric=False),
    Column("classifier", "Classifier", _of_pipeline("column"), numeric=False),
]
_INTERVAL = Column("interval", "95% interval", itemgetter("interval"), highest_first=True)
_VERDICTS = {False: "Could be the best", True: "Significantly worse", None: None}
_TESTS = [
    Column("gap", "Gap to the best", itemgetter("gap"), hint="A 95% interval"),
    Column("verdict", "Verdict", lambda row: _VERDICTS[row["ruled_out"]], numeric=False),
]
_TIMES = [
    Column("time", "Fit time", _of_pipeline("fit_seconds"), hint="Mean CPU time of one fit"),
    Column(
        "response",
        "Response",
        _of_pipeline("response_ms"),
        hint="From the start of a window to the decision",
    ),
]
_DECISIONS = [
    Column("rejected", "Rejected", _of_pipeline("rejection_rate"), hint="Of all test windows"),
    Column("active", "Active error", _of_pipeline("active_error"), hint="Wrong, of those accepted"),
    Column("delay", "Added delay", lambda row: row["pipeline"].summary["delay_ms"]),
]
