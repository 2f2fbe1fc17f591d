"""What an outside entrant downloads."""

import json
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import IO, Any

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import byte_size, count
from myocore.evaluation.benchmarks.answers import Answers, public_trials
from myocore.evaluation.benchmarks.numbering import Numbering, keyed_hash
from myocore.evaluation.benchmarks.spacing import handed_out, spaced, window_starts
from myocore.evaluation.benchmarks.terms import Task, Terms
from myocore.recordings.dataset import Trial
from myocore.recordings.store import SignalStore

MAX_TEST_WINDOWS = 500_000
MAX_DOWNLOAD_BYTES = 4 * 10**9
_SAMPLE = np.dtype("<f4")


def given_away(train: Iterable[Trial], test: Iterable[Trial]) -> int:
    """How many test trials share samples with training trials, those of a copied file included."""
    spans = defaultdict(list)
    for trial in train:
        spans[trial.signal].append((trial.start, trial.stop))
    return sum(
        any(start < trial.stop and trial.start < stop for start, stop in spans[trial.signal])
        for trial in test
    )


def check_sound(task: Task, terms: Terms) -> None:
    """Raises InputError if handing this task out would give test labels away."""
    if terms.protocol.kind == "cross-subject":
        raise InputError(
            "Cross-subject trains on each subject to test the others, so the training data would "
            "hold every test label. For outside entries, use cross-session, or within-session "
            "with a fixed split.",
            "protocol",
        )
    if leaked := given_away(task.train, task.withheld):
        if terms.protocol.kind in ("leave-one-out", "k-fold", "rolling"):
            raise InputError(
                f"In {terms.protocol.kind}, what one fold tests trains another, so the training "
                "data would hold test labels. For outside entries, use split or cross-session.",
                "protocol",
            )
        rotating = len({(fold.subject, fold.session) for fold in task.folds}) < len(task.folds)
        raise InputError(
            "Each repetition is tested in one fold and trains the others, so the training data "
            "would hold every test label. For outside entries, make a benchmark with a fixed split."
            if rotating
            else f"The training data holds a copy of {count(leaked, 'test trial')}, so it would "
            "give test labels away. Leave out the duplicated recordings.",
            "fixed_split" if rotating else "select",
        )
    framing = task.framing
    starts = spaced(task, framing.window)
    tested = sum(len(starts.get(trial, ())) for trial in task.test)
    kept = Counter(trial.subject for trial in handed_out(task))
    if any(kept[fold.subject] < 2 for fold in task.folds):
        raise InputError(
            "Test windows are handed out with gaps, and that leaves a subject fewer than two test "
            "trials. Make a benchmark with a shorter window.",
            "window_ms",
        )
    windows = task.windows(task.train) + sum(map(len, starts.values()))
    values = windows * framing.window * len(framing.columns)
    if tested > MAX_TEST_WINDOWS or values * _SAMPLE.itemsize > MAX_DOWNLOAD_BYTES:
        raise InputError(
            f"The download would hold {tested:,} test windows in "
            f"{byte_size(values * _SAMPLE.itemsize)}, and the limits are {MAX_TEST_WINDOWS:,} and "
            f"{byte_size(MAX_DOWNLOAD_BYTES)}. Make a benchmark with a longer stride.",
            "stride_ms",
        )


def write_download(
    file: IO[bytes],
    task: Task,
    store: SignalStore,
    numbering: Numbering,
    secret: str,
    parts_key: str,
    gap: int,
    about: Mapping[str, Any],
    checkpoint: Callable[[], None] = lambda: None,
) -> Answers:
    """Write an .npz of raw windows, one at a time. Those without labels are `gap` rows apart.

    Sorting by ids is what shuffles. Two downloads may share `parts_key`, but never `secret`: equal
    ids on different windows would tell their order.
    """
    framing, trials, withheld = task.framing, task.train, spaced(task, gap)
    signal = lru_cache(maxsize=128)(store.get)

    def side(name: str, windows: Sequence[tuple[Trial, int]]) -> None:
        shape = (len(windows), len(framing.columns), framing.window)
        with archive.open(f"{name}_x.npy", "w", force_zip64=True) as member:
            header = {"descr": _SAMPLE.str, "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(member, header)
            for trial, start in windows:
                checkpoint()
                rows = signal(trial.signal)[start : start + framing.window]
                member.write(rows.T.astype(_SAMPLE).tobytes())
        for aspect, labels in (("subject", numbering.subjects), ("session", numbering.sessions)):
            numbers = {label: number for number, label in enumerate(labels, 1)}
            add(f"{name}_{aspect}", [numbers[getattr(trial, aspect)] for trial, _ in windows])

    def add(name: str, values: Any) -> None:
        with archive.open(f"{name}.npy", "w") as member:
            np.lib.format.write_array(member, np.asarray(values), allow_pickle=False)

    # Otherwise the subjects would stand in the order of their labels.
    trials.sort(key=lambda trial: numbering.subjects.index(trial.subject))
    train = [(trial, start) for trial in trials for start in window_starts(framing, trial)]
    tested = []
    for number, fold in enumerate(task.folds):
        every = [(trial, start) for trial in fold.test for start in window_starts(framing, trial)]
        given = {(trial, start) for trial in fold.test for start in withheld.get(trial, ())}
        tested += [(number, place, *one) for place, one in enumerate(every) if one in given]
    public = public_trials(handed_out(task), parts_key)
    # The letter keeps a spreadsheet from reading an id as a number.
    test = sorted((f"w{keyed_hash(secret, f'window {n}')}", one) for n, one in enumerate(tested))
    gestures = {gesture: index for index, gesture in enumerate(task.gestures)}
    answers = Answers(
        ids=np.array([name for name, _ in test]),
        truth=np.array([gestures[trial.gesture] for _, (*_, trial, _) in test]),
        fold=np.array([fold for _, (fold, *_) in test]),
        place=np.array([place for _, (_, place, *_) in test]),
        private=np.array([trial not in public for _, (*_, trial, _) in test]),
    )
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        add("about", json.dumps(about))
        side("train", train)
        add("train_label", [trial.gesture for trial, _ in train])
        # Those of the test windows stay here: a force of 0 would tell which of them are rest.
        # So does one that never changes within a subject, which describes the person.
        used = [*trials, *(trial for fold in task.folds for trial in fold.test)]
        for name, _ in trials[0].conditions:
            if len({(t.subject, t.label(name)) for t in used}) > len({t.subject for t in used}):
                add(f"train_condition_{name}", [trial.label(name) for trial, _ in train])
        lengths = [framing.windows(trial) for trial in trials]
        add("train_trial", np.repeat(np.arange(1, len(trials) + 1), lengths))
        if heap := [
            (trial, start) for trial in task.unlabelled for start in withheld.get(trial, ())
        ]:
            keys = [keyed_hash(secret, f"calibration {n}") for n in range(len(heap))]
            side("calibration", [heap[n] for n in np.argsort(keys)])
        side("test", [(trial, start) for _, (*_, trial, start) in test])
        add("test_id", answers.ids)
    return answers
