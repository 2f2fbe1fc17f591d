"""The page that sets chosen pipelines side by side."""

from string import ascii_uppercase
from typing import Any

from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from myobench.experiments.comparing import MOST, chosen_pipelines, comparison
from myobench.experiments.finding import ExperimentFilters
from myobench.experiments.models import Experiment, Pipeline
from myocore.common.errors import InputError
from myoui.figures.paired import paired_figure

_OFFERED_EXPERIMENTS, _OFFERED_PIPELINES = 100, 150


def page(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {}
    try:
        pipelines = chosen_pipelines(request.user, request.GET.getlist("pipeline"))
    except InputError as error:
        pipelines, context["error"] = [], str(error)
    columns = [
        {"letter": letter, "pipeline": one, "choices": _choices(one)}
        for letter, one in zip(ascii_uppercase, pipelines, strict=False)
    ]
    if len(pipelines) > 1:
        context["found"] = found = comparison(pipelines)
        versus = [None, *found["against_first"], *[None] * MOST]
        for column, row, against in zip(columns, found["pipelines"], versus, strict=False):
            column |= {"row": row, "against": against}
        context["figure"] = paired_figure(found["pipelines"], paired=bool(found["subjects"]))
        context["best"] = max(columns, key=lambda column: column["row"]["balanced_accuracy"])  # type: ignore[index]
    search = request.GET.get("search", "").replace("\0", "")[:200]
    ended = Experiment.visible_to(request.user).filter(status="done")
    offered = ExperimentFilters.narrowed(ended, {"search": search})[:_OFFERED_EXPERIMENTS]
    context |= {
        "columns": columns,
        "search": search,
        "offered": offered.values_list("pk", "name", "version__dataset__name"),
        "full": len(pipelines) >= MOST,
    }
    return render(
        request, "experiments/comparison.html", context, status=400 if "error" in context else 200
    )


def _choices(pipeline: Pipeline) -> list[tuple[int, str, Any]]:
    """The best of its experiment, and itself."""
    scored = pipeline.experiment.pipelines.exclude(score=None).order_by(
        F("score").desc(), "position"
    )
    found = list(scored.values_list("position", "name", "score")[:_OFFERED_PIPELINES])
    own = pipeline.position, pipeline.name, pipeline.score
    return found if own in found else [*found, own]
