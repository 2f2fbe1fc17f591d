"""Training a model on a small made-up dataset, and a pipeline for each registered part."""

import io

import pytest

from myocore.parts.registry import REGISTRIES
from myocore.pipelines.design import Selection
from myocore.trained import model_file
from myocore.trained.inputs import FileHabits
from myocore.trained.model import Model
from myocore.trained.orders import Order, only_pipeline
from myocore.trained.training import train

SMALL = {
    "MLP": {"layers": [12, 8], "epochs": 30, "learning_rate": 0.02},
    "ELM": {"neurons": 20},
    "RF": {"n_estimators": 6},
    "GB": {"n_estimators": 6},
    "GB-EXACT": {"n_estimators": 6},
    "CATBOOST": {"n_estimators": 8, "max_depth": 3},
    "CONVNET": {"filters": 6, "epochs": 1},
    "TCN": {"filters": 4, "epochs": 1},
    "resample": {"to_hz": 700},
    **{name: {"k": 4} for name in ("ANOVA", "CHI2", "MI", "RELIEFF", "ENSEMBLE", "NCA")},
}


def keys_with(part):
    """The spec keys of a small pipeline that holds the part."""
    entry = {part.name: SMALL.get(part.name, {})}
    own = [[entry]] if part.kind == "transform" else [entry]
    return {"features": ["MAV+WL+ZC"], "classifiers": ["SLDA"], f"{part.kind}s": own}


def each_part(*keys):
    parts = [part for key in keys or REGISTRIES for part in REGISTRIES[key]]
    skips = [pytest.mark.skipif(bool(p.unavailable), reason=p.unavailable) for p in parts]
    cases = [pytest.param(p, id=p.name, marks=skip) for p, skip in zip(parts, skips, strict=True)]
    return pytest.mark.parametrize("part", cases)


def trained(dataset, store, spec, select=None, **more):
    chosen = spec.select if select is None else Selection.parse(select)
    order = Order.of(dataset, only_pipeline(spec), spec.first_seed, chosen, **more)
    return Model(train(order, store, FileHabits()))


def as_bytes(model):
    model_file.write(model._contents, file := io.BytesIO())
    return file.getvalue()
