"""A waiting job's place and likely start. They tell nothing of other labs but counts and times."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.dispatch import Signal

from myobench.infrastructure.jobs.models import Status, Tracked
from myocore.common.wording import count, duration

forecast_asked = Signal()
"""Its one receiver knows every kind of job, and answers with a function from a job to its place."""


@dataclass(frozen=True)
class Place:
    place: int
    """From 1. An experiment that is ahead counts once."""
    seconds: int | None
    """Until its likely start. None if that cannot be said."""
    overdue: bool = False
    """Whether a job on the workers has already taken longer than its estimate."""
    has_worker: bool = True

    @property
    def message(self) -> str:
        ahead = f"behind {count(self.place - 1, 'other job')}"
        where = f"It is {'next in the queue' if self.place == 1 else f'in the queue, {ahead}'}"
        if not self.has_worker:
            return f"{where}, but no worker is running. Tell the server's operator if this lasts."
        if self.seconds is None:
            return f"{where}. The queue is too long to estimate when it will start."
        if self.overdue:
            return (
                f"{where}. It may start in about {duration(self.seconds)}, but that is a guess, "
                "because a running job is taking longer than expected."
            )
        if self.seconds < 3:
            return f"{where}, and is expected to start in a moment."
        return f"{where}, and is estimated to start in about {duration(self.seconds)}."


class Places:
    """One look at the queue, for all the jobs of a page or an answer."""

    @cached_property
    def _forecast(self) -> Callable[[Tracked], Place | None]:
        answer: Any = forecast_asked.send(Places)[0][1]
        return answer

    def of(self, job: Tracked) -> Place | None:
        """None if it is not waiting for a worker: it has one, has ended, or needs another job."""
        # A job that has a heartbeat has a worker, or will be known to have lost it soon.
        in_hand = job.status == Status.RUNNING and getattr(job, "heartbeat_at", None)
        return self._forecast(job) if job.is_active and not in_hand else None
