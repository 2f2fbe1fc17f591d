"""The loops of NCA: weighted city-block distances between two sets of rows, and their gradient."""

import numpy as np
from numba import njit

# So many columns of every anchor stay in the CPU's cache while the other rows pass by.
_TILE = 1024


@njit(cache=True, nogil=True, fastmath=True)
def distances(
    x: np.ndarray, anchors: np.ndarray, others: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Anchors by others: the sum over columns of weight × abs(difference)."""
    found = np.zeros((len(anchors), len(others)))
    for start in range(0, x.shape[1], _TILE):
        tile = weights[start : start + _TILE]
        for j in range(len(others)):
            other = x[others[j], start : start + _TILE]
            for i in range(len(anchors)):
                anchor = x[anchors[i], start : start + _TILE]
                total = np.float32(0)
                for column in range(len(tile)):
                    total += tile[column] * abs(anchor[column] - other[column])
                found[i, j] += total
    return found


@njit(cache=True, nogil=True, fastmath=True)
def pulled_differences(
    x: np.ndarray, anchors: np.ndarray, others: np.ndarray, pulls: np.ndarray
) -> np.ndarray:
    """For each column, the sum over anchors and others of pull × abs(difference)."""
    found = np.zeros(x.shape[1], np.float32)
    for start in range(0, x.shape[1], _TILE):
        tile = found[start : start + _TILE]
        for j in range(len(others)):
            other = x[others[j], start : start + _TILE]
            for i in range(len(anchors)):
                pull = pulls[i, j]
                if pull != 0:
                    anchor = x[anchors[i], start : start + _TILE]
                    for column in range(len(tile)):
                        tile[column] += pull * abs(anchor[column] - other[column])
    return found
