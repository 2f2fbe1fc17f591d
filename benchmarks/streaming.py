"""How long after a window's last sample `myobench predict MODEL -` prints its decision.

    ./run exec python benchmarks/streaming.py [--seconds 30] [NAME ...]

A real recording of 8 channels at 1000 Hz is written to the command's input in real time, a row each
millisecond. The clock runs from just before a window's last row is written until its line is read.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from myocore import Model, Spec
from myocore.evaluation.cache import Cache, default_folder
from myocore.standard.catalogue import task_named
from myocore.standard.shelf import Shelf
from myocore.trained.inputs import FileHabits
from myocore.trained.orders import Order, only_pipeline
from myocore.trained.training import train

WINDOW, STRIDE = 200, 25
COMMON = {
    "window_ms": WINDOW,
    "stride_ms": STRIDE,
    "filters": ["bandpass", "notch"],
    "vote": 5,
    "select": {"subjects": [1], "effort": ["Ramp"]},
}
PIPELINES: dict[str, dict[str, Any]] = {
    **{
        f"HTD/{c}": {"features": ["HTD"], "classifiers": [c]}
        for c in ("LDA", "RF", "KNN", "SVM-RBF")
    },
    **{name: {"preset": name} for name in ("recommended", "robust")},
    **{name: {"classifiers": [name]} for name in ("CONVNET", "TCN")},
}


def latencies(model: Path, signal: np.ndarray) -> tuple[np.ndarray, list[Any]]:
    rows = [(",".join(map(repr, row)) + "\n").encode() for row in signal.tolist()]
    command = [Path(sys.executable).with_name("myobench"), "predict", model, "-"]
    pipes: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    taken, said = [], []
    with subprocess.Popen(command, **pipes) as live:
        live.stderr.readline()
        began = time.perf_counter()
        for sample, row in enumerate(rows):
            time.sleep(max(0, began + sample / 1000 - time.perf_counter()))
            sent = time.perf_counter()
            live.stdin.write(row)
            live.stdin.flush()
            if sample + 1 >= WINDOW and (sample + 1 - WINDOW) % STRIDE == 0:
                line = live.stdout.readline()
                taken.append(1000 * (time.perf_counter() - sent))
                said.append(json.loads(line)["gesture"])
        live.communicate()
    return np.array(taken), said


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(PIPELINES))
    parser.add_argument("--seconds", type=int, default=30)
    given, entry = parser.parse_args(), task_named("intensity").entry
    shelf = Shelf(default_folder() / "datasets", lambda *_: None)
    dataset, store = (
        shelf.imported(entry, Cache(default_folder()), None).dataset,
        shelf.store(entry),
    )
    later = [t for t in dataset.trials if t.subject == "1" and t.label("effort") == "50P"]
    signal = np.concatenate([store.get(t.signal) for t in later[::2]])[: 1000 * given.seconds]
    for name in given.names:
        spec = Spec.parse(PIPELINES[name] | COMMON)
        model = Model(
            train(Order.of(dataset, only_pipeline(spec), 0, spec.select), store, FileHabits())
        )
        with tempfile.TemporaryDirectory() as folder:
            model.save(file := Path(folder, "model"))
            taken, said = latencies(file, signal)
        assert said == [one.gesture for one in model.predict(signal)]
        median, high, most = np.percentile(taken, [50, 99, 100])
        print(
            f"{name:14}{len(taken)} windows: median {median:.2f} ms, 99% within {high:.2f} ms, "
            f"longest {most:.2f} ms",
            flush=True,
        )


if __name__ == "__main__":
    main()
