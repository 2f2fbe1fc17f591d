"""How much each column says about the class. Higher is better.

Every function takes columns that span 0 to 1, and classes numbered from 0 with none missing.
scikit-learn is the tests' reference. Its mutual information builds a search tree for each column
and class, and there are thousands of columns here.
"""

import numpy as np
from scipy.special import digamma

from myocore.parts.kernels.relevance import crowding, manhattan, weighted_gaps
from myocore.parts.windows import Array

_BLOCK = 128


def _class_sums(x: Array, codes: np.ndarray) -> tuple[Array, Array, Array]:
    """Each class's sums, what they would be if class made no difference, and its size."""
    members = np.eye(codes.max() + 1)[codes].T
    sums, sizes = members @ x, members.sum(axis=1, keepdims=True)
    return sums, sizes * sums.sum(axis=0) / len(x), sizes


def correlation_ratio(x: Array, codes: np.ndarray) -> Array:
    """The root of the share of variance that lies between the classes."""
    sums, expected, sizes = _class_sums(x, codes)
    between = (np.square(sums - expected) / sizes).sum(axis=0)
    total = np.einsum("ij,ij->j", x, x) - sums.sum(axis=0) ** 2 / len(x)
    return np.sqrt(np.minimum(between / total, 1))


def anova(x: Array, codes: np.ndarray) -> Array:
    """The F statistic, kept finite for a column that is constant within each class."""
    explained, classes = np.square(correlation_ratio(x, codes)), codes.max() + 1
    freedom = max(len(x) - classes, 1) / max(classes - 1, 1)
    return freedom * explained / np.maximum(1 - explained, 1e-12)


def chi_square(x: Array, codes: np.ndarray) -> Array:
    sums, expected, _ = _class_sums(x, codes)
    return (np.square(sums - expected) / expected).sum(axis=0)


def mutual_information(x: Array, codes: np.ndarray, neighbours: int, seed: int) -> Array:
    """In nats, by the nearest-neighbour estimate of scikit-learn's mutual_info_classif."""
    found = np.zeros(x.shape[1])
    rows = np.flatnonzero(np.bincount(codes)[codes] > 1)
    if not len(rows):
        return found
    codes = np.unique(codes[rows], return_inverse=True)[1]
    sizes = np.bincount(codes)[codes]
    ceiling = digamma(len(rows)) + np.mean(
        digamma(np.minimum(neighbours, sizes - 1)) - digamma(sizes)
    )
    weights = digamma(np.maximum(np.arange(len(rows) + 1), 1))
    # The estimate assumes that no two values are equal, and counts and flags are full of ties.
    jitter = 1e-12 * np.random.default_rng(seed).standard_normal(len(rows))
    for first in range(0, x.shape[1], _BLOCK):
        block = slice(first, first + _BLOCK)
        columns = np.ascontiguousarray(x[rows, block].T) + jitter
        found[block] = ceiling - crowding(columns, np.argsort(columns), codes, neighbours, weights)
    return np.maximum(found, 0)


def relieff(x: Array, codes: np.ndarray, neighbours: int, anchors: int, seed: int) -> Array:
    """The mean gap to the nearest rows of the other classes, less that to those of a row's own.

    It is averaged over `anchors` random rows, or all if there are fewer. Classes weigh the same.
    """
    table = np.ascontiguousarray(x, dtype=np.float32)
    chosen = np.random.default_rng(seed).permutation(len(x))[:anchors]
    classes = [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
    found = np.zeros(x.shape[1])
    for first in range(0, len(chosen), _BLOCK):
        rows = chosen[first : first + _BLOCK]
        lines = np.arange(len(rows))
        distances = manhattan(table, rows)
        distances[lines, rows] = np.inf
        weights = np.zeros(distances.shape)
        for code, members in enumerate(classes):
            nearest = members[np.argsort(distances[:, members], kind="stable")[:, :neighbours]]
            # In a small class a row is among its own nearest. Its gap is 0, and it is not counted.
            hit = -1 / max(min(neighbours, len(members) - 1), 1)
            miss = 1 / (nearest.shape[1] * max(len(classes) - 1, 1))
            weights[lines[:, None], nearest] = np.where(codes[rows] == code, hit, miss)[:, None]
        found += weighted_gaps(table, rows, weights)
    return found / len(chosen)
