"""The analyses of a pipeline: asking for one, waiting for it, and its answer."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from myobench.analyses import cohorts
from myobench.analyses.kinds.train_by_test import varied
from myobench.analyses.models import ALL_SUBJECTS, Analysis
from myobench.analyses.registry import kind_named
from myobench.analyses.services import request_analysis, settled
from myobench.analyses.targets import subjects_of
from myobench.experiments.models import Experiment, Pipeline
from myobench.experiments.results import leaderboard
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myocore.common.errors import InputError
from myocore.common.ordering import natural_key
from myoui.figures.analyses import SECTIONS
from myoui.figures.analyses.cohort import POOLED_SECTIONS
from myoui.figures.analyses.sections import Section, Shown
from myoui.views.access import editable, may_edit, visible

# Where the manual's heading differs from the kind's name.
_ANCHORS = {"channel-count": "number-of-channels", "leakage": "the-leakage-check"}


def index(request: HttpRequest, pk: UUID, position: int) -> HttpResponse:
    asking = request.method == "POST"
    experiment = (editable if asking else visible)(request, Experiment, pk)
    pipeline = get_object_or_404(experiment.pipelines, position=position)
    context = _about(request, pipeline)
    if asking:
        given: dict[str, Any] = {
            key: request.POST[key] for key in ("subject", "other", "by") if request.POST.get(key)
        }
        if "subject" not in given:
            given |= _everyone(context)
        try:
            asked = request_analysis(
                experiment, request.POST.get("kind", ""), given | {"pipeline": position}
            )
        except InputError as error:
            context["error"] = str(error)
        else:
            return redirect("analysis", asked.pk)
    offers = [_offer(pipeline, name, context) for name in SECTIONS]
    context["refused"] = [one for one in offers if one["refusal"] and not one["asked"]]
    context["offers"] = [one for one in offers if one not in context["refused"]]
    return render(request, "analyses/index.html", context, status=400 if asking else 200)


def _about(request: HttpRequest, pipeline: Pipeline) -> dict[str, Any]:
    experiment = pipeline.experiment
    return {
        "experiment": experiment,
        "pipeline": pipeline,
        "may_ask": may_edit(request, experiment) and not experiment.is_active,
        "subjects": subjects_of(pipeline),
        "aspects": list(varied(experiment)),
        "others": [one for one in leaderboard(experiment) if one != pipeline],
    }


def _everyone(about: dict[str, Any]) -> dict[str, Any]:
    """A lone subject's own answer says more than a pool of one."""
    return {ALL_SUBJECTS: True} if about["subjects"][1:] else {}


def _in_order(analyses: QuerySet[Analysis]) -> list[Analysis]:
    """Those of all subjects come first."""
    found = analyses.defer("result")
    return sorted(found, key=lambda one: natural_key(one.parameters.get("subject") or ""))


def _offer(pipeline: Pipeline, name: str, about: dict[str, Any]) -> dict[str, Any]:
    """One kind: what its form needs or why it does not apply, and what has been asked already."""
    kind, experiment = kind_named(name), pipeline.experiment
    given = {"pipeline": pipeline.position} | _everyone(about)
    if "other" in kind.parameters.model_fields:
        alike = (
            o for o in about["others"] if o.summary.get("adapt") == pipeline.summary.get("adapt")
        )
        given["other"] = next(alike, pipeline).position
    try:
        usual, refusal = settled(experiment, name, given), ""
    except InputError as error:
        usual, refusal = {}, str(error)
    names = {one.position: one.name for one in about["others"]}
    stored = experiment.analyses.filter(kind=name, parameters__pipeline=pipeline.position)
    found = _in_order(stored)
    # A pooled answer's page leads to its subjects' own.
    pooled = [cohorts.question(one.parameters) for one in found if one.is_cohort]
    asked = [
        (one, names.get(one.parameters.get("other")))
        for one in found
        if one.is_cohort or cohorts.question(one.parameters) not in pooled
    ]
    return {"kind": kind, "usual": usual, "refusal": refusal, "asked": asked}


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    analysis = visible(request, Analysis, pk)
    if analysis.kind not in SECTIONS:
        raise Http404
    pipeline = analysis.experiment.pipelines.get(position=analysis.parameters["pipeline"])
    context = _about(request, pipeline)
    context |= _progress(analysis) | {
        "offer": _offer(pipeline, analysis.kind, context),
        "alike": _in_order(cohorts.alike(analysis)),
        "method": f"analyses#{_ANCHORS.get(analysis.kind, analysis.kind)}",
    }
    if analysis.status == Status.DONE:
        context["sections"] = _sections(analysis, context["alike"], request.GET.get("show", ""))
    return render(request, "analyses/detail.html", context)


def _sections(analysis: Analysis, alike: list[Analysis], chosen: str) -> list[Section]:
    links = {one.parameters["subject"]: reverse("analysis", args=[one.pk]) for one in alike}
    names = analysis.experiment.version.gesture_names
    draw = (POOLED_SECTIONS if analysis.is_cohort else SECTIONS)[analysis.kind]
    return draw(Shown(analysis.result or {}, names, chosen, links))


def _progress(analysis: Analysis) -> dict[str, Any]:
    waits = analysis.is_cohort and analysis.is_active
    states = list(cohorts.members(analysis).values_list("status", flat=True)) if waits else []
    ended = sum(status not in ACTIVE for status in states)
    return {"analysis": analysis, "members": len(states), "ended": ended}


def progress(request: HttpRequest, pk: UUID) -> HttpResponse:
    analysis = visible(request, Analysis, pk)
    if not analysis.is_active:
        return HttpResponseClientRefresh()
    return render(request, "analyses/progress.html", _progress(analysis))
