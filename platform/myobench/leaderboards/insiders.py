"""The mark "from the lab". It stays with whoever was ever in the lab or ran the server."""

from uuid import UUID

from django.db.models import Q

from myobench.accounts.models import User
from myobench.leaderboards.models import Entry, Insider


def note_insider(user: int, lab: UUID | None) -> None:
    """Their earlier uploads are marked too: they can now choose among them knowing the labels."""
    if Insider.objects.get_or_create(lab_id=lab, user_id=user)[1]:  # type: ignore[misc]
        own = Entry.objects.filter(user=user, kind=Entry.Kind.OUTSIDE)
        (own.filter(benchmark__lab=lab) if lab else own).update(insider=True)


def is_insider(user: User, lab: UUID) -> bool:
    return Insider.objects.filter(Q(lab=lab) | Q(lab=None), user=user).exists()
