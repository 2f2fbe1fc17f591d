"""From files to results in one call."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from myocore.evaluation.cache import Cache
from myocore.evaluation.helpers import fitting_helpers
from myocore.evaluation.local import LocalRun
from myocore.evaluation.plan import plan
from myocore.findings.report import run_report
from myocore.pipelines.spec import Spec
from myocore.recordings.importing import Imported, import_source
from myocore.recordings.layout import Layout
from myocore.recordings.sources import open_source
from myocore.recordings.store import FolderStore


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

    def reading(done: int, total: int) -> None:
        progress("Reading", done / total)

    with tempfile.TemporaryDirectory(prefix="myobench-") as scratch, fitting_helpers(jobs) as pool:
        store = FolderStore(Path(scratch))
        with open_source(Path(source)) as files:
            known = kept.imported(key := kept.import_key(files, layout))
            if known and not (run := prepare(known)).units:
                return run_report(run)
            imported = import_source(files, layout, store, progress=reading, jobs=jobs)
        if not known:
            kept.keep_import(key, imported)
        run = prepare(imported)
        run.compute(store, lambda share: progress("Fitting", share), pool)
        return run_report(run)
