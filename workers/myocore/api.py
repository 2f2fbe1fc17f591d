"""From files to results in one call."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myocore.common.documents import load_yaml
from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.terms import ANY_MODEL
from myocore.evaluation.cache import Cache, default_folder
from myocore.evaluation.helpers import fitting_helpers
from myocore.evaluation.local import LocalRun
from myocore.evaluation.plan import plan
from myocore.findings.report import run_report
from myocore.pipelines.spec import Spec
from myocore.recordings.importing import Imported, import_source
from myocore.recordings.layout import Layout
from myocore.recordings.sources import open_source
from myocore.recordings.store import FolderStore
from myocore.standard.catalogue import StandardTask, latest_tasks, task_named
from myocore.standard.methods import Methods
from myocore.standard.packing import entry_in
from myocore.standard.running import Runner, failed, suite_report
from myocore.standard.shelf import Shelf
from myocore.trained.orders import Order, only_pipeline

if TYPE_CHECKING:
    from myocore.findings.folds import Folds
    from myocore.trained.model import Model


def evaluate(
    source: str | Path,
    layout: Layout,
    spec: Spec,
    *,
    progress: Callable[[str, float], None] = lambda stage, share: None,
    jobs: int | None = None,
    cache: str | Path | None = None,
) -> dict[str, Any]:
    """Run an experiment on a folder or an archive, on `jobs` cores or all of them.

    Gives `results`, `warnings` and, with two or more subjects, `comparisons`. Scores are kept in
    the folder `cache`, if one is given, and only those that it lacks are computed.
    """
    kept = Cache(Path(cache) if cache else None)

    def prepare(imported: Imported) -> LocalRun:
        planned = plan(imported.dataset, spec)
        planned.warnings[:0] = imported.warnings
        return LocalRun(planned, kept)

    with tempfile.TemporaryDirectory(prefix="myobench-") as scratch, fitting_helpers(jobs) as pool:
        store = FolderStore(Path(scratch))
        with open_source(Path(source)) as files:
            known = kept.imported(key := kept.import_key(files, layout))
            if known and not (run := prepare(known)).units:
                return run_report(run)
            imported = import_source(files, layout, store, progress=_reading(progress), jobs=jobs)
        if not known:
            kept.keep_import(key, imported)
        run = prepare(imported)
        run.compute(store, lambda share: progress("Fitting", share), pool)
        return run_report(run)


def folds(
    source: str | Path,
    layout: Layout,
    spec: Spec | Mapping[str, Any] | str,
    *,
    jobs: int | None = None,
) -> "Folds":
    """The folds of a spec's protocol as arrays, and the scoring of your predictions on them.

    `spec` may be its keys or its YAML, and needs no features or classifiers.
    """
    from myocore.findings.folds import Folds

    if not isinstance(spec, Spec):
        keys = load_yaml(spec) if isinstance(spec, str) else spec
        plain = isinstance(keys, Mapping) and "preset" not in keys
        spec = Spec.parse(ANY_MODEL | dict(keys) if plain else keys)
    store = FolderStore(Path(tempfile.mkdtemp(prefix="myobench-")))
    # The arrays are read from the folder for as long as any fold is in use.
    weakref.finalize(store, shutil.rmtree, store.folder, ignore_errors=True)
    with open_source(Path(source)) as files:
        imported = import_source(files, layout, store, jobs=jobs)
    return Folds(imported.dataset, store, spec, imported.warnings)


def train(
    source: str | Path,
    layout: Layout,
    spec: Spec | Mapping[str, Any] | str,
    *,
    calibration: Mapping[str, Any] | None = None,
    adaptable: bool = False,
    progress: Callable[[str, float | None], None] = lambda stage, share: None,
    jobs: int | None = None,
) -> "Model":
    """Fit the spec's one pipeline on all the trials that its `select` keeps.

    `calibration` names the session that a calibrating pipeline adapts to, in the keys of `select`.
    An `adaptable` model carries its training trials, so that it can `adapt` without labels.
    """
    from myocore.trained import training
    from myocore.trained.inputs import FileHabits
    from myocore.trained.model import Model

    spec = spec if isinstance(spec, Spec) else Spec.parse(spec)
    pipeline = only_pipeline(spec)
    seed = spec.first_seed if pipeline.seed is None else pipeline.seed
    with tempfile.TemporaryDirectory(prefix="myobench-") as scratch:
        store = FolderStore(Path(scratch))
        with open_source(Path(source)) as files:
            imported = import_source(files, layout, store, progress=_reading(progress), jobs=jobs)
            order = Order.of(imported.dataset, pipeline, seed, spec.select, calibration, adaptable)
            with files.file(imported.dataset.recordings[0].path) as example:
                habits = FileHabits.of(layout, example)
        order.warnings[:0] = imported.warnings
        progress("Fitting", None)
        return Model(training.train(order, store, habits))


def _reading(progress: Callable[[str, float], None]) -> Callable[[int, int], None]:
    return lambda done, total: progress("Reading", done / total)


def suite(
    spec: Spec | Mapping[str, Any] | str,
    tasks: Iterable[str] | None = None,
    *,
    archives: Iterable[str | Path] = (),
    progress: Callable[[str, float | None], None] = lambda stage, share: None,
    jobs: int | None = None,
    folder: str | Path | None = None,
    cache: bool = True,
) -> dict[str, Any]:
    """Run a spec's methods on standard tasks, by default all. `spec` may be its keys or its YAML.

    Gives `tasks`, `ranking`, `comparisons` and `warnings`. A task that is unknown or cannot be had
    has an `error`, and if all have, InputError is raised. Datasets and scores are kept in `folder`.
    `archives` are taken in place of downloads.
    """
    methods = Methods.of(spec) if isinstance(spec, Spec) else Methods.parse(spec)
    home = Path(folder) if folder else default_folder()
    shelf, asked = Shelf(home / "datasets", progress), _asked(tasks)
    methods.refuse_adapting()
    for archive in map(Path, archives):
        entry = entry_in(archive)
        try:
            shelf.accept(entry, archive, archive.name)
        except InputError as error:
            if not (waiting := asked.keys() & {task.name for task in entry.tasks}):
                raise
            asked |= dict.fromkeys(waiting, error)
    with fitting_helpers(jobs) as pool:
        runner = Runner(shelf, Cache(home if cache else None), pool, jobs, progress)
        done = [
            runner.run(task, methods) if isinstance(task, StandardTask) else failed(name, task)
            for name, task in asked.items()
        ]
    if all("error" in task for task in done):
        raise InputError("\n".join(dict.fromkeys(task["error"] for task in done)))
    found = suite_report(done, methods.names())
    return found | {"warnings": methods.warnings + found["warnings"]}


def _asked(names: Iterable[str] | None) -> dict[str, StandardTask | InputError]:
    if names is None:
        return {task.name: task for task in latest_tasks()}
    found: dict[str, StandardTask | InputError] = {}
    for name in filter(str.strip, names.split(",") if isinstance(names, str) else names):
        try:
            task = task_named(name)
            found[task.name] = task
        except InputError as error:
            found[name.strip()] = error
    if not found:
        raise InputError("Name one or more tasks, or leave the list out to run them all.", "tasks")
    return found
