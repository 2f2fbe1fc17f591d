"""The named arrays of a MATLAB, NumPy or HDF5 file, and the choice of the signal among them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocore.common.errors import unknown
from myocore.common.ordering import natural_key
from myocore.common.wording import listing
from myocore.recordings.readers.names import kind_of, role_of
from myocore.recordings.readers.request import Request

MAX_VARIABLES = 20_000

_NOT_SIGNALS = ("t", "ts", "y")
_SIGNAL_NAMES = (r"(raw_?)?s?emg(_?(data|signals?|raw))?", r".*[ef]mg.*", r"data|signals?|x")


@dataclass
class Variable:
    """`shape` leaves out axes of length 1. A `field` is a column of a table of records."""

    name: str
    shape: tuple[int, ...]
    is_text: bool
    load: Callable[[], NDArray[Any]]
    is_field: bool = False
    is_attribute: bool = False

    @property
    def leaf(self) -> str:
        return re.split(r"[./]", self.name)[-1]

    @property
    def owner(self) -> str:
        return self.name.removesuffix(self.leaf)

    @property
    def length(self) -> int:
        return max(self.shape, default=1)

    def values(self) -> NDArray[Any]:
        return self.load().reshape(self.shape)


def variables_in(
    name: str, shape: tuple[int, ...], dtype: np.dtype[Any], load: Callable[[], NDArray[Any]]
) -> list[Variable]:
    """An array as a variable, or as one for each field. None if it is empty or of no use."""
    if 0 in shape:
        return []
    if dtype.names:
        whole = cache(load)
        fields = [
            variable
            for key in dtype.names
            for variable in variables_in(
                f"{name}.{key}",
                shape + dtype[key].shape,
                dtype[key].base,
                partial(lambda key: whole()[key], key),
            )
        ]
        for variable in fields:
            variable.is_field = True
        return fields
    squeezed = tuple(length for length in shape if length != 1)
    return [Variable(name, squeezed, dtype.kind in "SU", load)] if dtype.kind in "biufSU" else []


def known_array(name: str, values: NDArray[Any]) -> list[Variable]:
    is_text = values.dtype.hasobject and all(isinstance(v, str | bytes) for v in values.flat)
    return variables_in(
        name, values.shape, np.dtype(str) if is_text else values.dtype, lambda: values
    )


def choose_signal(request: Request, variables: list[Variable]) -> tuple[list[Variable], list[str]]:
    """The signal, which is one matrix or some vectors, and the names of all that could be it."""
    if len(variables) > MAX_VARIABLES:
        raise request.error(f"there are over {MAX_VARIABLES:,} variables. Save the signal alone.")
    arrays = [v for v in variables if v.shape and not v.is_text and not v.is_attribute]
    candidates = [
        v for v in arrays if role_of(v.leaf) == "signal" and v.leaf.lower() not in _NOT_SIGNALS
    ] or [v for v in arrays if v.leaf == "y"]
    chosen = _named(request, arrays) if request.signal else _evident(request, candidates)
    if len(chosen) > 1:
        return chosen, []
    others = [v.name for v in candidates if v is not chosen[0] and len(v.shape) < 3]
    return chosen, [chosen[0].name, *others]


def _named(request: Request, arrays: list[Variable]) -> list[Variable]:
    def plain(name: str) -> str:
        return name.replace("/", ".").strip(".").casefold()

    wanted = plain(request.signal or "")
    for found in (
        [v for v in arrays if v.name == request.signal],
        [v for v in arrays if wanted in (plain(v.name), plain(v.leaf))],
    ):
        if len(found) == 1:
            return found
    if group := [v for v in arrays if plain(v.owner) == wanted]:
        return _evident(request, [v for v in group if role_of(v.leaf) == "signal"])
    error = unknown("signal variable", request.signal, (v.name for v in arrays))
    raise request.error(str(error), field="signal")


def _evident(request: Request, candidates: list[Variable]) -> list[Variable]:
    if not candidates:
        raise request.error("there is no array of samples in the file itself. Save one in it.")
    longest = max(v.length for v in candidates)
    long = [v for v in candidates if 20 * v.length > longest]
    if _are_channels(long):
        return long if long[0].is_field else sorted(long, key=lambda v: natural_key(v.name))
    named = ([v for v in long if re.fullmatch(name, v.leaf.lower())] for name in _SIGNAL_NAMES)
    for found in (*named, long, [v for v in long if len(v.shape) > 1 and v.length == longest]):
        if len(found) == 1:
            return found
        if found and found is not long:
            break
    described = (f"{v.name} ({' × '.join(map(str, v.shape))})" for v in long)
    raise request.error(
        f"the signal could be {listing(described, 12, 'or')}. Set `signal` to one of them.",
        field="signal",
    )


def _are_channels(found: list[Variable]) -> bool:
    """Vectors of one length that are fields of a table, or are named as channels: ch1, emg_a."""
    if len({(v.shape, v.owner) for v in found}) > 1 or len(found[0].shape) > 1:
        return False
    numbered = all(re.fullmatch(r"(ch|chan|channel|sensor|a)_?\d+", v.leaf.lower()) for v in found)
    return numbered or all(v.is_field or kind_of(v.leaf, v.owner) for v in found)
