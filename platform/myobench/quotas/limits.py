"""The operator's limits."""

from collections.abc import Collection
from uuid import UUID

from myobench.accounts.models import Lab, User
from myobench.quotas.models import Defaults, Quota


def defaults() -> Defaults:
    return Defaults.objects.first() or Defaults()


def set_defaults(any_lab: int | None, registered_lab: int | None) -> None:
    Defaults(pk=1, any_lab=any_lab, registered_lab=registered_lab).save()


def set_limit(lab: Lab, limit: int | None) -> None:
    """None gives the lab the default again."""
    Quota.objects.update_or_create(lab=lab, defaults={"limit": limit})


def mark_registered(user: User) -> None:
    """For an account that a stranger has just made, with a lab of its own."""
    Quota.objects.create(lab=user.memberships.get().lab, registered=True)


def limits_of(labs: Collection[UUID]) -> dict[UUID, int | None]:
    """In bytes. None is no limit."""
    usual = defaults()
    found: dict[UUID, int | None] = dict.fromkeys(labs, usual.any_lab)
    for own in Quota.objects.filter(lab__in=labs):
        if own.limit is not None:
            found[own.lab_id] = own.limit
        elif own.registered and usual.registered_lab is not None:
            found[own.lab_id] = usual.registered_lab
    return found
