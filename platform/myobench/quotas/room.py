"""What a lab stores, and whether it has room for more."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import connection, transaction
from django.dispatch import Signal

from myobench.api.errors import NoRoom
from myobench.quotas.limits import limits_of
from myocore.common.wording import byte_size

PARTS = {
    "uploads": "Uploaded files",
    "signals": "Imported signals",
    "predictions": "Experiments' predictions",
    "models": "Models",
    "downloads": "Leaderboard downloads",
    "temporary": "Feature tables, and recordings that wait for a model",
}
_ADVICE = (
    "Delete datasets, experiments, models or unused uploads, or ask the server's operator for a "
    "larger quota."
)
FULL = f"The lab's storage quota is used up, so nothing more can be stored. {_ADVICE}"
"""It gives no figures, since an entrant from outside the lab may read it."""

use_asked = Signal()
"""Sent with `labs`. Its one receiver knows every app, and answers with bytes by lab and part."""


def amount(size: float) -> str:
    return byte_size(size) if size else "0 kB"


@dataclass(frozen=True)
class Room:
    limit: int | None
    parts: dict[str, int]

    @property
    def used(self) -> int:
        return sum(self.parts.values())

    @property
    def free(self) -> int | None:
        return None if self.limit is None else max(0, self.limit - self.used)

    @property
    def is_full(self) -> bool:
        return self.free == 0

    def fits(self, size: int) -> bool:
        return self.free is None or size <= self.free

    def refusal(self, need: str) -> NoRoom:
        """`need` is the start of a sentence."""
        limit, free = amount(self.limit or 0), amount(self.free or 0)
        return NoRoom(f"{need}, and the lab has {free} free of its quota of {limit}. {_ADVICE}")

    def too_small_for(self, size: int) -> NoRoom:
        rounds_alike = amount(size) == amount(self.free or 0)
        return self.refusal(f"This needs {'more than ' * rounds_alike}{amount(size)}")

    def require(self, size: int) -> None:
        if not self.fits(size):
            raise self.too_small_for(size)


def rooms_of(labs: Collection[UUID]) -> dict[UUID, Room]:
    use: Any = use_asked.send(Room, labs=labs)[0][1]
    return {
        lab: Room(limit, {part: use[lab][part] for part in PARTS})
        for lab, limit in limits_of(labs).items()
    }


def room_of(lab: UUID) -> Room:
    return rooms_of([lab])[lab]


def limited_room(lab: UUID) -> Room | None:
    """None for a lab with no limit, whose files then need not be added up."""
    return None if limits_of([lab])[lab] is None else room_of(lab)


def require_room(lab: UUID, size: int) -> None:
    if room := limited_room(lab):
        room.require(size)


def refuse_if_full(lab: UUID) -> None:
    """For work whose size is not known yet."""
    if (room := limited_room(lab)) and room.is_full:
        raise NoRoom(FULL)


@contextmanager
def admitting(lab: UUID) -> Iterator[None]:
    """A transaction in which to check the room and take it, while the lab's others wait."""
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [lab.int >> 65])
        yield
