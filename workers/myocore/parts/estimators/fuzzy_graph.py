"""The weighted neighbour graph that supervised UMAP lays out."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from myocore.parts.windows import Array

_TOLERANCE = 1e-5


def memberships(distances: Array, radius: Array | float) -> Array:
    """exp(−(distance − radius) / width), a row's width making all but its first sum to log2(k)."""
    beyond = np.maximum(distances - radius, 0)
    target, floor = np.log2(distances.shape[1]), 1e-3 * distances.mean(axis=1)
    low, width, high = np.zeros(len(beyond)), np.ones(len(beyond)), np.full(len(beyond), np.inf)
    for _ in range(64):
        excess = np.exp(-beyond[:, 1:] / width[:, None]).sum(axis=1) - target
        low, high = np.where(excess < 0, width, low), np.where(excess > 0, width, high)
        halved = np.where(np.isinf(high), 2 * width, (low + high) / 2)
        width = np.where(np.abs(excess) < _TOLERANCE, width, halved)
    return np.exp(-beyond / np.maximum(width, floor)[:, None])


def _directed(neighbours: np.ndarray, distances: Array) -> csr_array:
    """Edges to each row's neighbours, at full strength as far as the nearest that differs."""
    count, each = neighbours.shape
    radius = np.where(distances > 0, distances, np.inf).min(axis=1, keepdims=True)
    strengths = memberships(distances, radius).ravel()
    heads, tails = np.repeat(np.arange(count), each), neighbours.ravel()
    kept = (heads != tails) & (strengths > 0)
    return csr_array((strengths[kept], (heads[kept], tails[kept])), shape=(count, count))


def _label_graph(codes: np.ndarray, each: int) -> csr_array:
    """Neighbours by Euclidean distance between label numbers; of equals, the first rows."""
    by_label = [np.argsort(np.abs(codes - code), kind="stable")[:each] for code in np.unique(codes)]
    neighbours = np.array(by_label)[codes]
    return _directed(neighbours, np.abs(codes[neighbours] - codes[:, None]).astype(float))


def _either_way(graph: csr_array) -> csr_array:
    return graph + graph.T - graph * graph.T


def supervised_graph(
    neighbours: np.ndarray, distances: Array, codes: np.ndarray, target_weight: float
) -> coo_array:
    """The fuzzy intersection of the graph of the data with that of the labels, numbered from 0."""
    data = _either_way(_directed(neighbours, distances))
    labels = _label_graph(codes, neighbours.shape[1])
    heads, tails = (data + labels).nonzero()
    # An edge that one graph lacks is weak in it rather than absent, as in umap-learn.
    near = np.maximum(data[heads, tails], max(data.data.min() / 2, 1e-8))
    alike = np.maximum(labels[heads, tails], np.clip(labels.data.min() / 2, 1e-8, 1e-4))
    larger = max(target_weight, 1 - target_weight)
    strengths = near ** ((1 - target_weight) / larger) * alike ** (target_weight / larger)
    strongest = np.zeros(len(codes))
    np.maximum.at(strongest, heads, strengths)
    joined = csr_array((strengths / strongest[heads], (heads, tails)), shape=data.shape)
    return _either_way(joined).tocoo()
