"""What was learned, as JSON that points at arrays. Only the kinds listed here are ever built.

Their names and fields are part of the model file's format. To change one, raise `model_file.FORMAT`
and convert the old kind as it is read.
"""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from importlib import import_module
from typing import Any

import numpy as np

_HOMES = {
    "parts.features.levels": "Levels",
    "parts.features.covariance": "Reference",
    "parts.features.dead_channels": "Mender",
    "parts.features.steady": "Baseline Learned",
    "parts.estimators.blend": "Blend",
    "parts.estimators.qda": "ShrunkQDA",
    "parts.estimators.umap": "SupervisedUMAP",
    "parts.networks.forward": "Convolution Network",
    "pipelines.normalizer": "Normalizer",
    "pipelines.turning": "TurnGate",
    "trained.plain.transforms": "Scaling Projection Selection",
    "trained.plain.classifiers": (
        "Perceptron RadialNetwork DeepNetwork NaiveBayes Neighbours SupportVectors"
    ),
    "trained.plain.trees": "Trees",
    "trained.examples": "Examples",
    "trained.levels": "TrainedRange",
}
_MODULES = {kind: f"myocore.{home}" for home, kinds in _HOMES.items() for kind in kinds.split()}
_ATTRIBUTES = {
    "Blend": "n_features_in_ classes_ coef_ intercept_ layers_",
    "ShrunkQDA": "n_features_in_ classes_ log_priors_ means_ scale_ shapes_",
    "SupervisedUMAP": "n_features_in_ neighbours metric rows_ embedding_ forces_ seed_",
}
"""Of the kinds that are estimators, and not dataclasses."""
NUMBERS = "biuf"


class NotPlain(TypeError):
    """A value that the format has no place for."""


def encode(value: Any, keep: Callable[[np.ndarray], int]) -> Any:
    """`keep` stores an array, and gives its number."""
    kind = type(value).__name__
    if isinstance(value, np.generic) and value.dtype.kind in NUMBERS:
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return {"number": str(value)}
    if value is None or type(value) in (bool, int, float, str):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in NUMBERS:
        return {"array": keep(value)}
    if type(value) is list:
        return [encode(one, keep) for one in value]
    if type(value) is tuple:
        return {"tuple": encode(list(value), keep)}
    if type(value) is dict and all(type(key) is str for key in value):
        return {"mapping": {key: encode(one, keep) for key, one in value.items()}}
    if _MODULES.get(kind) == type(value).__module__:
        own = {name: encode(getattr(value, name), keep) for name in _names(type(value))}
        return {"kind": kind, "fields": own}
    raise NotPlain(kind)


def decode(written: Any, array: Callable[[int], np.ndarray]) -> Any:
    match written:
        case list():
            return [decode(one, array) for one in written]
        case {"number": text}:
            return float(text)
        case {"array": int(number)}:
            return array(number)
        case {"tuple": list(items)}:
            return tuple(decode(items, array))
        case {"mapping": dict(items)}:
            return {key: decode(one, array) for key, one in items.items()}
        case {"kind": str(kind), "fields": dict(own)}:
            made = getattr(import_module(_MODULES[kind]), kind)
            return _built(made, {name: decode(own[name], array) for name in _names(made)})
        case dict():
            raise ValueError("a value is of no known kind")
    return written


def _names(kind: type) -> list[str]:
    if is_dataclass(kind):
        return [one.name for one in fields(kind)]
    return _ATTRIBUTES[kind.__name__].split()


def _built(kind: type, values: dict[str, Any]) -> Any:
    if is_dataclass(kind):
        return kind(**values)
    vars(estimator := kind()).update(values)
    if "embedding_" in values:
        # Compiled loops read these, and check no index.
        rows, places = values["rows_"], values["embedding_"]
        if rows.shape != (len(places), values["n_features_in_"]) or values["neighbours"] < 1:
            raise ValueError("an embedding does not fit its rows")
    return estimator
