"""Who is in a lab, and as what. A lab always keeps an owner."""

from uuid import UUID

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery

from myobench.accounts.models import WRITERS, Lab, Membership, Role, User, memberships_of
from myocore.common.errors import InputError


def labs_of(user: User | AnonymousUser) -> QuerySet[Lab]:
    """The user's labs, each with the user's `role` in it."""
    own = memberships_of(user)
    role = Subquery(own.filter(lab=OuterRef("pk")).values("role"))
    return Lab.objects.filter(pk__in=own.values("lab")).annotate(role=role)


def working_labs(user: User) -> QuerySet[Lab]:
    """The labs that the user can add to: one or more."""
    if not user.can_add:
        raise PermissionDenied("You are not a member of any lab that you can add to.")
    return labs_of(user).filter(role__in=WRITERS)  # type: ignore[misc]


def working_lab(user: User, lab: UUID | str | None = None) -> Lab:
    """The lab that new data goes to. Someone in several must say: a guess could expose it."""
    labs = [one for one in working_labs(user) if not lab or str(one.pk) == str(lab)]
    if not labs:
        raise InputError("There is no lab with this id that you can add to.", "lab")
    if len(labs) > 1:
        names = ", ".join(f"{one.name} ({one.pk})" for one in labs)
        raise InputError(f"Say which of your labs this is for: {names}.", "lab")
    return labs[0]


def own_lab_name(user: User) -> str:
    return f"{user.username}'s lab"


def members_of(lab: Lab) -> QuerySet[Membership]:
    return lab.memberships.select_related("user").order_by("user__username")


def require_owner(user: User, lab: Lab | UUID) -> None:
    if not user.memberships.filter(lab=lab, role=Role.OWNER).exists():
        raise PermissionDenied("Only an owner of the lab can do this.")


def lock(lab: UUID) -> None:
    """Changes to a lab take turns, or two owners could each demote the other."""
    Lab.objects.select_for_update(no_key=True).get(pk=lab)


def create_lab(owner: User, name: str) -> Lab:
    lab = Lab.objects.create(name=name)
    Membership.objects.create(user=owner, lab=lab, role=Role.OWNER)
    return lab


def rename_lab(by: User, lab: Lab, name: str) -> None:
    require_owner(by, lab)
    lab.name = name
    lab.save(update_fields=["name"])


@transaction.atomic
def change_role(by: User, member: Membership, role: str) -> None:
    lock(member.lab_id)
    require_owner(by, member.lab_id)
    if role != Role.OWNER:
        _end_ownership(member)
    member.role = role
    Membership.objects.filter(pk=member.pk).update(role=role)


@transaction.atomic
def remove_member(by: User, member: Membership) -> None:
    """An owner removes anyone, and anyone may leave. What they added stays with the lab."""
    lock(member.lab_id)
    if member.user_id != by.pk:
        require_owner(by, member.lab_id)
    _end_ownership(member)
    member.delete()


def _end_ownership(member: Membership) -> None:
    owners = Membership.objects.filter(lab=member.lab_id, role=Role.OWNER)
    others = owners.exclude(pk=member.pk).filter(user__is_active=True)
    if owners.filter(pk=member.pk).exists() and not others.exists():
        raise InputError(
            f"{member.user} is the only owner of this lab. Make someone else an owner first.",
            "role",
        )
    # Or they could let themselves back in with a link that they had kept.
    member.lab.invitations.filter(created_by=member.user_id).delete()
