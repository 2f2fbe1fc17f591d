"""The loops of UMAP: exact nearest neighbours, and the descent that lays points out."""

import numpy as np
from numba import njit

from myocore.parts.windows import Array

_NEGATIVE_SAMPLES = 5
_LARGEST_MOVE = 4.0


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def nearest(rows: np.ndarray, known: np.ndarray, count: int) -> tuple[np.ndarray, Array]:
    """Each row's nearest known rows and their squared distances; of equals, the first.

    A matrix product would be quicker on wide tables, but its rounding depends on the batch.
    """
    found = np.zeros((len(rows), count), np.int64)
    squares = np.full((len(rows), count), np.inf)
    for i in range(len(rows)):
        for j in range(len(known)):
            total = np.float32(0)
            for column in range(rows.shape[1]):
                gap = rows[i, column] - known[j, column]
                total += gap * gap
            place = count - 1
            if total < squares[i, place]:
                while place and total < squares[i, place - 1]:
                    squares[i, place], found[i, place] = squares[i, place - 1], found[i, place - 1]
                    place -= 1
                squares[i, place], found[i, place] = total, j
    return found, squares


@njit(cache=True, nogil=True)
def descend(
    points: Array,
    others: Array,
    edges: tuple[np.ndarray, np.ndarray, Array],
    forces: tuple[float, float, float],
    epochs: int,
    rate: float,
    mutual: bool,
    seed: int,
) -> None:
    """Move `points` in place: along their edges to `others`, and away from random others.

    An edge acts in a share of the epochs equal to its strength. If `mutual`, it moves both ends.
    """
    heads, tails, strengths = edges
    a, b, repulsion = forces
    np.random.seed(seed)
    for epoch in range(epochs):
        pace = rate * (1 - epoch / epochs)
        for edge in range(len(heads)):
            if int((epoch + 1) * strengths[edge]) == int(epoch * strengths[edge]):
                continue
            i = heads[edge]
            for draw in range(1 + _NEGATIVE_SAMPLES):
                j = int(np.random.random() * len(others)) if draw else tails[edge]
                square = 0.0
                for axis in range(points.shape[1]):
                    square += (points[i, axis] - others[j, axis]) ** 2
                if square == 0:
                    continue
                power = a * square**b
                if draw:
                    force = 2 * b * repulsion / ((0.001 + square) * (1 + power))
                else:
                    force = -2 * b * power / (square * (1 + power))
                for axis in range(points.shape[1]):
                    move = force * (points[i, axis] - others[j, axis])
                    move = pace * min(max(move, -_LARGEST_MOVE), _LARGEST_MOVE)
                    points[i, axis] += move
                    if mutual and not draw:
                        others[j, axis] -= move
