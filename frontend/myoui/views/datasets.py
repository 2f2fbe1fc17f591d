from collections import Counter
from itertools import groupby
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from myobench.datasets import contents
from myobench.datasets.models import Dataset, DatasetVersion, Import, Upload
from myobench.datasets.session_order import doubts
from myobench.datasets.uploads import unused
from myobench.infrastructure.jobs.models import ACTIVE
from myocore.common.errors import InputError
from myocore.recordings.importing.matching import could_be_recordings
from myocore.recordings.layout import Layout
from myoui.views.access import editable, may_edit, visible
from myoui.views.experiments import experiment_rows
from myoui.views.viewer import viewer, whole_number

_SESSIONS_A_PAGE, _MOST_GESTURES, _MOST_NAMED, _MOST_LINKS, _MOST_SKIPPED = 40, 120, 1000, 20, 200


def dataset_rows(request: HttpRequest) -> QuerySet[Dataset]:
    return Dataset.visible_to(request.user).prefetch_related("versions")


def index(request: HttpRequest) -> HttpResponse:
    context = {
        "page": Paginator(dataset_rows(request), 50).get_page(request.GET.get("page")),
        "imports": Import.visible_to(request.user).filter(status__in=ACTIVE),
        "uploads": unused(Upload.editable_by(request.user)).select_related("dataset"),
    }
    return render(request, "datasets/index.html", context)


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    dataset = visible(request, Dataset, pk)
    versions = list(dataset.versions.only("dataset", "number", "trial_count", "created_at"))
    number = whole_number(request.GET, "version", versions[-1].number)
    version = get_object_or_404(dataset.versions, number=number)
    covered, gestures = contents.coverage(version), version.gestures[:_MOST_GESTURES]
    page = Paginator(covered, _SESSIONS_A_PAGE).get_page(request.GET.get("page"))
    unmatched = could_be_recordings(version.skipped, set(version.skipped))
    context = {
        "dataset": dataset,
        "version": version,
        "versions": versions,
        "latest": versions[-1],
        "may_edit": may_edit(request, dataset),
        "owns": Dataset.owned_by(request.user).filter(pk=pk).exists(),
        "erasures": dataset.erasures.select_related("created_by"),
        "imports": Import.objects.filter(target=dataset.pk, status__in=ACTIVE),
        "doubts": doubts(version),
        "page": page,
        "gestures": [dataset.gesture_names.get(label, label) for label in gestures],
        "coverage": [(row, [row.trials.get(label, 0) for label in gestures]) for row in page],
        "kinds": [
            f"{n} {kind}" for kind, n in Counter(c["kind"] for c in version.channels).items()
        ],
        "channels": _channel_rows(version),
        "findings": [_finding(version, finding) for finding in version.findings],
        "viewer": viewer(version, request.GET),
        "skipped": list(dict.fromkeys([*unmatched, *version.skipped]))[:_MOST_SKIPPED],
        "unmatched": len(unmatched),
        "layout": Layout.parse(version.layout).to_yaml(),
        "import": Import.objects.filter(version=version).select_related("created_by").first(),
        "upload": Upload.objects.filter(imports__version=version, dataset=None).first(),
        "experiments": experiment_rows(request).filter(version__dataset=dataset),
    }
    return render(request, "datasets/detail.html", context)


def _channel_rows(version: DatasetVersion) -> list[tuple[str, str, list[str]]]:
    """Neighbours of one kind and unit share a row, so that the channels' order still shows."""
    alike = groupby(version.channels, lambda one: (one["kind"], one.get("unit", "")))
    return [(kind, unit, [one["name"] for one in own]) for (kind, unit), own in alike]


def _finding(version: DatasetVersion, finding: dict[str, Any]) -> dict[str, Any]:
    concerned = contents.recordings(version).filter(pk__in=finding["recordings"][:_MOST_LINKS])
    places = (at for at, one in enumerate(version.channels) if one["name"] in finding["channels"])
    return finding | {"recordings": list(concerned), "channel": next(places, 0)}


def names(request: HttpRequest, pk: UUID) -> HttpResponse:
    dataset = editable(request, Dataset, pk)
    labels, errors = dataset.latest.gestures[:_MOST_NAMED], {}
    name, given = dataset.name, dataset.gesture_names
    if request.method == "POST":
        name = " ".join(request.POST.get("name", "").replace("\0", "").split())
        given = {label: request.POST.get(f"gesture:{label}") for label in labels}
        try:
            contents.rename(dataset, name, {k: v for k, v in given.items() if v is not None})
        except InputError as error:
            errors[error.field] = str(error)
        else:
            messages.success(request, "The names were saved.")
            return redirect(dataset)
    gestures = [(label, given.get(label) or "") for label in labels]
    context = {"dataset": dataset, "name": name, "gestures": gestures, "errors": errors}
    return render(request, "datasets/names.html", context)
