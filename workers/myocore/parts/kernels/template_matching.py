"""How alike a series' runs of `dimension` samples are, and its runs of one sample more.

Each kernel takes a series a row and gives those two numbers, or zeros where the tolerance is 0.
As in LibEMG, each run but the last is compared with every other run. So a pair of runs counts
twice, and once if the last run is in it.
"""

import numpy as np
from numba import njit

from myocore.parts.windows import Array


@njit(cache=True, nogil=True)
def matching_runs(x: Array, tolerances: Array, dimension: int) -> Array:
    """Runs match if no two of their samples are further apart than the tolerance."""
    samples = x.shape[1]
    found = np.zeros((len(x), 2))
    close, matching = np.empty(samples, np.uint8), np.empty(samples, np.uint8)
    for row in range(len(x)):
        series, tolerance = x[row], tolerances[row]
        if tolerance == 0:
            continue
        for lag in range(1, samples):
            later = series[lag:]
            for i in range(len(later)):
                close[i] = matching[i] = abs(series[i] - later[i]) <= tolerance
            for length in range(1, min(dimension + 1, len(later)) + 1):
                newest, count = close[length - 1 : len(later)], 0
                for i in range(len(newest)):
                    matching[i] &= newest[i]
                    count += matching[i]
                if length >= dimension:
                    pairs = (samples - length) * (samples - dimension - 1)
                    counted = 2 * count - matching[len(newest) - 1]
                    found[row, length - dimension] += counted / pairs
    return found


@njit(cache=True, nogil=True)
def similar_runs(x: Array, tolerances: Array, dimension: int, power: int) -> Array:
    """The likeness of two centred runs is exp(−greatest distance ** power / tolerance)."""
    found = np.zeros((len(x), 2))
    for length in range(dimension, dimension + 2):
        count = x.shape[1] - length + 1
        runs = np.empty((count, length))
        for row in range(len(x)):
            if tolerances[row] == 0:
                continue
            for i in range(count):
                mean = x[row, i : i + length].mean()
                for k in range(length):
                    runs[i, k] = x[row, i + k] - mean
            total, scale = 0.0, -1 / tolerances[row]
            for j in range(1, count):
                likeness = 0.0
                for i in range(j):
                    distance = 0.0
                    for k in range(length):
                        distance = max(distance, abs(runs[i, k] - runs[j, k]))
                    likeness += np.exp(distance**power * scale)
                total += likeness if j == count - 1 else 2 * likeness
            found[row, length - dimension] = total / ((count - 1) * (count - 2))
    return found
