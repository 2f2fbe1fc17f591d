"""The loops of the mutual information and ReliefF rankers."""

import numpy as np
from numba import njit

from myocore.parts.windows import Array

_TILE = 16


@njit(cache=True, nogil=True)
def crowding(
    columns: Array, orders: np.ndarray, codes: np.ndarray, neighbours: int, weights: Array
) -> Array:
    """For each column, given as a row, the mean of weights[m] over its values.

    m counts the values of any class that are nearer than the k-th nearest of the value's own.
    `orders` sorts each column, and every class has two values at least.
    """
    count, sizes = len(codes), np.bincount(codes)
    # Infinite ends around the column and each class save the loops their bounds checks.
    starts = np.cumsum(sizes + neighbours) - sizes
    grouped = np.full(count + (len(sizes) + 1) * neighbours, np.inf)
    ordered, places = np.full(count + 2, np.inf), np.empty(count, np.int64)
    ordered[0] = -np.inf
    found = np.empty(len(columns))
    for column in range(len(columns)):
        order, free = orders[column], starts.copy()
        for i in range(count):
            code = codes[order[i]]
            ordered[i + 1] = grouped[free[code]] = columns[column, order[i]]
            places[i] = free[code]
            free[code] += 1
        total = 0.0
        for i in range(count):
            value, place, radius = ordered[i + 1], places[i], np.inf
            k = min(neighbours, sizes[codes[order[i]]] - 1)
            for first in range(place - k, place + 1):
                radius = min(radius, max(abs(value - grouped[first]), grouped[first + k] - value))
            below, above = np.uint64(i), np.uint64(i + 2)
            while value - ordered[below] < radius:
                below -= np.uint64(1)
            while ordered[above] - value < radius:
                above += np.uint64(1)
            total += weights[np.int64(above - below) - 1]
        found[column] = total / count
    return found


@njit(cache=True, nogil=True, fastmath=True)
def manhattan(x: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    """The distance from each anchor row to every row."""
    found = np.empty((len(anchors), len(x)), np.float32)
    # A tile of anchors stays in the CPU's cache while the table streams past once.
    for first in range(0, len(anchors), _TILE):
        for row in range(len(x)):
            for index in range(first, min(first + _TILE, len(anchors))):
                one, other, total = x[anchors[index]], x[row], np.float32(0)
                for column in range(len(one)):
                    total += abs(one[column] - other[column])
                found[index, row] = total
    return found


@njit(cache=True, nogil=True)
def weighted_gaps(x: np.ndarray, anchors: np.ndarray, weights: Array) -> Array:
    """For each column, the sum of weights[anchor, row] × the two rows' absolute difference."""
    found = np.zeros(x.shape[1])
    for index in range(len(anchors)):
        for row in np.flatnonzero(weights[index]):
            one, other, weight = x[anchors[index]], x[row], weights[index, row]
            for column in range(len(found)):
                found[column] += weight * abs(one[column] - other[column])
    return found
