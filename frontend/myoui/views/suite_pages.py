"""A suite's results. Visitors see the same pages as its lab, less the lab's own bar."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRefresh

from myobench.suites import services
from myobench.suites.access import SuiteRights
from myobench.suites.models import Suite
from myobench.suites.progress import progress_of
from myobench.suites.scores import Table
from myocore.evaluation.benchmarks.titles import glossary
from myocore.findings.statistics.across_tasks import forest
from myoui.figures import suites as figures
from myoui.figures.interval_axis import IntervalAxis

_LISTED = 30


def suite_rights(request: HttpRequest, pk: UUID) -> SuiteRights:
    """One that is hidden from the user does not exist."""
    return SuiteRights.of(request.user, get_object_or_404(Suite.readable_by(request.user), pk=pk))


@login_not_required
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    page = Paginator(Suite.readable_by(request.user), _LISTED).get_page(request.GET.get("page"))
    return render(request, "suites/index.html", {"suites": page})


def _results(request: HttpRequest, table: Table) -> dict[str, Any]:
    names = [one.pipeline for one in table.ranking if one.scores]
    a = next(name for name in (request.GET.get("a"), *names, "") if name in (*names, ""))
    others = [name for name in names if name != a]
    b = next(name for name in (request.GET.get("b"), *others, "") if name in (*others, ""))
    pair = forest(table.scores, a, b) if a and b else None
    ranked = [one for one in table.ranking if one.rank]
    axis = IntervalAxis.near_the_best([one.mean_score] for one in ranked)
    return {
        "suite": table.suite,
        "table": table,
        "ranked": ranked,
        "level": sum(one.rank == 1 for one in ranked) - 1,
        "names": names,
        "reported": any(task.published for task in table.tasks),
        "axis": axis,
        "off_axis": any((one.mean_score or 0) < axis.low for one in ranked),
        "parts": glossary(part for own in table.parts.values() for part in own),
        "a": a,
        "b": b,
        "pair": pair,
        "forest": pair and figures.forest_figure(pair),
        "heatmap": names and figures.tasks_heatmap(table),
        "top": figures.SHOWN if len(names) > figures.SHOWN else 0,
    }


@login_not_required
@require_safe
def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    rights = suite_rights(request, pk)
    table = Table(rights.suite, public=not rights.inspect)
    context = _results(request, table) | {"rights": rights}
    if rights.inspect:
        context["progress"] = progress_of(table)
    return render(request, "suites/detail.html", context)


@require_safe
def progress(request: HttpRequest, pk: UUID) -> HttpResponse:
    table = Table(suite_rights(request, pk).require("inspect").suite, public=False)
    if request.headers.get("HX-Request") and not table.is_running:
        return HttpResponseClientRefresh()
    context = {"suite": table.suite, "table": table, "progress": progress_of(table)}
    return render(request, "suites/parts/progress.html", context)


def publish(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The preview, and the button that makes it so."""
    suite = suite_rights(request, pk).require("publish").suite
    if request.method == "POST":
        services.publish(suite)
        messages.success(request, "The suite is published for anyone who can reach this server.")
        return redirect(suite)
    context = _results(request, Table(suite, public=False))
    context["private"] = [one for one in services.benchmarks_of(suite) if not one.published_at]
    context["mentioned"] = services.mentioned(suite)
    return render(request, "suites/preview.html", context)
