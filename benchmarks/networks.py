"""The networks beside HTD/LDA on the four published tasks, and pre-training on other subjects.

    ./run exec python benchmarks/networks.py [tasks] [pretraining]

It downloads the datasets that are missing, and reuses the scores that `suite` has kept.
"""

import sys
from statistics import fmean, median
from typing import Any

from myocore import Spec
from myocore.evaluation.cache import Cache, default_folder
from myocore.evaluation.helpers import fitting_helpers
from myocore.evaluation.local import LocalRun
from myocore.evaluation.plan import plan
from myocore.standard.catalogue import StandardTask, task_named
from myocore.standard.shelf import Shelf

TASKS = ("3dc", "intensity", "electrode-shift", "multiday")
METHODS = (
    {"features": ["HTD"], "classifiers": ["LDA"]},
    {"classifiers": ["CONVNET"]},
    {"classifiers": ["TCN"]},
)
PRETRAINING = {
    "protocol": {"kind": "cross-subject", "calibrate": 1},
    "select": {"sessions": ["train"], "subjects": list(range(1, 9))},
    "window_ms": 200,
    "stride_ms": 100,
    "features": ["HTD"],
    "classifiers": ["LDA", "CONVNET"],
    "adapt": ["recentre", "rotate+recentre"],
}


def report(task: StandardTask, keys: dict[str, Any]) -> None:
    shelf, cache = Shelf(default_folder() / "datasets", lambda *_: None), Cache(default_folder())
    run = LocalRun(plan(shelf.imported(task.entry, cache, None).dataset, Spec.parse(keys)), cache)
    with fitting_helpers(None) as helpers:
        run.compute(shelf.store(task.entry), helpers=helpers)
    for name, folds in zip(run.plan.names, run.scores, strict=True):
        score, seconds = fmean(f.balanced_accuracy for f in folds), [f.fit_seconds for f in folds]
        times = f"a fit takes {median(seconds):.1f} s, and at most {max(seconds):.1f} s"
        print(f"{task.key:16}{name!s:40}{score:7.1%}  {times}", flush=True)


if __name__ == "__main__":
    asked = sys.argv[1:] or ["tasks", "pretraining"]
    for task in map(task_named, TASKS if "tasks" in asked else ()):
        for method in METHODS:
            report(task, task.terms.to_dict() | method)
    if "pretraining" in asked:
        report(task_named("3dc"), PRETRAINING)
