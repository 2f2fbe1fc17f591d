"""Inviting someone to enter one benchmark, without letting them into its lab."""

from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from myobench.accounts.invitations import DEFAULT_DAYS
from myobench.accounts.models import Membership, Role, User
from myobench.leaderboards.access import Rights
from myobench.leaderboards.benchmarks import locked
from myobench.leaderboards.models import Benchmark, Entrant
from myocore.common.errors import InputError


def _usable() -> Q:
    """A link ends when its maker stops being an owner, so that they cannot come back by it."""
    maker = Membership.objects.filter(
        lab=OuterRef("benchmark__lab"),
        user=OuterRef("created_by"),
        user__is_active=True,
        role=Role.OWNER,
    )
    return Q(Exists(maker), user=None, expires_at__gt=timezone.now())


def entrants_of(benchmark: Benchmark) -> QuerySet[Entrant]:
    """Those who have accepted, and the links that can still be used."""
    return benchmark.entrants.filter(Q(user__isnull=False) | _usable()).select_related("user")


def invitation_for(secret: str) -> Entrant | None:
    return Entrant.matching(secret).filter(_usable(), benchmark__shares_data=True).first()


@transaction.atomic
def invite(by: User, benchmark: Benchmark, days: int = DEFAULT_DAYS, note: str = "") -> str:
    """Gives the secret, which is not stored."""
    Rights.of(by, benchmark := locked(benchmark)).require("publish")
    if not benchmark.shares_data:
        raise InputError("Share this benchmark's data first. An entrant needs it to train a model.")
    expires_at = timezone.now() + timedelta(days=days)
    return Entrant.issue(benchmark=benchmark, note=note, created_by=by, expires_at=expires_at)


def join_path(secret: str) -> str:
    return reverse("join-leaderboard", args=[secret])


def needs_no_invitation(user: User, benchmark: Benchmark) -> bool:
    rights = Rights.of(user, benchmark)
    return rights.enter or rights.invited


@transaction.atomic
def accept(invitation: Entrant, user: User) -> None:
    """Let a new or an existing user enter. Of two people with one link, only the first gets in."""
    benchmark = locked(invitation.benchmark)
    if user.pk is None:
        user.invited_to_enter = True
        user.save()
    elif needs_no_invitation(user, benchmark):
        return
    if not Entrant.objects.filter(pk=invitation.pk, user=None).update(user=user):
        raise PermissionDenied("This link has been used.")
