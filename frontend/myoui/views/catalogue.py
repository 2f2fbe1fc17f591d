"""Public datasets, which a worker fetches."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from myobench.accounts.labs import working_lab, working_labs
from myobench.datasets.catalogue import CATALOGUE
from myocore.common.errors import InputError
from myoui.views.access import signed_in


def index(request: HttpRequest) -> HttpResponse:
    labs = list(working_labs(signed_in(request)))
    lab = next((one for one in labs if str(one.pk) == request.GET.get("lab")), labs[0])
    entries = [(entry, entry.import_in(lab)) for entry in CATALOGUE.values()]
    return render(
        request, "datasets/catalogue.html", {"entries": entries, "lab": lab, "labs": labs}
    )


@require_POST
def add(request: HttpRequest, key: str) -> HttpResponse:
    if key not in CATALOGUE:
        raise Http404
    user = signed_in(request)
    try:
        lab = working_lab(user, request.POST.get("lab"))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("catalogue")
    return redirect(CATALOGUE[key].add_to(lab, user))
