"""The robust pipeline and self-training on real recordings: the tables of their two pages.

    ./run exec python benchmarks/robust.py [FOLDER] [--only TABLE ...] [--jobs N]

FOLDER holds data/ and cases/. The four published tasks are downloaded if they are missing.
"""

import argparse
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from recommended import decision_ms
from serving import real_data
from threadpoolctl import threadpool_limits

from myocore import Layout, Spec
from myocore.common.helper_pool import Helpers
from myocore.evaluation.cache import Cache, default_folder
from myocore.evaluation.helpers import fitting_helpers
from myocore.evaluation.local import LocalRun
from myocore.evaluation.plan import plan
from myocore.evaluation.protocols import Fold
from myocore.findings.analyses.stress import stress_test
from myocore.findings.analyses.target import Target
from myocore.pipelines.adaptation.methods import LABELLED, SELF_TRAIN, UNCALIBRATED
from myocore.pipelines.presets import OURS, ROBUST
from myocore.recordings.dataset import Dataset
from myocore.recordings.importing import import_source
from myocore.recordings.sources import open_source
from myocore.recordings.store import FolderStore
from myocore.standard.catalogue import task_named
from myocore.standard.shelf import Shelf

PUBLISHED = ("3dc", "intensity", "electrode-shift", "multiday")
LAST_DESIGN_SESSION = 90
WINDOWS = ("protocol", "trim_ms", "window_ms", "stride_ms")
CLASSIC = {"features": ["HTD"], "classifiers": ["LDA"]}
Data = tuple[Dataset, FolderStore]
Scores = dict[str, float]
"""By subject."""


@dataclass(frozen=True)
class Bench:
    folder: Path
    scratch: Path
    helpers: Helpers | None

    def whole(self, task: str) -> Data:
        shelf = Shelf(default_folder() / "datasets", lambda stage, share: None)
        entry = task_named(task).entry
        return shelf.imported(entry, Cache(default_folder()), None).dataset, shelf.store(entry)

    def sample(self, name: str, ring: bool = False) -> Data:
        store = FolderStore(self.scratch / name)
        layout = Layout.from_file(self.folder / f"cases/{name}.layout.yaml")
        with open_source(self.folder / f"data/{name}.zip") as files:
            dataset = import_source(files, layout, store).dataset
        return replace(dataset, geometry="ring" if ring else None), store

    def case(self, name: str) -> dict[str, Any]:
        keys = Spec.from_file(self.folder / f"cases/{name}.spec.yaml").to_dict()
        return {key: keys[key] for key in WINDOWS if key in keys}

    def scores(
        self,
        data: Data,
        keys: dict[str, Any],
        metric: str = "balanced_accuracy",
        change: Callable[[Fold], Fold] = lambda fold: fold,
    ) -> Scores:
        """Of the spec's first pipeline."""
        planned = plan(data[0], Spec.parse(keys))
        planned.units = [
            replace(unit, folds=tuple(map(change, unit.folds)))
            for unit in planned.units
            if 0 in unit.pipelines
        ]
        run, found = LocalRun(planned, Cache(default_folder())), defaultdict(list)
        run.compute(data[1], helpers=self.helpers)
        for score in run.scores[0]:
            found[score.subject].append(getattr(score, metric))
        return {subject: fmean(own) for subject, own in found.items()}


def parts(scores: Scores) -> list[float]:
    """The mean over odd-numbered subjects, over the others, and over all."""
    odd = [score for subject, score in scores.items() if int(subject) % 2]
    even = [score for subject, score in scores.items() if not int(subject) % 2]
    return [fmean(some) if some else float("nan") for some in (odd, even, scores.values())]


def row(*cells: object) -> str:
    texts = (f"{100 * cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
    return f"| {' | '.join(texts)} |"


def with_mean(rows: Iterable[list[Any]]) -> Iterator[str]:
    done = []
    for cells in rows:
        done.append(cells[1:])
        yield row(*cells)
    yield row("Mean", *map(fmean, zip(*done, strict=True)))


def tasks(bench: Bench) -> Iterator[str]:
    def measure(name: str) -> list[Any]:
        data, task = bench.whole(name), task_named(name)

        def accuracy(preset: str, **keys: Any) -> Scores:
            return bench.scores(data, task.terms.to_dict() | {"preset": preset} | keys, "accuracy")

        recommended, robust = (parts(accuracy(preset)) for preset in OURS)
        if name == "multiday":
            trained = task.terms.protocol.sides["train"]["session"]
            tested = sorted({trial.session for trial in data[0].trials} - set(trained))
            for part, design in enumerate((True, False)):
                own = [one for one in tested if (int(one) <= LAST_DESIGN_SESSION) == design]
                robust[part] = parts(accuracy(ROBUST, select={"sessions": trained + own}))[2]
        return [f"`{name}`", *robust, recommended[2], max(one.accuracy for one in task.published)]

    yield row("Task", "Design part", "Held-out part", "Whole", "`recommended`", "Best published")
    yield from with_mean(map(measure, PUBLISHED))


def cases(bench: Bench) -> Iterator[str]:
    def measure(file: Path) -> list[Any]:
        name = file.name.removesuffix(".spec.yaml")
        data, keys = bench.sample(name.rpartition("-")[0]), bench.case(name)
        recommended, robust = (parts(bench.scores(data, keys | {"preset": p})) for p in OURS)
        return [name, *robust, *recommended]

    heads = [f"`{preset}`, {part}" for preset in OURS[::-1] for part in ("odd", "even", "all")]
    yield row("Case", *heads)
    yield from with_mean(map(measure, sorted(bench.folder.glob("cases/*.spec.yaml"))))


def _calibrations(bench: Bench) -> Iterator[tuple[str, Data, dict[str, Any], str]]:
    """Each with the label of its rest, if it has one."""
    shift = {"protocol": {"kind": "cross-session", "train": ["training"]}}
    shift = task_named("electrode-shift").terms.to_dict() | shift
    names = task_named("electrode-shift").entry.gesture_names
    [rest] = [label for label, name in names.items() if name.lower() in ("rest", "no motion")]
    days, readings = bench.sample("longterm-myo", True), bench.sample("myo-readings", True)
    for title, data, keys, quiet in [
        ("`electrode-shift`", bench.whole("electrode-shift"), shift, rest),
        ("Long-term Myo, across days", days, "longterm-myo-days", "1"),
        ("Myo readings, across sessions", readings, "myo-readings-sessions", ""),
        ("Myo readings, across people", readings, "myo-readings-subjects", ""),
    ]:
        keys = bench.case(keys) if isinstance(keys, str) else keys
        protocol = keys["protocol"] | {"calibrate": 1, "labelled": False}
        yield title, data, keys | {"protocol": protocol}, quiet


def unlabelled(bench: Bench) -> Iterator[str]:
    heads = ("No calibration", "`self-train`, odd", "Even", "All", "With labels", "No ring stated")
    yield row("Data", *heads, "`recommended`", "`HTD/LDA`", "The first, uncalibrated", "The second")
    for title, data, keys, _ in _calibrations(bench):
        robust, rivals = keys | {"preset": ROBUST}, [keys | {"preset": OURS[0]}, keys | CLASSIC]
        none, adapted, labelled = (
            parts(bench.scores(data, robust | {"adapt": [one]}))
            for one in (UNCALIBRATED, SELF_TRAIN, LABELLED)
        )
        unringed = parts(bench.scores((replace(data[0], geometry=None), data[1]), robust))[2]
        theirs = [
            parts(bench.scores(data, one | {"adapt": [adapt]}))[2]
            for adapt in (SELF_TRAIN, UNCALIBRATED)
            for one in rivals
        ]
        yield row(title, none[2], *adapted, labelled[2], unringed, *theirs)


def _without(share: float) -> Callable[[Fold], Fold]:
    """Some gestures are left out of the calibration, and others in each fold."""

    def change(fold: Fold) -> Fold:
        start, gestures = sum((fold.subject + fold.name).encode()), fold.gestures
        gone = range(start, start + max(1, int(share * len(gestures))))
        lost = {gestures[at % len(gestures)] for at in gone}
        return replace(fold, unlabelled=tuple(t for t in fold.unlabelled if t.gesture not in lost))

    return change


def _mostly(rest: str) -> Callable[[Fold], Fold]:
    """The trial of rest is repeated until it is three quarters of the calibration."""

    def change(fold: Fold) -> Fold:
        quiet = tuple(trial for trial in fold.unlabelled if trial.gesture == rest)
        others = tuple(trial for trial in fold.unlabelled if trial.gesture != rest)
        return replace(fold, unlabelled=others + quiet * 3 * len(others))

    return change


def uneven(bench: Bench) -> Iterator[str]:
    yield row("Data", "One gesture missing", "Half of them missing", "Three quarters rest")
    for title, data, keys, rest in _calibrations(bench):
        changes = [_without(0), _without(0.5), *[_mostly(rest)] * bool(rest)]
        found = [bench.scores(data, keys | {"preset": ROBUST}, change=one) for one in changes]
        yield row(title, *(parts(one)[2] for one in found))


def stress(bench: Bench) -> Iterator[str]:
    """Within the first session of every subject."""
    shown = {"turn": (-1.5, 1.5), "lost": (), "reversed": (), "gain": (0.5, 2), "uneven": (1.5,)}
    shown |= {"noise": (0.3,)}
    yield row("Data", "Pipeline", "As recorded", *(f"{kind} {shown[kind] or ''}" for kind in shown))
    for name, case in (("3dc", "3dc-grid"), ("myo-readings", "myo-readings-sessions")):
        dataset, store = bench.sample(name, True)
        for preset in OURS:
            keys = bench.case(case) | {"preset": preset, "protocol": "within-session"}
            targets = Target.by_subject(plan(dataset, Spec.parse(keys)), store).values()
            found = [stress_test(replace(one, folds=one.folds[:1])) for one in targets]
            cells = [
                fmean(
                    point["balanced_accuracy"]
                    for one in found
                    for point in one["faults"][kind]
                    if not amounts or point["amount"] in amounts
                )
                for kind, amounts in shown.items()
            ]
            plain = fmean(one["untouched"]["balanced_accuracy"] for one in found)
            yield row(name, f"`{preset}`", plain, *cells)


def speed(bench: Bench) -> Iterator[str]:
    for rate_hz in (200, 1000, 2000):
        spent = decision_ms(bench.scratch, rate_hz, ROBUST)
        yield f"One window of 250 ms, a ring of 8 channels, {rate_hz} Hz: {spent:.2f} ms"


def main() -> None:
    tables = {one.__name__: one for one in (speed, tasks, cases, unlabelled, uneven, stress)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=real_data())
    parser.add_argument("--only", nargs="+", choices=tables, default=tables)
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, fitting_helpers(given.jobs) as helpers:
        bench = Bench(given.folder, Path(scratch), helpers)
        for name in given.only:
            with threadpool_limits(1):
                for line in tables[name](bench):
                    print(line, flush=True)
            print()


if __name__ == "__main__":
    main()
