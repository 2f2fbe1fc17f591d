"""The operator's page of what each lab stores and may store."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from myobench.accounts.models import Lab
from myobench.quotas import limits
from myobench.quotas.models import Quota
from myobench.quotas.room import rooms_of
from myoui.forms.quotas import DefaultsForm, LabQuotaForm, in_gigabytes
from myoui.views.access import require_operator


@never_cache
def storage(request: HttpRequest) -> HttpResponse:
    require_operator(request)
    if request.method == "POST" and "lab" in request.POST:
        return _set_limit(request)
    usual = limits.defaults()
    initial = {name: in_gigabytes(getattr(usual, name)) for name in DefaultsForm.base_fields}
    form = DefaultsForm(request.POST if "any_lab" in request.POST else None, initial=initial)
    if form.is_valid():
        limits.set_defaults(**form.cleaned_data)
        messages.success(request, "The default quotas were saved.")
        return redirect(request.get_full_path())
    labs = list(Lab.objects.all())
    rooms, own = rooms_of([lab.pk for lab in labs]), Quota.objects.in_bulk()
    rows = [
        (lab, rooms[lab.pk], (quota := own.get(lab.pk, Quota())), in_gigabytes(quota.limit))
        for lab in sorted(labs, key=lambda lab: -rooms[lab.pk].used)
    ]
    context = {
        "form": form,
        "page": Paginator(rows, 100).get_page(request.GET.get("page")),
        "stored": sum(room.used for room in rooms.values()),
    }
    return render(request, "operations/storage.html", context)


def _set_limit(request: HttpRequest) -> HttpResponse:
    if (form := LabQuotaForm(request.POST)).is_valid():
        limits.set_limit(**form.cleaned_data)
        messages.success(request, f"The quota of {form.cleaned_data['lab']} was saved.")
    else:
        messages.error(request, "A quota is a number of gigabytes, such as 20 or 0.5.")
    return redirect(request.get_full_path())
