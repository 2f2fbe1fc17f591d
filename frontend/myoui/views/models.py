"""Trained models: ordering one, the list, and each one's page."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_htmx.http import HttpResponseClientRefresh

from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs.models import Job
from myobench.trained.models import TrainedModel
from myobench.trained.predicting import MOST_BYTES
from myobench.trained.training import order_model, why_not
from myocore.common.errors import InputError
from myoui.forms.training import TrainingForm
from myoui.views.access import editable, may_edit, signed_in, visible


def polled(request: HttpRequest, job: Job) -> HttpResponse | None:
    """The answer to models/waiting.html, which asks its own page whether the job has ended."""
    if request.headers.get("HX-Request"):
        return (
            render(request, "models/waiting.html", {"job": job})
            if job.is_active
            else HttpResponseClientRefresh()
        )
    return None


def index(request: HttpRequest) -> HttpResponse:
    rows = TrainedModel.visible_to(request.user).select_related("dataset", "version")
    page = Paginator(rows, 50).get_page(request.GET.get("page"))
    return render(request, "models/index.html", {"page": page})


def new(request: HttpRequest, pk: UUID, position: int) -> HttpResponse:
    experiment = editable(request, Experiment, pk)
    pipeline = get_object_or_404(experiment.pipelines, position=position)
    form, error, posted = None, why_not(pipeline), request.method == "POST"
    try:
        if not error:
            form = TrainingForm(pipeline, request.POST if posted else None)
            if form.is_valid():
                return redirect(order_model(pipeline, signed_in(request), **form.order()))
    except InputError as refusal:
        error = str(refusal)
    context = {"experiment": experiment, "pipeline": pipeline, "form": form, "error": error}
    return render(request, "models/new.html", context, status=400 if posted else 200)


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    model = visible(request, TrainedModel, pk)
    subjects, names = model.spec["select"]["subjects"], model.version.gesture_names
    context = {
        "model": model,
        "may_edit": may_edit(request, model),
        "own_score": model.scores.get(subjects[0])
        if len(subjects) == 1 < len(model.scores)
        else None,
        "pools": len(subjects) > 1 and model.spec["protocol"]["kind"] != "cross-subject",
        "gestures": [names.get(one, one) for one in model.about.get("gestures", ())],
        "predictions": model.predictions.defer("rows", "outline")[:10],
        "max_bytes": int(MOST_BYTES),
    }
    return polled(request, model) or render(request, "models/detail.html", context)


def delete(request: HttpRequest, pk: UUID) -> HttpResponse:
    model = editable(request, TrainedModel, pk)
    if request.method != "POST":
        question = {
            "title": f"Delete “{model.name}”?",
            "consequence": "The model's file goes for good. The experiment and the dataset stay.",
            "back": model.get_absolute_url(),
        }
        return render(request, "confirm_deletion.html", question)
    model.delete()
    messages.success(request, f"“{model.name}” was deleted.")
    return redirect("models")
