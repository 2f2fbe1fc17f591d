"""Records model files of today's format in a new folder here, which every later release must open.

    PYTHONPATH=tests ./run exec python tests/releases/record_models.py

Between them they hold every built-in part. Their signals are simulated.
"""

import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from myocore.parts.registry import REGISTRIES
from myocore.trained.model_file import FORMAT
from support.models import keys_with, trained
from support.synthetic import faint, make_dataset, spec


def pipelines():
    for key in ("filters", "transforms", "classifiers"):
        yield from ((part.name, keys_with(part)) for part in REGISTRIES[key])
    features = [part.name for part in REGISTRIES["features"]]
    for first in range(0, len(features), 10):
        yield (
            f"features-{first}",
            {"features": [features[first : first + 10]], "classifiers": ["SLDA"]},
        )
    yield "robust", {"preset": "robust", "vote": 3, "reject_below": 0.4}


def record(folder, scratch):
    def rounded(*given):
        return (64 * faint(*given)).round()

    sizes = {"subjects": 1, "repetitions": 4, "samples": 600, "rate_hz": 1000.0, "channels": 4}
    dataset, store = make_dataset(scratch, rounded, **sizes)
    signal = np.concatenate(
        [store.get(t.signal)[:400] for t in dataset.trials if t.repetition == "4"]
    )
    np.save(folder / "signal.npy", signal.astype(np.int16))
    lines = []
    for name, keys in pipelines():
        asked = spec(**keys, window_ms=100, stride_ms=50, select={"repetitions": [1, 2, 3]})
        model = trained(replace(dataset, geometry="ring"), store, asked, adaptable=name == "robust")
        model.save(folder / f"{name}.myomodel")
        lines.append(f"{json.dumps(name)}: {json.dumps(model.predict(signal))}")
    (folder / "decisions.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    if (folder := Path(__file__).with_name(f"model-format-{FORMAT}")).exists():
        sys.exit(f"{folder} exists, and a record never changes.")
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        record(folder, Path(scratch))
