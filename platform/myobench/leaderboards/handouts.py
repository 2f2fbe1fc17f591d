"""The record of all that a lab has ever handed out, and whether more can safely follow."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from functools import partial

import numpy as np
from django.db import transaction
from django.db.models import Q

from myobench.datasets.indexing import trial_marks
from myobench.datasets.versions import load
from myobench.infrastructure import storage
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myobench.leaderboards.benchmarks import locked, open_version, task_of
from myobench.leaderboards.models import Benchmark, Download, Handout, new_secret
from myocore.common.errors import InputError
from myocore.common.wording import count
from myocore.evaluation.benchmarks.answers import fair_key, public_trials
from myocore.evaluation.benchmarks.spacing import handed_out
from myocore.evaluation.benchmarks.terms import Task
from myocore.recordings.dataset import Trial
from myocore.recordings.fingerprints import Marks, joined, matches


def plan_handout(benchmark: Benchmark, task: Task) -> Handout:
    """The record that sharing would leave. Raises InputError if it would give labels away."""
    marks = trial_marks(open_version(benchmark), [*task.train, *task.withheld])

    def among(trials: Iterable[Trial], known: bytes) -> list[Trial]:
        held = np.frombuffer(known, "<u8")
        return [trial for trial in trials if matches(marks[trial], held)]

    tests = _tests(task)
    planned = _handout(benchmark, [marks[t] for t in task.train], [marks[t] for t in task.withheld])
    planned.tests = sorted(tests.values())
    if copies := among(task.withheld, bytes(planned.labelled)):
        raise InputError(
            f"The training data holds samples of {count(len(copies), 'test trial')}, such as "
            f"{copies[0]}. That would give their labels away. Leave out the duplicated recordings."
        )
    for older in Benchmark.objects.filter(_UNRECORDED, lab=benchmark.lab_id).distinct():
        record_older(older)
    follows = None
    earlier = Handout.objects.filter(lab=benchmark.lab_id).exclude(benchmark=benchmark)
    for other in earlier.select_related("benchmark").order_by("pk").iterator(chunk_size=1):
        board, theirs = other.benchmark, bytes(other.withheld)
        shared = f"The data of '{board or other.name}' has been shared"
        live = board and not board.closed and board.round != Benchmark.Round.ENDED
        if among(task.withheld, bytes(other.labelled)):
            raise InputError(
                f"{shared}, with the labels of recordings that this benchmark tests. Entrants "
                "could look them up. Test on recordings that have never been handed out."
            )
        if live and among(task.train, theirs):
            raise InputError(
                f"{shared}, and it tests recordings that this benchmark trains on. Their labels "
                "would be given away while it still takes entries."
            )
        if not (again := among(task.withheld, theirs)):
            continue
        same = all(tests[trial.subject] in other.tests for trial in again)
        if live or not same or (follows and follows.key != other.key):
            raise InputError(
                f"{shared}, and it tests the same recordings. Entrants could join the two "
                "downloads, or use one's scores to learn the other's labels. A test can be shared "
                "again only after its round has ended, and with the same trials and windows."
            )
        follows = other
    tested = handed_out(task)
    if follows:
        planned.key, planned.gap = follows.key, follows.gap
    else:
        planned.key = fair_key(tested, iter(new_secret, None))
    if public_trials(tested, planned.key) == set(tested):
        raise InputError("All its test trials were in an earlier round's public part. Test others.")
    return planned


def _tests(task: Task) -> dict[str, str]:
    """By subject, a hash of all that decides which windows are handed out, and in which part."""
    framing, found = task.framing, defaultdict(list)
    for role, trials in enumerate((task.train, task.unlabelled, task.test)):
        for t in trials:
            found[t.subject].append((role, t.signal, framing.kept(t), t.gesture))
    return {
        subject: hashlib.sha256(
            repr((framing.window, framing.stride, sorted(map(repr, own)))).encode()
        ).hexdigest()[:32]
        for subject, own in found.items()
    }


def _handout(benchmark: Benchmark, labelled: Iterable[Marks], withheld: Iterable[Marks]) -> Handout:
    return Handout(
        lab_id=benchmark.lab_id,
        benchmark=benchmark,
        name=benchmark.name,
        labelled=joined(labelled).astype("<u8").tobytes(),
        withheld=joined(withheld).astype("<u8").tobytes(),
    )


# Closing dropped the download in release 0.1.0, so an upload is the only sign of one.
_UNRECORDED = Q(handout=None, version__isnull=False) & (
    Q(download__status__in=[*ACTIVE, Status.DONE]) | Q(submissions__isnull=False)
)


def record_older(benchmark: Benchmark) -> None:
    """For data that was shared before there were records."""
    if not (benchmark.version and Benchmark.objects.filter(_UNRECORDED, pk=benchmark.pk).exists()):
        return
    try:
        task = task_of(benchmark)
        train, withheld = task.train, task.withheld
    except InputError:
        # Which of its subjects' trials it gave is no longer known, so all count as given.
        every, used = load(benchmark.version).trials, set(benchmark.subjects)
        train, withheld = [trial for trial in every if trial.subject in used], []
    marks = trial_marks(benchmark.version, [*train, *withheld])
    record = _handout(benchmark, (marks[t] for t in train), (marks[t] for t in withheld))
    record.taken = True
    Handout.objects.bulk_create([record], ignore_conflicts=True)


def drop_download(benchmark: Benchmark) -> None:
    """Call it while the benchmark still has its terms and its data."""
    record_older(benchmark)
    for download in Download.objects.filter(benchmark=benchmark):
        download.delete()
        transaction.on_commit(partial(storage.delete_under, download.folder))


@transaction.atomic
def delete_benchmark(benchmark: Benchmark) -> None:
    drop_download(locked(benchmark))
    Handout.objects.filter(benchmark=benchmark, taken=False).delete()
    benchmark.delete()
