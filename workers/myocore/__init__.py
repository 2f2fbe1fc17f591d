"""The science of MyoBench as a plain library. The names in `__all__` are its public surface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from myocore.api import evaluate, folds, suite, train
    from myocore.common.errors import InputError
    from myocore.parts.plugins import load_plugin
    from myocore.parts.registry import CLASSIFIERS, FEATURES, FILTERS, TRANSFORMS
    from myocore.parts.windows import Array, Columns, Windows
    from myocore.pipelines.spec import Spec
    from myocore.recordings.layout import Layout
    from myocore.trained.model import Model

__all__ = [
    "CLASSIFIERS",
    "FEATURES",
    "FILTERS",
    "TRANSFORMS",
    "Array",
    "Columns",
    "InputError",
    "Layout",
    "Model",
    "Spec",
    "Windows",
    "evaluate",
    "folds",
    "load_plugin",
    "suite",
    "train",
]

_HOMES = {
    "InputError": "common.errors",
    "Layout": "recordings.layout",
    "Spec": "pipelines.spec",
    "Model": "trained.model",
    "load_plugin": "parts.plugins",
    **dict.fromkeys(("evaluate", "folds", "suite", "train"), "api"),
    **dict.fromkeys(("CLASSIFIERS", "FEATURES", "FILTERS", "TRANSFORMS"), "parts.registry"),
    **dict.fromkeys(("Array", "Columns", "Windows"), "parts.windows"),
}


def __getattr__(name: str) -> Any:
    """Imported on first use, so that one module can be had without all the others."""
    if name not in _HOMES:
        raise AttributeError(f"module 'myocore' has no attribute '{name}'")
    return getattr(import_module(f"myocore.{_HOMES[name]}"), name)
