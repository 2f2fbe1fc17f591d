"""A shared benchmark's round. While it is open, entries get coarse feedback from a public part of
the test. At its end, a private part decides the ranking."""

import numpy as np
from django.db import transaction
from django.utils import timezone

from myobench.leaderboards.answer_file import fold_subjects, score_pipelines
from myobench.leaderboards.benchmarks import locked
from myobench.leaderboards.models import Benchmark, Entry
from myobench.leaderboards.ranks import rank_entries
from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.answers import Answers


def begin_round(benchmark: Benchmark, answers: Answers, gap_ms: float) -> None:
    """Call it under the benchmark's lock."""
    whose = np.array(fold_subjects(benchmark))[answers.fold]
    sizes = zip(np.bincount(whose), np.bincount(whose, answers.private), strict=True)
    benchmark.round, benchmark.round_windows = (
        Benchmark.Round.OPEN,
        np.array([*sizes], int).tolist(),
    )
    benchmark.facts |= round_facts(benchmark) | {"gap_ms": gap_ms}
    benchmark.save(update_fields=["round", "round_windows", "facts"])
    score_pipelines(benchmark.entries.all(), benchmark, answers)
    rank_entries(benchmark)


def round_facts(benchmark: Benchmark) -> dict[str, int]:
    every, private = np.reshape(benchmark.round_windows, (-1, 2)).sum(axis=0, dtype=int).tolist()
    return {"test_windows": every, "private_windows": private} if benchmark.round else {}


def require_open(benchmark: Benchmark) -> None:
    if benchmark.round == Benchmark.Round.ENDED:
        raise InputError("This benchmark's round has ended, and its ranking is final.")


def _in_round(benchmark: Benchmark) -> Benchmark:
    require_open(benchmark := locked(benchmark))
    if not benchmark.round:
        raise InputError("This benchmark has no round. One begins when its data is first shared.")
    return benchmark


@transaction.atomic
def choose_final(entry: Entry) -> None:
    benchmark = _in_round(entry.benchmark)
    benchmark.entries.filter(user=entry.user_id).update(chosen=False)
    benchmark.entries.filter(pk=entry.pk).update(chosen=True)
    rank_entries(benchmark)


@transaction.atomic
def end_round(benchmark: Benchmark) -> None:
    benchmark = _in_round(benchmark)
    benchmark.round, benchmark.round_ended_at = Benchmark.Round.ENDED, timezone.now()
    benchmark.save(update_fields=["round", "round_ended_at"])
    rank_entries(benchmark)
