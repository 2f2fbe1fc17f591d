"""Public datasets, which a worker fetches."""

from typing import get_args

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from myobench.accounts.labs import working_lab
from myobench.api.multipart import received_files
from myobench.datasets.catalogue import add_to, import_in
from myobench.datasets.within_quota import receive_upload
from myocore.common.errors import InputError
from myocore.recordings.sources import MAX_FILES, MAX_UPLOAD_BYTES
from myocore.standard.catalogue import Entry, Topic, catalogue
from myoui.views.access import lab_choice, signed_in


def index(request: HttpRequest) -> HttpResponse:
    asked = {key: request.GET.get(key, "") for key in ("q", "good_for", "licensed")}
    entries = [entry for entry in catalogue().values() if _passes(entry, **asked)]
    context = lab_choice(request)
    context.update(asked=asked, topics=get_args(Topic))
    context["entries"] = [(entry, import_in(entry, context["lab"])) for entry in entries]
    return render(request, "datasets/catalogue.html", context)


def _passes(entry: Entry, q: str, good_for: str, licensed: str) -> bool:
    about = " ".join([entry.key, entry.name, entry.description, entry.device, entry.licence])
    return (
        all(word in about.casefold() for word in q.casefold().split())
        and good_for in ("", *entry.good_for)
        and (entry.has_licence or not licensed)
    )


def _entry(key: str) -> Entry:
    if key not in catalogue():
        raise Http404
    return catalogue()[key]


@require_POST
def add(request: HttpRequest, key: str) -> HttpResponse:
    entry, user = _entry(key), signed_in(request)
    try:
        return redirect(add_to(entry, working_lab(user, request.POST.get("lab")), user))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("catalogue")


def by_hand(request: HttpRequest, key: str) -> HttpResponse:
    """For an archive that the user has downloaded."""
    entry, user = _entry(key), signed_in(request)
    if request.method != "POST":
        limits = {"max_bytes": MAX_UPLOAD_BYTES, "max_files": MAX_FILES}
        context = lab_choice(request) | limits | {"entry": entry}
        return render(request, "datasets/catalogue_archive.html", context)
    try:
        lab = working_lab(user, request.POST.get("lab"))
        job = add_to(entry, lab, user, receive_upload(lab, received_files(request.FILES)))
    except InputError as error:
        return JsonResponse({"error": {"message": str(error)}}, status=400)
    return JsonResponse({"next": job.get_absolute_url()})
