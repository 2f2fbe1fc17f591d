"""A lab's people."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from myobench.accounts import invitations, labs
from myobench.accounts.links import full_link
from myobench.accounts.models import Lab, Membership, Role
from myobench.accounts.passwords import owners_password_path
from myocore.common.errors import InputError
from myoui.forms.accounts import InvitationForm, LabNameForm, RoleForm
from myoui.views.access import signed_in


def _lab(request: HttpRequest, pk: UUID) -> Lab:
    return get_object_or_404(labs.labs_of(request.user), pk=pk)


def _owned(request: HttpRequest, pk: UUID) -> Lab:
    labs.require_owner(signed_in(request), lab := _lab(request, pk))
    return lab


def _member(lab: Lab, pk: int) -> Membership:
    return get_object_or_404(labs.members_of(lab), pk=pk)


@contextmanager
def _telling(request: HttpRequest, success: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, success)


def _page(request: HttpRequest, lab: Any, **more: Any) -> HttpResponse:
    members = list(labs.members_of(lab))
    owns = lab.role == Role.OWNER
    context = {
        "lab": lab,
        "labs": labs.labs_of(request.user),
        "owns": owns,
        "only_owner": owns and sum(member.role == Role.OWNER for member in members) == 1,
        "members": members,
        "roles": Role.choices,
        "invitations": invitations.open_invitations().filter(lab=lab),
        "naming": LabNameForm(initial={"name": lab.name}),
        "inviting": InvitationForm(),
    }
    return render(request, "labs/lab.html", context | more)


def first(request: HttpRequest) -> HttpResponse:
    lab = labs.labs_of(request.user).first()
    return redirect(lab) if lab else render(request, "labs/none.html")


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    return _page(request, _lab(request, pk))


@require_POST
def rename(request: HttpRequest, pk: UUID) -> HttpResponse:
    lab, form = _owned(request, pk), LabNameForm(request.POST)
    if not form.is_valid():
        return _page(request, lab, naming=form)
    labs.rename_lab(signed_in(request), lab, form.cleaned_data["name"])
    messages.success(request, "The lab was renamed.")
    return redirect(lab)


@require_POST
@never_cache
def invite(request: HttpRequest, pk: UUID) -> HttpResponse:
    lab, form = _owned(request, pk), InvitationForm(request.POST)
    if not form.is_valid():
        return _page(request, lab, inviting=form)
    secret = invitations.invite(signed_in(request), lab, **form.cleaned_data)
    purpose = f"It lets one person join as {form.cleaned_data['role']}."
    link = full_link(request, invitations.join_path(secret))
    return _page(request, lab, link=link, purpose=purpose)


@require_POST
def revoke(request: HttpRequest, pk: UUID, invitation: int) -> HttpResponse:
    lab = _owned(request, pk)
    get_object_or_404(lab.invitations, pk=invitation).delete()
    messages.success(request, "The link no longer works.")
    return redirect(lab)


@require_POST
def change_role(request: HttpRequest, pk: UUID, member: int) -> HttpResponse:
    found, form = _member(_owned(request, pk), member), RoleForm(request.POST)
    if not form.is_valid():
        raise BadRequest
    role = form.cleaned_data["role"]
    with _telling(request, f"The role of {found.user} is now {role}."):
        labs.change_role(signed_in(request), found, role)
    return redirect(found.lab)


def remove(request: HttpRequest, pk: UUID, member: int) -> HttpResponse:
    found = _member(lab := _lab(request, pk), member)
    if not (leaving := found.user == request.user):
        _owned(request, pk)
    if request.method != "POST":
        question = {
            "title": f"Leave {lab}?" if leaving else f"Remove {found.user} from {lab}?",
            "consequence": "All datasets and experiments stay with the lab. To come back, you need "
            "a new invitation."
            if leaving
            else "All datasets and experiments stay with the lab. "
            "To come back, they need a new invitation.",
            "verb": "Leave" if leaving else "Remove",
            "back": lab.get_absolute_url(),
        }
        return render(request, "confirm_deletion.html", question)
    with _telling(request, f"{found.user} is no longer in {lab}."):
        labs.remove_member(signed_in(request), found)
    return redirect("labs" if leaving and found.pk is None else lab)


@require_POST
@never_cache
def password_link(request: HttpRequest, pk: UUID, member: int) -> HttpResponse:
    found = _member(lab := _lab(request, pk), member)
    link = full_link(request, owners_password_path(signed_in(request), found))
    purpose = f"It lets {found.user} choose a new password, once and within three days."
    return _page(request, lab, link=link, purpose=purpose)
