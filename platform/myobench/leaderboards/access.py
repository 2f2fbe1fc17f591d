"""Who may do what with a benchmark, for the pages and the API alike."""

from dataclasses import dataclass
from typing import Self
from uuid import UUID

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied

from myobench.accounts.models import WRITERS, Membership, Role, User
from myobench.leaderboards.models import Benchmark, Entry

_REFUSALS = {
    "inspect": "Only the benchmark's lab sees this.",
    "enter": "Only owners and members of the benchmark's lab enter pipelines.",
    "edit": "Members change a benchmark only while it is private. Ask an owner of its lab.",
    "publish": "Only an owner of the benchmark's lab decides what is published or shared.",
    "predict": "This benchmark does not take predictions from you: its data is not shared.",
}
_UNINVITED = "Your account can only enter the benchmarks that you were invited to."


def role_in(user: User | AnonymousUser, lab: UUID) -> str | None:
    if not user.is_authenticated:
        return None
    return Membership.objects.filter(lab=lab, user=user.pk).values_list("role", flat=True).first()


@dataclass(frozen=True)
class Rights:
    benchmark: Benchmark
    user_id: int | None = None
    role: str | None = None
    invited: bool = False
    only_enters: bool = False

    @classmethod
    def of(cls, user: User | AnonymousUser, benchmark: Benchmark) -> Self:
        if not isinstance(user, User):
            return cls(benchmark)
        role = role_in(user, benchmark.lab_id)
        invited = role not in WRITERS and benchmark.entrants.filter(user=user).exists()
        return cls(benchmark, user.pk, role, invited, user.only_enters)

    @property
    def inspect(self) -> bool:
        """See the dataset, and the labels behind the numbers."""
        return self.role is not None

    @property
    def enter(self) -> bool:
        return self.role in WRITERS

    @property
    def publish(self) -> bool:
        return self.role == Role.OWNER

    @property
    def edit(self) -> bool:
        private = not (self.benchmark.published_at or self.benchmark.shares_data)
        return self.publish or (self.enter and private)

    @property
    def predict(self) -> bool:
        """Download the data, and upload predictions."""
        return self.benchmark.shares_data and self._takes_part

    @property
    def _takes_part(self) -> bool:
        open_to_them = self.user_id and self.benchmark.published_at and not self.only_enters
        return self.enter or self.invited or bool(open_to_them)

    def may_remove(self, entry: Entry) -> bool:
        allowed = self._takes_part if entry.kind == Entry.Kind.OUTSIDE else self.enter
        return self.publish or (allowed and entry.user_id == self.user_id)

    def may_choose(self, entry: Entry) -> bool:
        """As the one upload of theirs that the final ranking has."""
        return (
            entry.kind == Entry.Kind.OUTSIDE and self._takes_part and entry.user_id == self.user_id
        )

    def require(self, right: str) -> None:
        if not getattr(self, right):
            uninvited = right == "predict" and self.only_enters and not self.invited
            raise PermissionDenied(_UNINVITED if uninvited else _REFUSALS[right])

    def require_choice(self, entry: Entry) -> None:
        if not self.may_choose(entry):
            raise PermissionDenied("Only its entrant makes an upload their final entry.")

    def require_removal(self, entry: Entry) -> None:
        if not self.may_remove(entry):
            raise PermissionDenied("Only its entrant, or an owner of the lab, removes an entry.")
