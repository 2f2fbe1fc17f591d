"""The ranks of a leaderboard's entries. Call these under the benchmark's lock."""

from myobench.leaderboards.models import Benchmark, Entry
from myocore.evaluation.benchmarks.answers import present
from myocore.evaluation.scoring.scores import ranks, whole_mean
from myocore.findings.statistics.ranking import standings

_RANKED = ["score", "rank", "low", "high", "gap", "tied_with_best"]


def rank_entries(benchmark: Benchmark) -> None:
    entries = list(benchmark.entries.order_by("created_at"))
    for entry in entries:
        for name in _RANKED:
            setattr(entry, name, None)
    scored = [entry for entry in entries if entry.status == Entry.Status.SCORED]
    if benchmark.round_is_open:
        _by_feedback(entries, scored)
    elif benchmark.round:
        _by_private_scores(scored)
    else:
        _by_scores(scored)
    Entry.objects.bulk_create(
        entries,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=[*_RANKED, "scores", "final"],
    )


def _by_scores(entries: list[Entry]) -> None:
    for entry, standing in standings({entry: present(entry.scores) for entry in entries}).items():
        entry.score, entry.rank = standing.mean, standing.rank
        entry.low, entry.high = standing.interval or (None, None)
        entry.gap, entry.tied_with_best = standing.gap, standing.tied_with_best


def _by_feedback(entries: list[Entry], scored: list[Entry]) -> None:
    """Only one upload of each entrant is ever ranked on the private part. The best of twenty
    would be ahead by luck. It is their choice, or else their latest with the best feedback."""
    uploads = [entry for entry in entries if entry.kind == Entry.Kind.OUTSIDE]
    finals = {
        one.user_id: one for one in sorted(uploads, key=lambda e: (e.chosen, e.feedback or 0))
    }
    for entry in entries:
        entry.scores = []
        entry.final = entry.kind == Entry.Kind.VERIFIED or finals[entry.user_id] is entry
    for entry, rank in zip(scored, ranks([entry.feedback for entry in scored]), strict=True):
        entry.score, entry.rank = entry.feedback, rank


def _by_private_scores(scored: list[Entry]) -> None:
    for entry in scored:
        shown = entry.final or entry.kind == Entry.Kind.VERIFIED
        entry.scores = (shown and entry.private_scores) or []
        entry.score = whole_mean(present(entry.scores))
    _by_scores([entry for entry in scored if entry.final and entry.score is not None])
