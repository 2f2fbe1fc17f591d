"""A long signal reduced to what a plot can show."""

from itertools import pairwise

import numpy as np
from pydantic import BaseModel

from myocore.recordings.store import Signal

MAX_POINTS = 10_000
MAX_VALUES_READ = 30_000_000


class Envelope(BaseModel):
    """For each channel, the least and greatest value from each of `rows` up to the next.

    Zoomed in far enough, `low` and `high` are the samples themselves. `exact` is false where the
    stretch was so long that only the start of each step was read.
    """

    rows: list[int]
    stop: int
    low: list[list[float]]
    high: list[list[float]]
    exact: bool


def envelope(signal: Signal, start: int, stop: int, points: int) -> Envelope:
    """At most `points` steps over the rows from `start` to `stop` that the signal has."""
    stop = min(max(stop, 0), len(signal))
    start = min(max(start, 0), stop)
    points = min(max(points, 1), MAX_POINTS, stop - start)
    edges = (start + np.arange(points + 1) * (stop - start) // max(points, 1)).tolist()
    most = max(MAX_VALUES_READ // max(points * signal.shape[1], 1), 1)
    low, high = np.empty((2, signal.shape[1], points))
    samples = np.asarray(signal)
    for step, (first, last) in enumerate(pairwise(edges)):
        # NumPy reduces along rows many times faster than across them.
        block = np.ascontiguousarray(samples[first : min(last, first + most)].T)
        low[:, step], high[:, step] = block.min(axis=1), block.max(axis=1)
    exact = stop - start <= most * points
    return Envelope(rows=edges[:-1], stop=stop, low=low.tolist(), high=high.tolist(), exact=exact)
