"""The tabs under an experiment. They only draw what a worker has stored."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from myobench.analyses.reports.groups import results_by_group
from myobench.analyses.reports.methods import methods_paragraph, provenance
from myobench.analyses.reports.side_by_side import side_by_side
from myobench.analyses.reports.stored import Statistics, stored_statistics
from myobench.analyses.reports.tables import filled_tables
from myobench.experiments import results
from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs.models import Status
from myocore.common.errors import InputError
from myocore.evaluation.scoring.metrics import METRICS
from myocore.findings.statistics.block import left_out
from myoui.figures import curves, scores
from myoui.figures.pairings import pairing_figure
from myoui.tables import PAGE_SIZE
from myoui.views.access import may_edit, visible

Context = dict[str, Any]
Tab = Callable[[HttpRequest, Statistics], Context]

_MOST_ROWS, _OFFERED = 20, 40


def opened(request: HttpRequest, pk: UUID, tab: str) -> tuple[Statistics, Context]:
    """The statistics under the chosen metric, and what the frame around every tab needs."""
    experiment = visible(request, Experiment, pk)
    try:
        statistics = stored_statistics(experiment, request.GET.get("metric"))
    except InputError:
        statistics = stored_statistics(experiment)
    if not statistics.found:
        statistics = stored_statistics(experiment)
    return statistics, {
        "experiment": experiment,
        "may_edit": may_edit(request, experiment),
        "statistics": statistics,
        "found": statistics.found,
        "metric": statistics.metric,
        "metrics": [METRICS[key] for key in statistics.available],
        "cohort": len(experiment.subjects),
        "tab": tab,
        "tabs": {name: title for name, (title, _) in TABS.items()},
    }


def page(request: HttpRequest, pk: UUID, tab: str) -> HttpResponse:
    statistics, context = opened(request, pk, tab)
    if not statistics.ranked:
        return render(request, "results/frame.html", context)
    return render(request, f"results/{tab}.html", context | TABS[tab][1](request, statistics))


def pairings(request: HttpRequest, statistics: Statistics) -> Context:
    pipelines = results.brief_pipelines(statistics.experiment)
    stored = [_in_block(one) for one in statistics.found["pairings"]]
    by_variant = {one["variant"]: one for one in stored if one["positions"][1:]}
    shown = by_variant.get(request.GET.get("variant"), [*by_variant.values(), *stored][0])
    alone = [at for one in stored if one["variant"] not in by_variant for at in one["positions"]]
    outside = [pipelines[at].name for at in (*shown.get("left_out", ()), *alone)]
    titles = {
        "features": "The best classifiers for each feature",
        "classifiers": "The best features for each classifier",
    }
    return {
        "variants": list(dict.fromkeys(p.variant for p in pipelines if p.variant in by_variant)),
        "variant": shown["variant"],
        "left_out": left_out(outside, "these charts"),
        "pairings": [
            (title, own["sentence"], pairing_figure(own["lines"], pipelines, statistics.metric))
            for key, title in titles.items()
            for own in [shown[key]]
            if any(line["partners"][1:] for line in own["lines"])
        ],
    }


def _in_block(pairing: dict[str, Any]) -> dict[str, Any]:
    """Without the pipelines that it leaves out, and with the `positions` of the others."""
    outside, kept = set(pairing.get("left_out", ())), {}
    for key in ("features", "classifiers"):
        lines = [
            line | {"partners": own}
            for line in pairing[key]["lines"]
            if (own := [one for one in line["partners"] if one["position"] not in outside])
        ]
        kept[key] = pairing[key] | {"lines": lines}
    return pairing | kept | {"positions": [p["position"] for one in lines for p in one["partners"]]}


def subjects(request: HttpRequest, statistics: Statistics) -> Context:
    experiment, metric, ranked = statistics.experiment, statistics.metric, statistics.ranked
    pipelines = results.brief_pipelines(experiment)
    own = zip(results.scored_subjects(experiment), ranked[0]["scores"], strict=True)
    in_order = sorted(own, key=lambda one: -metric.sign * one[1])
    sessions = statistics.found["sessions"]
    return {
        "first": in_order[0],
        "last": in_order[-1],
        "shown": len(ranked[:_MOST_ROWS]),
        "boxed": len(in_order) >= scores.FEWEST_FOR_A_BOX,
        "spread": scores.spread_figure(ranked[:_MOST_ROWS], pipelines, experiment.subjects, metric),
        "by_subject": scores.cohort_figure(ranked, experiment.subjects, metric),
        "session_curve": sessions and (sessions, curves.curve_figures(sessions, metric)),
        "condition_curves": [
            (one, curves.curve_figures(one, metric))
            for one in statistics.found.get("conditions", ())
        ],
        "groups": [
            (one, scores.groups_figure(one["groups"], metric))
            for one in results_by_group(statistics)
        ],
    }


def settings(request: HttpRequest, statistics: Statistics) -> Context:
    metric, pipelines = statistics.metric, results.brief_pipelines(statistics.experiment)
    scored = [(pipelines[row["position"]], row["mean"]) for row in statistics.ranked]
    timed = [one for one in scored if one[0].response_ms]
    return {
        "curves": [(one, curves.curve_figures(one, metric)) for one in statistics.found["curves"]],
        "limit": curves.REAL_TIME_MS,
        "prompt": next((o for o in timed if (o[0].response_ms or 0) <= curves.REAL_TIME_MS), None),
        "quickest": min(timed, key=lambda one: one[0].response_ms or 0, default=None),
        "response": curves.response_figure(scored, metric),
        "fit_time": curves.fit_time_figure(scored, metric),
    }


def significance(request: HttpRequest, statistics: Statistics) -> Context:
    return {
        "form": "ordinary" if request.GET.get("form") == "ordinary" else "repeated",
        "most": _MOST_ROWS,
        "against_first": _against_first(statistics),
        "friedman": [
            (test, test["ranks"] and scores.critical_difference_figure(test, _MOST_ROWS))
            for test in statistics.found["friedman"] * (not statistics.stale)
        ],
    }


def _against_first(statistics: Statistics) -> list[dict[str, Any]]:
    corrected = {row["name"]: row["p_all_pairs"] for row in statistics.ranked}
    shown = statistics.found["comparisons"][:PAGE_SIZE]
    return [one | {"p_all_pairs": corrected[one["b"]]} for one in shown]


def compare(request: HttpRequest, statistics: Statistics) -> Context:
    experiment, metric = statistics.experiment, statistics.metric
    ended = Experiment.visible_to(request.user).filter(status__in=(Status.DONE, Status.CANCELLED))
    ended = ended.filter(version=experiment.version_id).exclude(pk=experiment.pk)
    ids, asked = list(ended.values_list("pk", flat=True)), request.GET.getlist("other")
    ticked = [pk for pk in ids if str(pk) in asked] or ids[:1]
    others = list(ended.filter(pk__in=[*ids[:_OFFERED], *ticked]))
    chosen = [one for one in others if one.pk in ticked]
    context: Context = {"others": others, "chosen": chosen, "older": len(ids) > len(others)}
    try:
        found = side_by_side(compared := [experiment, *chosen], metric.key)
    except InputError as error:
        return context | {"error": str(error)}
    rows, shared = found["experiments"], found["shared"][:_MOST_ROWS]
    if not found["comparable"]:
        # So that a saved chart says it too.
        rows = [row | {"name": f"{row['name']} ({row['protocol']})"} for row in rows]
    links = [one.get_absolute_url() for one in compared]
    return context | {
        "compared": found,
        "bests": scores.experiments_figure(rows, links, metric),
        "shared": shared and scores.shared_figure(shared, [row["name"] for row in rows], metric),
        "shown": len(shared),
    }


def export(request: HttpRequest, statistics: Statistics) -> Context:
    return {
        "tables": filled_tables(statistics),
        "methods": methods_paragraph(statistics),
        "provenance": provenance(statistics),
    }


TABS: dict[str, tuple[str, Tab]] = {
    "pairings": ("Pairings", pairings),
    "subjects": ("Subjects and sessions", subjects),
    "settings": ("Settings and speed", settings),
    "significance": ("Significance", significance),
    "compare": ("Compare", compare),
    "export": ("Export", export),
}
