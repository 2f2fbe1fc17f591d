"""A file's channels as one array of samples by channels, with short gaps filled."""

import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocore.common.errors import InputError
from myocore.common.wording import count
from myocore.recordings.importing.notices import Notices
from myocore.recordings.readers import Column, Table, release
from myocore.recordings.store import Signal

MAX_GAP_MS = 50
# At the low rates of FMG, 50 ms is not even one sample.
MAX_GAP_SAMPLES = 5
IN_MEMORY_BYTES = 16_000_000
_BLOCK_VALUES = 1 << 17


def blocks(
    start: int, stop: int, width: int = 1, mapped: Sequence[NDArray[Any]] = ()
) -> Iterator[slice]:
    """Rows in pieces small enough for the processor's cache. Pages of `mapped` are given back."""
    step = max(_BLOCK_VALUES // width, 256)
    for number, first in enumerate(range(start, stop, step), 1):
        yield slice(first, min(first + step, stop))
        for values in mapped if number % 8 == 0 or first + step >= stop else ():
            release(values)


def stretches(marked: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The start and stop of each run of True."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)


def assemble(columns: Sequence[Column], factors: Sequence[float], start: int, stop: int) -> Signal:
    """Rows of the columns, in float32 if nothing is lost by that. Large arrays lie on disk."""
    narrow = all(factor == 1 for factor in factors) and all(
        _fits_float32(column.values[rows])
        for rows in blocks(start, stop, len(columns), [column.values for column in columns])
        for column in columns
    )
    dtype, shape = np.dtype(np.float32 if narrow else np.float64), (stop - start, len(columns))
    if shape[0] * shape[1] * dtype.itemsize <= IN_MEMORY_BYTES:
        signal = np.empty(shape, dtype)
    else:
        with tempfile.TemporaryFile() as file:
            signal = np.memmap(file, dtype, "w+", shape=shape)
    for rows in blocks(start, stop, len(columns), [signal, *(c.values for c in columns)]):
        block = signal[rows.start - start : rows.stop - start]
        for place, column in enumerate(columns):
            block[:, place] = column.values[rows]
        if any(factor != 1 for factor in factors):
            block *= factors
    return signal


def _fits_float32(values: NDArray[Any]) -> bool:
    if np.can_cast(values.dtype, np.float32):
        return True
    with np.errstate(over="ignore"):
        return bool(((values.astype(np.float32) == values) | (values != values)).all())


class GapFiller:
    """Interpolates the short gaps of one file, and refuses long ones."""

    def __init__(self, file: str, table: Table, columns: Sequence[Column], rate_hz: float) -> None:
        self.file, self.table, self.columns = file, table, columns
        self.longest = max(MAX_GAP_SAMPLES, round(MAX_GAP_MS * rate_hz / 1000))

    def fill(self, signal: Signal, first_row: int, notices: Notices) -> None:
        filled, first = 0, len(signal)
        for rows in blocks(0, len(signal), signal.shape[1], [signal]):
            finite = np.isfinite(signal[rows])
            if finite.all():
                continue
            # The margin holds the far side of any gap that is short enough to fill.
            around = signal[max(rows.start - 1, 0) : rows.stop + self.longest + 1]
            offset = first_row + max(rows.start - 1, 0)
            for place in np.flatnonzero(~finite.all(axis=0)).tolist():
                own = rows.stop + first_row - offset
                filled += self._fill(around[:, place], own, offset, self.columns[place].name)
            first = min(first, rows.start + int(finite.all(axis=1).argmin()))
        if filled:
            where = self.table.locate(first_row + first)
            sentence = f"Interpolated {count(filled, 'missing value')}, the first at {where}."
            notices.add(sentence, self.file, "gaps")

    def _fill(self, values: Signal, own: int, offset: int, channel: str) -> int:
        """Fill the gaps that begin within the first `own` values."""
        missing = ~np.isfinite(values)
        gaps = stretches(missing)
        gaps = gaps[gaps[:, 0] < own]
        if (long := gaps[gaps[:, 1] - gaps[:, 0] > self.longest]).size or missing.all():
            where = self.table.locate(offset + (int(long[0, 0]) if long.size else 0))
            raise InputError(
                f"{self.file}, {where}: channel '{channel}' has a gap that is too long to "
                f"interpolate (the most is {self.longest} missing samples in a row). Cut the gap "
                "out, or leave out the file or the channel."
            )
        known, wanted = np.flatnonzero(~missing), np.flatnonzero(missing[: gaps[-1, 1]])
        values[wanted] = np.interp(wanted, known, values[known])
        return len(wanted)
