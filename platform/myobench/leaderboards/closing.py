"""What happens to a leaderboard when its subject or dataset is deleted.

Call these inside the deletion's transaction, before any row is deleted.
"""

from myobench.datasets.models import Dataset, Subject
from myobench.leaderboards.benchmarks import fold_facts
from myobench.leaderboards.handouts import drop_download
from myobench.leaderboards.models import Benchmark, Entry
from myobench.leaderboards.ranks import rank_entries
from myobench.leaderboards.rounds import end_round, round_facts


def forget_subject(subject: Subject) -> None:
    for benchmark in Benchmark.using(subject).select_for_update(of=["self"]):
        drop_download(benchmark)
        _take_out(benchmark, subject.label)
        _close(benchmark, Benchmark.Closed.SUBJECT_ERASED)


def _take_out(benchmark: Benchmark, label: str) -> None:
    """As in experiments, their scores go and the means are worked out again."""
    place = benchmark.subjects.index(label)
    del benchmark.subjects[place], benchmark.round_windows[place : place + 1]
    benchmark.public_terms["select"].get("subjects", [None]).pop()
    benchmark.folds = [fold for fold in benchmark.folds if fold[0] != label]
    benchmark.facts |= fold_facts(benchmark.folds) | round_facts(benchmark)
    for entry in benchmark.entries.all():
        own = [entry.scores, entry.whole_scores or [], entry.private_scores or []]
        for scores in own:
            del scores[place : place + 1]
        entry.status = entry.status if any(own) else Entry.Status.INCOMPLETE
        entry.accuracy = entry.feedback = None
        entry.save()


def forget_dataset(dataset: Dataset) -> None:
    used = Benchmark.objects.filter(version__dataset=dataset)
    for benchmark in used.select_for_update(of=["self"]):
        drop_download(benchmark)
        benchmark.subjects = benchmark.folds = []
        _close(benchmark, Benchmark.Closed.DATASET_DELETED)


def _close(benchmark: Benchmark, why: str) -> None:
    """No later entry could face the same windows, so the labels of sessions can go too."""
    benchmark.closed, benchmark.terms, benchmark.sessions = why, benchmark.public_terms, []
    benchmark.session_order = []
    benchmark.folds = [[subject, "", windows] for subject, _, windows in benchmark.folds]
    benchmark.shares_data = benchmark.publish_when_scored = False
    benchmark.save()
    benchmark.entries.filter(status=Entry.Status.PENDING).update(status=Entry.Status.INCOMPLETE)
    (end_round if benchmark.round_is_open else rank_entries)(benchmark)
