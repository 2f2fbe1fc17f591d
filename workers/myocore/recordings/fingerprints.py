"""Marks by which the same samples are known again, under any name.

A mark is a hash of how one channel moves in 48 steps: how each step compares with the one before
in size and direction. So it survives other channels, another cut, another unit or offset,
reversed leads and repeated rows. It does not survive filtering or resampling. No sample can be had
from it. Marks are stored, so what is hashed here must never change.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_64_intdigest

from myocore.recordings.readers.spill import blocks
from myocore.recordings.store import Signal

Marks = NDArray[np.uint64]
PLACED = np.dtype([("mark", "<u8"), ("row", "<u8")])
MATCH = 2
"""So many shared marks mean shared samples. One could be chance."""

_STEPS, _VARIETY = 48, 8
_ONE_IN, _PER_TRIAL = 512, 4
_ROWS_APART = 64
_ODD = 0x9E3779B97F4A7C15


def fingerprint(signal: Signal, spans: Sequence[tuple[int, int]]) -> np.ndarray:
    """Some of its marks with their rows, in order. Each trial's span has a few of each channel."""
    found, first = [np.empty(0, PLACED)], 0
    for block in blocks(signal):
        own = np.array(spans, int).reshape(-1, 2) - first
        own = own[(own[:, 1] > 0) & (own[:, 0] < len(block))]
        for channel in block.T:
            found.append(chosen := _choose(*_every_mark(channel), own))
            chosen["row"] += first
        first += len(block)
    placed = np.concatenate(found)
    return placed[np.argsort(placed["row"], kind="stable")]


def _every_mark(values: np.ndarray) -> tuple[Marks, np.ndarray]:
    steps = np.diff(values.astype(float))
    rows = np.flatnonzero(steps)
    if len(rows) <= _STEPS:
        return np.empty(0, np.uint64), rows[:0]
    steps = steps[rows]
    # The fraction keeps the simple ratios of whole numbers away from the edges of the bins.
    sizes = np.floor(8 * np.diff(np.log2(np.abs(steps))) + 0.318).astype(np.int64)
    symbols = (2 * sizes + np.diff(steps > 0)).view(np.uint64)
    marks, seen, length = _mixed(symbols), np.uint64(1) << (symbols % np.uint64(61)), 1
    while length < _STEPS:
        more = min(length, _STEPS - length)
        marks = marks[:-more] * np.uint64(pow(_ODD, more, 2**64)) + marks[more:]
        seen, length = seen[:-more] | seen[more:], length + more
    # A counter, or a quiet channel that flickers between a few values, is alike in any recording.
    varied = np.bitwise_count(seen) >= _VARIETY
    return _mixed(marks[varied]), rows[_STEPS // 2 :][: len(marks)][varied]


def _mixed(numbers: Marks) -> Marks:
    numbers = (numbers ^ (numbers >> np.uint64(31))) * np.uint64(_ODD)
    return (numbers ^ (numbers >> np.uint64(29))) * np.uint64(_ODD)


def _choose(marks: Marks, rows: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """The lowest marks, so that two cuts of one signal choose the same ones."""
    keep = marks < 2**64 // _ONE_IN
    for start, stop in np.searchsorted(rows, spans):
        if stop > start:
            own, most = marks[start:stop], min(_PER_TRIAL, stop - start) - 1
            keep[start:stop] |= own <= np.partition(own, most)[most]
    distinct, places, times = np.unique(marks[keep], return_index=True, return_counts=True)
    # What repeats within a channel, such as a test tone, may be in other recordings too.
    chosen = np.empty(np.sum(times == 1), PLACED)
    chosen["mark"], chosen["row"] = distinct[times == 1], rows[keep][places[times == 1]]
    return chosen


def without_common(recordings: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The fingerprints of one dataset, less what three or more of them share. That is a channel
    such as a target to follow, which is the same whoever is recorded."""
    every = np.concatenate([np.empty(0, np.uint64), *(np.unique(p["mark"]) for p in recordings)])
    marks, times = np.unique(every, return_counts=True)
    if not len(common := marks[times > 2]):
        return list(recordings)
    return [placed[~_among(placed["mark"], common)] for placed in recordings]


def marks_within(placed: np.ndarray, start: int, stop: int) -> Marks:
    first, last = np.searchsorted(placed["row"], np.array([start, stop], np.uint64))
    return placed["mark"][first:last]


def position_marks(name: str, start: int, stop: int) -> Marks:
    """For rows of something with a known identity, such as a file, whatever channels were read."""
    rows = np.arange(-(-start // _ROWS_APART) * _ROWS_APART, stop, _ROWS_APART, dtype=np.uint64)
    whole = [xxh3_64_intdigest(f"{name} {start} {stop} {n}".encode()) for n in range(MATCH)]
    seed = np.uint64(xxh3_64_intdigest(name.encode()))
    return np.concatenate([_mixed(rows + seed), np.array(whole, np.uint64)])


def joined(marks: Iterable[Marks]) -> Marks:
    """Sorted, and each once."""
    return np.unique(np.concatenate([np.empty(0, np.uint64), *marks]))


def matches(marks: Marks, known: Marks) -> bool:
    """Whether they share samples. `known` comes from `joined`."""
    return bool(len(known)) and len(set(marks[_among(marks, known)].tolist())) >= MATCH


def _among(marks: Marks, known: Marks) -> np.ndarray:
    return known[np.minimum(np.searchsorted(known, marks), len(known) - 1)] == marks
