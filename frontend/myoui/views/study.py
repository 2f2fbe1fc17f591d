"""What the files do not say of a study: its sessions' order, its geometry and its subjects."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from myobench.api.multipart import received_files
from myobench.datasets import attributes
from myobench.datasets.geometry import state_geometry
from myobench.datasets.models import Dataset, Subject
from myobench.datasets.session_order import doubts, state_order
from myocore.common.errors import InputError
from myocore.common.wording import count, listing
from myoui.views.access import editable, may_edit, visible

_SUBJECTS_A_PAGE = 100


def _opened(request: HttpRequest, pk: UUID) -> tuple[Dataset, dict[str, Any]]:
    dataset = (editable if request.method == "POST" else visible)(request, Dataset, pk)
    return dataset, {"dataset": dataset, "may_edit": may_edit(request, dataset)}


def sessions(request: HttpRequest, pk: UUID) -> HttpResponse:
    dataset, context = _opened(request, pk)
    version = dataset.latest
    places = {
        label: str(request.POST.get(f"place:{label}", place))
        for place, label in enumerate(version.chronology.order, 1)
    }
    if request.method == "POST":
        try:
            state_order(dataset, [] if "forget" in request.POST else _in_order(places))
        except InputError as error:
            context["error"] = str(error)
        else:
            messages.success(request, "The order of the sessions was saved.")
            return redirect(dataset)
    context |= {"places": places.items(), "doubts": doubts(version)}
    return render(request, "datasets/sessions.html", context)


def _in_order(places: dict[str, str]) -> list[str]:
    numbers = {}
    for label, text in places.items():
        try:
            numbers[label] = float(text)
        except ValueError:
            raise InputError(f"Give session {label} a number.") from None
    if len(set(numbers.values())) < len(numbers):
        raise InputError("Two sessions have the same number. Give each a different one.")
    return sorted(numbers, key=numbers.__getitem__)


@require_POST
def geometry(request: HttpRequest, pk: UUID) -> HttpResponse:
    dataset = editable(request, Dataset, pk)
    try:
        version = state_geometry(dataset, "ring" if request.POST.get("geometry") else "")
    except InputError as error:
        messages.error(request, str(error))
    else:
        said = "form a ring" if version.geometry else "are not marked as a ring"
        messages.success(request, f"In version {version.number}, the channels {said}.")
    return redirect(dataset)


def subjects(request: HttpRequest, pk: UUID) -> HttpResponse:
    dataset, context = _opened(request, pk)
    everyone = attributes.subjects_in_order(dataset)
    page = Paginator(everyone, _SUBJECTS_A_PAGE).get_page(request.GET.get("page"))
    names, typed = attributes.attribute_names(everyone), request.POST
    if request.method == "POST":
        try:
            messages.success(request, _save(request, dataset, list(page), names))
        except InputError as error:
            context["error"] = str(error)
        else:
            return redirect(request.get_full_path())
    rows = [
        (
            subject,
            [
                (
                    name,
                    field := _field(subject, name),
                    typed.get(field, subject.attributes.get(name, "")),
                )
                for name in (*names, "")
            ],
        )
        for subject in page
    ]
    context |= {"names": names, "rows": rows, "page": page, "new": typed.get("new", "")}
    return render(request, "datasets/subjects.html", context)


def _field(subject: Subject, name: str) -> str:
    """The new attribute's has no name yet."""
    return f"{subject.pk}:{name}"


def _save(request: HttpRequest, dataset: Dataset, shown: list[Subject], names: list[str]) -> str:
    if "table" not in request.POST:
        attributes.set_attributes(dataset, {s.label: _typed(request.POST, s, names) for s in shown})
        return "The attributes were saved."
    if not (sent := received_files(request.FILES)):
        raise InputError("Choose a file first.")
    if strangers := attributes.take_table(dataset, sent[0][1], sent[0][0]):
        rows = count(len(strangers), "row")
        return f"The table was read, except for {rows} matching no subject: {listing(strangers)}."
    return "The table was read."


def _typed(form: QueryDict, subject: Subject, names: list[str]) -> dict[str, str]:
    found = {name: str(form[field]) for name in names if (field := _field(subject, name)) in form}
    if value := str(form.get(_field(subject, ""), "")).strip():
        if not (new := str(form.get("new", "")).strip()):
            raise InputError("Give the new attribute a name, at the top of its column.")
        found[new] = value
    return found
