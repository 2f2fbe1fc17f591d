from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from myoui import manual


@login_not_required
def page(request: HttpRequest, name: str = "") -> HttpResponse:
    if name not in manual.files():
        raise Http404
    return render(request, "manual.html", {"page": manual.page(name), "inside": bool(name)})
