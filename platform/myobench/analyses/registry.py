"""The kinds of analysis.

A kind is one decorated function in a module of `kinds`:

    @kind("ranking", title="Ranking")
    def ranking(experiment: Experiment, progress: Progress, *, level: float = 0.95) -> Answer:
        '''Which pipelines are significantly worse than the best?'''

Its keyword-only arguments are its typed parameters, and a default of `REQUIRED` means there is
none. It gives JSON, or raises InputError with the reason. The web process imports these modules
too, so heavy libraries are imported inside the functions.
"""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from myobench.analyses import kinds
from myobench.experiments.models import Experiment
from myocore.common.errors import unknown
from myocore.parts.registry import Function, Part

REQUIRED: Any = ...

Answer = dict[str, Any]
Progress = Callable[[float], None]
"""Call it between steps with the share that is done. It raises if the work is no longer wanted."""


@dataclass(frozen=True, kw_only=True)
class Kind(Part):
    title: str
    settle: Callable[[Experiment, dict[str, Any]], dict[str, Any]] | None = None
    """Runs before anything is queued. Gives the parameters with any defaults that depend on the
    experiment, so that one question has one spelling, or raises InputError to refuse."""
    pool: str = ""
    """`module:function` that makes one answer of the subjects' own, for `all_subjects`."""
    pooled_key: str = ""
    """A key that `pool` needs and older results lack. Those are computed again for it."""


_added: dict[str, Kind] = {}


def kind(name: str, **traits: Any) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        if name in _added:
            raise RuntimeError(f"Two analyses are registered as {name}")
        _added[name] = Kind(kind="analysis", name=name, function=function, **traits)
        return function

    return register


@cache
def all_kinds() -> dict[str, Kind]:
    for module in pkgutil.iter_modules(kinds.__path__):
        importlib.import_module(f"{kinds.__name__}.{module.name}")
    return _added


def kind_named(name: str) -> Kind:
    if name not in all_kinds():
        raise unknown("analysis", name, all_kinds(), "kind")
    return all_kinds()[name]
