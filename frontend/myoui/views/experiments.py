"""The list of experiments, and what can be done to one."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from myobench.analyses.reports.stored import stored_statistics
from myobench.analyses.services import request_analysis
from myobench.api.errors import NoRoom
from myobench.api.search import folded
from myobench.experiments import finding
from myobench.experiments.models import Experiment
from myobench.experiments.services import cancel_experiment, delete_experiment, run_again
from myocore.common.errors import InputError
from myoui.forms.description import DescriptionForm
from myoui.tables import Column, headings
from myoui.views.access import editable, signed_in, visible

_FILTERS = ("search", "tag", "author", "dataset", "protocol", "status")
_COLUMNS = [
    Column("name", "Experiment", str, numeric=False),
    Column("dataset", "Dataset", str, numeric=False),
    Column("protocol", "Protocol", str, numeric=False),
    Column("author", "Author", str, numeric=False),
    Column("created_at", "Started", str, numeric=False, highest_first=True),
    Column("best", "Best score", str, highest_first=True, hint="Balanced accuracy"),
]


def experiment_rows(request: HttpRequest) -> QuerySet[Experiment]:
    return finding.listed(Experiment.visible_to(request.user))


def index(request: HttpRequest) -> HttpResponse:
    asked = {key: request.GET[key] for key in _FILTERS if request.GET.get(key, "").strip()}
    order = request.GET.get("sort", "")
    order = order if order.removeprefix("-") in finding.ORDERS else "-created_at"
    wanted = finding.ExperimentFilters(data=asked | {"ordering": order})
    every, rows = Experiment.visible_to(request.user), experiment_rows(request)
    rows = wanted.narrowed(rows, dict(wanted.validated_data)) if wanted.is_valid() else rows.none()
    context = {
        "page": Paginator(rows, 50).get_page(request.GET.get("page")),
        "table": {"headings": headings(_COLUMNS, order)},
        "asked": asked,
        "filters": _filters(every, asked),
        "any": bool(asked) or every.exists(),
    }
    return render(request, "experiments/index.html", context)


def _filters(every: QuerySet[Experiment], asked: dict[str, Any]) -> list[dict[str, Any]]:
    """Each with the values that there are."""

    def present(value: str, label: str = "") -> dict[str, str]:
        pairs = every.order_by().values_list(value, label or value).distinct()
        return {str(key): name for key, name in pairs if key}

    options = {
        "tag": {tag: tag for tag in finding.tags_in(every)},
        "author": present("created_by__username"),
        "dataset": present("version__dataset", "version__dataset__name"),
        "protocol": present("spec__protocol__kind"),
        "status": present("status"),
    }
    return [
        {
            "name": key,
            "options": sorted(own.items(), key=lambda pair: folded(pair[1])),
            "chosen": asked.get(key),
        }
        for key, own in options.items()
    ]


def edit(request: HttpRequest, pk: UUID) -> HttpResponse:
    experiment = editable(request, Experiment, pk)
    now = {
        "name": experiment.name,
        "remarks": experiment.remarks,
        "tags": ", ".join(experiment.tags),
    }
    form = DescriptionForm(
        request.POST if request.method == "POST" else None, initial=now, label_suffix=""
    )
    if form.is_valid():
        given = form.cleaned_data
        try:
            finding.describe_experiment(experiment, **given | {"tags": [given["tags"]]})
            return redirect(experiment)
        except InputError as error:
            form.add_error("tags", str(error))
    lab = Experiment.objects.filter(version__dataset__lab=experiment.version.dataset.lab_id)
    used = [tag for tag, _ in finding.tags_in(lab).most_common(15)]
    context = {"experiment": experiment, "form": form, "used": used}
    return render(request, "experiments/edit.html", context, status=400 if form.errors else 200)


def progress(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The progress bar. It has the results fetched again when more of them are in."""
    experiment = visible(request, Experiment, pk)
    if not stored_statistics(experiment).is_pending:
        return HttpResponseClientRefresh()
    job = None if experiment.is_active else experiment.analyses.filter(kind="statistics").first()
    context = {"experiment": experiment, "statistics_job": job}
    response = render(request, "experiments/progress.html", context)
    if experiment.is_active and request.GET.get("seen") != str(experiment.work_done):
        response["HX-Trigger"] = "more-results"
    return response


@require_POST
def cancel(request: HttpRequest, pk: UUID) -> HttpResponse:
    cancel_experiment(experiment := editable(request, Experiment, pk))
    return redirect(experiment)


@require_POST
def recompute(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Queues the statistics again, if they failed or are from an earlier release."""
    if not (experiment := editable(request, Experiment, pk)).is_active:
        request_analysis(experiment, "statistics")
    return redirect(experiment)


@require_POST
def rerun(request: HttpRequest, pk: UUID) -> HttpResponse:
    experiment = editable(request, Experiment, pk)
    try:
        return redirect(run_again(experiment, signed_in(request)))
    except NoRoom as error:
        messages.error(request, str(error))
        return redirect(experiment)
    except InputError:
        # The form says why, and offers what would fit.
        place = experiment.version.dataset_id, experiment.version.number
        return redirect(reverse("experiment-new", args=place, query={"copy": experiment.pk}))


def delete(request: HttpRequest, pk: UUID) -> HttpResponse:
    experiment = editable(request, Experiment, pk)
    if request.method != "POST":
        question = {
            "title": f"Delete “{experiment.name}”?",
            "consequence": "Its scores and predictions go for good. The dataset stays.",
            "back": experiment.get_absolute_url(),
        }
        return render(request, "confirm_deletion.html", question)
    delete_experiment(experiment)
    messages.success(request, f"“{experiment.name}” was deleted.")
    return redirect("experiments")
