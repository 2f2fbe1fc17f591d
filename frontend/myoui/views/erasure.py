"""Deleting a subject or a dataset. Both ask first."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from myobench.accounts.labs import require_owner
from myobench.datasets.models import Dataset
from myobench.erasure import datasets, subjects
from myobench.erasure.plans import Plan, plan_erasure
from myocore.common.errors import InputError
from myocore.common.ordering import natural_key
from myoui.views.access import signed_in, visible


def choose(request: HttpRequest, pk: UUID) -> HttpResponse:
    dataset = visible(request, Dataset, pk)
    require_owner(signed_in(request), dataset.lab_id)
    listed = sorted(dataset.subjects.all(), key=lambda subject: natural_key(subject.label))
    return render(request, "erasure/choose.html", {"dataset": dataset, "subjects": listed})


def subject(request: HttpRequest, pk: UUID, subject_pk: int) -> HttpResponse:
    dataset, user = visible(request, Dataset, pk), signed_in(request)
    require_owner(user, dataset.lab_id)
    chosen = get_object_or_404(dataset.subjects, pk=subject_pk)
    try:
        if request.method != "POST":
            return _ask_about(request, plan_erasure(user, chosen, everywhere=True))
        erasure = subjects.erase_subject(user, chosen, "everywhere" in request.POST)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(dataset)
    messages.success(request, "The subject was deleted.")
    return redirect(erasure.dataset or "datasets")


def _ask_about(request: HttpRequest, plan: Plan) -> HttpResponse:
    context = {
        "subject": plan.subject,
        "dataset": plan.subject.dataset,
        "elsewhere": plan.elsewhere,
        "losses": {dataset: plan.consequences(dataset) for dataset in plan.doomed},
        "last": plan.subject.dataset in plan.emptied,
    }
    return render(request, "erasure/confirm.html", context)


def dataset(request: HttpRequest, pk: UUID) -> HttpResponse:
    doomed, user = visible(request, Dataset, pk), signed_in(request)
    if request.method != "POST":
        question = {
            "title": f"Delete “{doomed}”?",
            "details": datasets.consequences(user, doomed),
            "consequence": "This cannot be undone. Backups and downloaded copies are not reached.",
            "verb": "Delete for good",
            "back": doomed.get_absolute_url(),
        }
        return render(request, "confirm_deletion.html", question)
    try:
        datasets.delete_dataset(user, doomed)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(doomed)
    messages.success(request, f"“{doomed}” was deleted.")
    return redirect("datasets")
