"""scikit-learn's random forest, tree for tree, without its cost per tree."""

from math import isqrt
from typing import Any, Self

import numpy as np
from sklearn.tree import _criterion, _splitter, _tree
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from myocore.parts.estimators.probabilistic import ProbabilisticClassifier
from myocore.parts.windows import Array

_NO_LIMIT = np.iinfo(np.int32).max


class LeanForest(ProbabilisticClassifier):
    """On a few hundred windows, RandomForestClassifier spends most of its time on cloning,
    validating and seeding each tree. This calls its compiled builder with the same random numbers.

    The builder is private, so pyproject.toml holds scikit-learn to one series, and a test compares
    the two forests.
    """

    def __init__(
        self,
        n_estimators: int = 50,
        min_samples_split: int = 2,
        ccp_alpha: float = 0.0,
        random_state: int = 0,
    ) -> None:
        self.n_estimators = n_estimators
        self.min_samples_split = min_samples_split
        self.ccp_alpha = ccp_alpha
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, dtype=np.float32)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        targets = codes.astype(np.float64)[:, None]
        random = np.random.RandomState(self.random_state)
        seeds = [random.randint(_NO_LIMIT) for _ in range(self.n_estimators)]
        self.trees_ = [self._grow(X, targets, random, seed) for seed in seeds]
        return self

    def _grow(self, X: np.ndarray, targets: Array, random: np.random.RandomState, seed: int) -> Any:
        (rows, columns), classes = X.shape, np.array([len(self.classes_)], dtype=np.intp)
        random.seed(seed)
        weights = np.bincount(random.randint(0, rows, rows), minlength=rows).astype(np.float64)
        random.seed(seed)
        splitter = _splitter.BestSplitter(
            _criterion.Gini(1, classes), isqrt(columns), 1, 0.0, random, None
        )
        builder = _tree.DepthFirstTreeBuilder(splitter, self.min_samples_split, 1, 0, _NO_LIMIT, 0)
        builder.build(tree := _tree.Tree(columns, classes, 1), X, targets, weights, None)
        if not self.ccp_alpha:
            return tree
        _tree._build_pruned_tree_ccp(
            pruned := _tree.Tree(columns, classes, 1), tree, self.ccp_alpha
        )
        return pruned

    def predict_proba(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float32, reset=False)
        total = np.zeros((len(X), len(self.classes_)))
        for tree in self.trees_:
            total += tree.predict(X)
        return total / len(self.trees_)
