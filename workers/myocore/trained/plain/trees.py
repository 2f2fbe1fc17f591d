"""Trees of every library, as one set of arrays."""

import json
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import softmax

from myocore.parts.windows import Array
from myocore.trained.plain.classifiers import ByChance, each_gesture

_VALUES = 2**21
_LARGEST = float(np.finfo(np.float32).max)


class Tree(NamedTuple):
    """By node, the root first. A child comes after its parent, and a leaf's children are −1."""

    children: np.ndarray
    columns: np.ndarray
    thresholds: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Trees(ByChance):
    """A window goes to a node's first child if its column is at most the threshold."""

    roots: np.ndarray
    children: np.ndarray
    """Nodes by two. A leaf is its own child."""
    columns: np.ndarray
    thresholds: Array
    leaves: np.ndarray
    """Each leaf node's row of `values`."""
    values: Array
    """One for each output, or one alone where the trees take the outputs in turn."""
    start: Array
    """Of each output."""
    boosted: bool
    """Whether the sums are logits. Otherwise the trees' probabilities are averaged."""
    single: bool
    """Whether columns are first rounded to single precision."""

    def __post_init__(self) -> None:
        if (self.children < np.arange(len(self.children))[:, None]).any():
            raise ValueError("a tree runs in a circle")

    @classmethod
    def of(cls, given: Iterable[Tree], start: Array, boosted: bool, single: bool = True) -> Self:
        trees = list(given)
        sizes = [len(tree.columns) for tree in trees]
        roots = np.cumsum(sizes) - sizes
        children, columns, thresholds, values = map(np.concatenate, zip(*trees, strict=True))
        ends = children[:, :1] < 0
        numbers = np.arange(len(ends))[:, None]
        children = np.where(ends, numbers, children + np.repeat(roots, sizes)[:, None])
        columns, leaves = np.maximum(columns, 0), np.cumsum(ends) - 1
        roots, children, columns, leaves = (
            one.astype(np.int32) for one in (roots, children, columns, leaves)
        )
        values = values[ends[:, 0]]
        return cls(roots, children, columns, thresholds, leaves, values, start, boosted, single)

    def predict_proba(self, x: Array) -> Array:
        step = max(1, _VALUES // (len(self.roots) * self.values.shape[1]))
        sums = np.vstack([self.sums(x[at : at + step]) for at in range(0, len(x), step)])
        return softmax(each_gesture(sums), axis=1) if self.boosted else sums / len(self.roots)

    def sums(self, x: Array) -> Array:
        if self.single:
            x = np.clip(x, -_LARGEST, _LARGEST).astype(np.float32)
        rows, nodes = np.arange(len(x))[:, None], np.tile(self.roots, (len(x), 1))
        while True:
            above = x[rows, self.columns[nodes]] > self.thresholds[nodes]
            if np.array_equal(nodes, nodes := self.children[nodes, above.view(np.int8)]):
                break
        found = self.values[self.leaves[nodes]].reshape(len(x), -1, len(self.start))
        # One after another, as the libraries add them, so that ties fall the same way.
        return found.cumsum(axis=1)[:, -1] + self.start


def of_scikit_learn(tree: Any, rate: float = 1.0) -> Tree:
    children = np.column_stack([tree.children_left, tree.children_right])
    return Tree(children, tree.feature, tree.threshold, rate * tree.value[:, 0])


def of_lightgbm(booster: Any) -> Iterator[Tree]:
    for tree in booster.dump_model()["tree_info"]:
        nodes, children = [tree["tree_structure"]], []
        for node in nodes:
            own = [node[side] for side in ("left_child", "right_child") if side in node]
            children.append([len(nodes), len(nodes) + 1] if own else [-1, -1])
            nodes += own
        yield Tree(
            np.array(children),
            np.array([node.get("split_feature", 0) for node in nodes]),
            np.array([node.get("threshold", 0.0) for node in nodes], dtype=float),
            np.array([[node.get("leaf_value", 0.0)] for node in nodes], dtype=float),
        )


def of_catboost(model: Any) -> Trees:
    with tempfile.TemporaryDirectory(prefix="myobench-") as folder:
        model.save_model(str(file := Path(folder, "trees.json")), format="json")
        saved = json.loads(file.read_bytes())
    scale, start = saved["scale_and_bias"]
    trees = (_symmetric(tree, scale) for tree in saved["oblivious_trees"])
    return Trees.of(trees, np.array(start, dtype=float), boosted=True)


def _symmetric(tree: dict[str, Any], scale: float) -> Tree:
    """Each level asks one question. The last split is the highest bit of a leaf's number."""
    splits = (tree["splits"] or [])[::-1]
    leaves = scale * np.reshape(tree["leaf_values"], (2 ** len(splits), -1))
    asked = [split for level, split in enumerate(splits) for _ in range(2**level)]
    children = np.full((len(asked) + len(leaves), 2), -1)
    children[: len(asked)] = np.arange(1, len(children)).reshape(-1, 2)
    borders = [split["border"] for split in asked] + [0] * len(leaves)
    return Tree(
        children,
        np.array([split["float_feature_index"] for split in asked] + [0] * len(leaves)),
        np.array(borders, dtype=np.float32).astype(float),
        np.vstack([np.zeros((len(asked), leaves.shape[1])), leaves]),
    )
