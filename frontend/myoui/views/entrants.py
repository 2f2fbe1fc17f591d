"""Inviting entrants to a benchmark, and accepting such an invitation."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from myobench.accounts.links import full_link
from myobench.leaderboards import entrants
from myocore.common.errors import InputError
from myoui.forms.accounts import JoinForm, LinkForm
from myoui.forms.leaderboards import refuse
from myoui.views.access import signed_in
from myoui.views.accounts import welcome
from myoui.views.leaderboards import readable


@never_cache
def index(request: HttpRequest, pk: UUID) -> HttpResponse:
    benchmark = readable(request, pk, "publish").benchmark
    form, link = LinkForm(request.POST or None), ""
    if form.is_valid():
        try:
            secret = entrants.invite(signed_in(request), benchmark, **form.cleaned_data)
        except InputError as error:
            refuse(form, error)
        else:
            form, link = LinkForm(), full_link(request, entrants.join_path(secret))
    invited = entrants.entrants_of(benchmark)
    context = {"benchmark": benchmark, "form": form, "link": link, "entrants": invited}
    return render(request, "leaderboards/entrants.html", context)


@require_POST
def remove(request: HttpRequest, pk: UUID, entrant: int) -> HttpResponse:
    found = get_object_or_404(readable(request, pk, "publish").benchmark.entrants, pk=entrant)
    found.delete()
    done = f"{found.user} is no longer invited. Their entries stay on the leaderboard."
    messages.success(request, done if found.user else "The link no longer works.")
    return redirect("leaderboard-entrants", pk)


@login_not_required
def join(request: HttpRequest, secret: str) -> HttpResponse:
    if (invitation := entrants.invitation_for(secret)) is None:
        return render(request, "accounts/spent_link.html", status=404)
    benchmark = invitation.benchmark
    if request.user.is_authenticated:
        if request.method == "POST":
            entrants.accept(invitation, signed_in(request))
            return redirect(benchmark)
        inside = entrants.needs_no_invitation(signed_in(request), benchmark)
        return render(request, "leaderboards/join.html", {"benchmark": benchmark, "inside": inside})
    form = JoinForm(request.POST or None)
    if form.is_valid():
        entrants.accept(invitation, user := form.save(commit=False))
        return welcome(request, user, benchmark.get_absolute_url())
    return render(request, "leaderboards/join.html", {"benchmark": benchmark, "form": form})
