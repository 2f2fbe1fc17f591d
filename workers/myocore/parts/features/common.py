"""Arithmetic that stays finite, and work that the members of a set have in common."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from myocore.common.errors import InputError
from myocore.parts.registry import Size
from myocore.parts.windows import Array, Windows

Result = TypeVar("Result")


def ratio(above: Array, below: Array) -> Array:
    """above / below, and 0 where `below` is."""
    return above / np.where(below == 0, np.inf, below)


def floored_log(x: Array) -> Array:
    """The natural logarithm, of 1e-12 at least, as in the log detector."""
    return np.log(np.maximum(x, 1e-12))


@dataclass(frozen=True)
class SharedWindows(Windows):
    """Windows that keep the results of `shared` functions. A set makes them for one batch."""

    kept: dict[object, Any] = field(default_factory=dict, init=False)


def shared(function: Callable[[Windows], Result]) -> Callable[[Windows], Result]:
    """Run the function once for all the members of a set. They must not write to its result."""

    @wraps(function)
    def once(w: Windows) -> Result:
        if not isinstance(w, SharedWindows):
            return function(w)
        if function not in w.kept:
            w.kept[function] = function(w)
        return w.kept[function]

    return once


def with_next(operation: np.ufunc, x: Array) -> Array:
    """operation(x[i + 1], x[i]) along the last axis, and 0 in its last place.

    NumPy takes several times longer over many short rows than over one long one.
    """
    found, flat = np.empty(x.shape), x.ravel()
    operation(flat[1:], flat[:-1], out=found.ravel()[:-1])
    found[..., -1] = 0
    return found


@shared
def steps(w: Windows) -> Array:
    """x[i + 1] − x[i], and a 0 after each window's last step."""
    return with_next(np.subtract, w.x)


def total(x: np.ndarray) -> Array:
    """The sum along the last axis. On short rows this is quicker than `sum`."""
    return np.vecdot(x.astype(float, copy=False), np.ones(x.shape[-1]))


def needs_samples(name: str, least: int, size: Size, or_else: str) -> list[str]:
    """Refuse a short window, where the shortest depends on a feature's parameters."""
    if size.samples < least:
        needed = int(np.ceil(1000 * least / size.rate_hz))
        raise InputError(
            f"{name} needs windows of {least} samples or more, and these have {size.samples}. "
            f"Use a window of {needed} ms or more, or {or_else}.",
            "window_ms",
            {"window_ms": needed},
        )
    return []
