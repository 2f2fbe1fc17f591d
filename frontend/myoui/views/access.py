"""Fetching what a page is about, under the same rule as the API."""

from typing import Any, TypeVar
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from myobench.accounts.labs import working_labs
from myobench.accounts.models import LabOwned, User

Owned = TypeVar("Owned", bound=LabOwned)


def signed_in(request: HttpRequest) -> User:
    assert isinstance(request.user, User)
    return request.user


def require_operator(request: HttpRequest) -> None:
    if not signed_in(request).is_superuser:
        raise PermissionDenied("Only the server's operator sees this.")


def lab_choice(request: HttpRequest) -> dict[str, Any]:
    """For parts/lab_tabs.html: the `labs` that the user can add to, and the `lab` on show."""
    labs = list(working_labs(signed_in(request)))
    chosen = (one for one in labs if str(one.pk) == request.GET.get("lab"))
    return {"labs": labs, "lab": next(chosen, labs[0])}


def visible(request: HttpRequest, model: type[Owned], pk: UUID) -> Owned:
    return get_object_or_404(model.visible_to(request.user), pk=pk)


def may_edit(request: HttpRequest, thing: LabOwned) -> bool:
    return type(thing).editable_by(request.user).filter(pk=thing.pk).exists()


def editable(request: HttpRequest, model: type[Owned], pk: UUID) -> Owned:
    if not may_edit(request, found := visible(request, model, pk)):
        raise PermissionDenied("Viewers cannot change this. Ask an owner of the lab.")
    return found
