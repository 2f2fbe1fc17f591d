"""From files to a dataset: send them, and watch the import."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django_htmx.http import HttpResponseClientRefresh

from myobench.accounts.labs import working_lab, working_labs
from myobench.api.multipart import received_files
from myobench.datasets.models import Dataset, Import, Upload
from myobench.datasets.uploads import discard_upload
from myobench.datasets.within_quota import receive_upload
from myocore.common.errors import InputError
from myocore.recordings.sources import MAX_FILES, MAX_UPLOAD_BYTES
from myocore.standard.catalogue import catalogue
from myoui.views.access import editable, may_edit, signed_in, visible


def new(request: HttpRequest, pk: UUID | None = None) -> HttpResponse:
    """Files for a new dataset, or to add to the one given."""
    dataset = editable(request, Dataset, pk) if pk else None
    labs = [dataset.lab] if dataset else working_labs(signed_in(request))
    if request.method != "POST":
        context = {"dataset": dataset, "max_bytes": MAX_UPLOAD_BYTES, "max_files": MAX_FILES}
        return render(request, "datasets/upload.html", context | {"labs": labs})
    try:
        lab = dataset.lab if dataset else working_lab(signed_in(request), request.POST.get("lab"))
        upload = receive_upload(lab, received_files(request.FILES), dataset)
    except InputError as error:
        return JsonResponse({"error": {"message": str(error)}}, status=400)
    return JsonResponse({"next": upload.get_absolute_url()})


def discard(request: HttpRequest, pk: UUID) -> HttpResponse:
    upload = editable(request, Upload, pk)
    if request.method != "POST":
        question = {
            "title": f"Discard {upload.name}?",
            "consequence": "The server's copy of these files is deleted. No dataset changes.",
            "back": upload.get_absolute_url(),
        }
        return render(request, "confirm_deletion.html", question)
    try:
        discard_upload(upload)
        messages.success(request, f"{upload.name} was discarded.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect("datasets")


def import_progress(request: HttpRequest, pk: UUID) -> HttpResponse:
    job = visible(request, Import, pk)
    if request.headers.get("HX-Request") and not job.is_active:
        return HttpResponseClientRefresh()
    if job.version:
        return redirect(job.version)
    context = {"job": job, "may_edit": may_edit(request, job), "entry": catalogue().get(job.origin)}
    return render(request, "datasets/import.html", context)
