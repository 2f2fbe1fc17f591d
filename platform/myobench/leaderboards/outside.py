"""Outside entries: predictions that are scored here, within quotas."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from myobench.accounts.models import User
from myobench.api.multipart import SpooledFile
from myobench.leaderboards.access import Rights
from myobench.leaderboards.answer_file import load_answers, score_in_round
from myobench.leaderboards.benchmarks import locked
from myobench.leaderboards.entries import check_room, set_scores
from myobench.leaderboards.insiders import is_insider
from myobench.leaderboards.models import Benchmark, Entry
from myobench.leaderboards.ranks import rank_entries
from myobench.leaderboards.rounds import require_open
from myocore.common.errors import InputError
from myocore.common.wording import count
from myocore.evaluation.benchmarks.predictions import fold_scores, read_predictions

_DAY = timedelta(hours=24)


class QuotaSpent(InputError):
    pass


@dataclass(frozen=True)
class Quota:
    left_today: int
    left_in_all: int
    next_at: datetime | None
    """When the next upload is allowed, if that is neither now nor never."""


def quota(benchmark: Benchmark, user: User) -> Quota:
    used = benchmark.submissions.filter(user=user).order_by("-created_at")
    times = list(used.values_list("created_at", flat=True))
    recent = [time for time in times if time > timezone.now() - _DAY]
    allowed = 0 if benchmark.round == Benchmark.Round.ENDED else benchmark.total_quota
    in_all = max(0, allowed - len(times))
    today = min(in_all, max(0, benchmark.daily_quota - len(recent)))
    waits = in_all and not today
    return Quota(today, in_all, recent[benchmark.daily_quota - 1] + _DAY if waits else None)


def _check_quota(benchmark: Benchmark, user: User) -> None:
    require_open(benchmark)
    left = quota(benchmark, user)
    if left.next_at:
        raise QuotaSpent(
            f"This benchmark scores {count(benchmark.daily_quota, 'upload')} of yours in 24 hours. "
            f"The next is allowed after {left.next_at:%H:%M UTC on %d %B}."
        )
    if not left.left_in_all:
        raise QuotaSpent(
            f"This benchmark scores {count(benchmark.total_quota, 'upload')} of yours in all, and "
            "none is left. An owner of its lab can raise the quota."
        )


def enter_predictions(benchmark: Benchmark, user: User, file: SpooledFile, **words: str) -> Entry:
    """Score a file. One that is refused costs no quota. `words` are the name, method and url."""
    _check_quota(benchmark, user)
    answers, gestures = load_answers(benchmark), benchmark.facts["gestures"]
    predicted = read_predictions(file.path, str(file.name), answers.ids.tolist(), gestures)
    with transaction.atomic():
        benchmark = locked(benchmark)
        Rights.of(user, benchmark).require("predict")
        _check_quota(benchmark, user)
        check_room(benchmark, 1)
        benchmark.submissions.create(user=user)
        entry = Entry(benchmark=benchmark, kind=Entry.Kind.OUTSIDE, user=user, **words)
        entry.insider, entry.status = is_insider(user, benchmark.lab_id), Entry.Status.SCORED
        if benchmark.round:
            score_in_round(entry, benchmark, answers, predicted == answers.truth)
        else:
            set_scores(entry, benchmark, fold_scores(answers, predicted, gestures))
        entry.save()
        attempts = benchmark.submissions.filter(user=user).count()
        benchmark.entries.filter(user=user, kind=Entry.Kind.OUTSIDE).update(attempts=attempts)
        rank_entries(benchmark)
        entry.refresh_from_db()
    return entry
