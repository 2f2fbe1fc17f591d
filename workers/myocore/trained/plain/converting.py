"""From the fitted estimator of a built-in part to its plain twin."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from myocore.parts.windows import Array
from myocore.trained.plain.classifiers import (
    DeepNetwork,
    NaiveBayes,
    Neighbours,
    Perceptron,
    RadialNetwork,
    SupportVectors,
)
from myocore.trained.plain.transforms import Projection, Scaling, Selection
from myocore.trained.plain.trees import Trees, of_catboost, of_lightgbm, of_scikit_learn


def _layer(model: Any) -> tuple[Array, Array]:
    return np.atleast_2d(model.coef_).T, np.atleast_1d(model.intercept_)


def _linear(model: Any) -> Perceptron:
    return Perceptron(Scaling(), [_layer(model)])


def _guess(model: Any) -> Perceptron:
    weights = np.zeros((model.n_features_in_, len(model.classes_)))
    return Perceptron(Scaling(), [(weights, np.log(model.class_prior_))])


def _perceptron(model: Any) -> Perceptron:
    layers = zip(model.network_.coefs_, model.network_.intercepts_, strict=True)
    exact = [(weights.astype(float), bias.astype(float)) for weights, bias in layers]
    return Perceptron(Scaling(model.centre_, model.spread_), exact)


def _machine(model: Any) -> RadialNetwork:
    layers = [(model.weights_, model.biases_), _layer(model.readout_)]
    return RadialNetwork(Scaling(model.centre_, model.spread_), layers)


def _support_vectors(model: Any) -> SupportVectors:
    # For two gestures scikit-learn turns LIBSVM's signs round.
    sign = -1 if len(model.classes_) == 2 else 1
    gamma = None if model.kernel == "linear" else float(model._gamma)
    duals, intercepts = sign * model.dual_coef_, sign * model.intercept_
    return SupportVectors(model.support_vectors_, model.n_support_, duals, intercepts, gamma)


def _forest(model: Any, trees: list[Any]) -> Trees:
    return Trees.of(map(of_scikit_learn, trees), np.zeros(len(model.classes_)), boosted=False)


def _lightgbm(model: Any) -> Trees:
    start = np.zeros(model.booster_.num_model_per_iteration())
    return Trees.of(of_lightgbm(model.booster_), start, boosted=True, single=False)


def _boosting(model: Any) -> Trees:
    each = (of_scikit_learn(one.tree_, model.learning_rate) for one in model.estimators_.ravel())
    trees = Trees.of(each, np.zeros(model.estimators_.shape[1]), boosted=True)
    row = np.zeros((1, model.n_features_in_))
    return replace(trees, start=np.ravel(model.decision_function(row)) - trees.sums(row)[0])


def _as_it_is(model: Any) -> Any:
    """One of our own, which holds nothing but arrays."""
    return model


def _selection(model: Any) -> Selection:
    return Selection(model.get_support(indices=True))


_TRANSFORMS: dict[str, Callable[[Any], Any]] = {
    "FunctionTransformer": lambda _: Scaling(),
    "StandardScaler": lambda m: Scaling(m.mean_, m.scale_),
    "MinMaxScaler": lambda m: Scaling(factor=m.scale_, shift=m.min_),
    "PCA": lambda m: Projection(0.0, m.components_.T, -m.mean_ @ m.components_.T),
    "LinearDiscriminantAnalysis": lambda m: Projection(
        m.xbar_, m.scalings_[:, : len(m.classes_) - 1]
    ),
    "NeighborhoodComponentsAnalysis": lambda m: Projection(0.0, m.components_.T),
    "SupervisedUMAP": _as_it_is,
    **dict.fromkeys(("Ranker", "EnsembleSelector", "NCASelector"), _selection),
}
_CLASSIFIERS: dict[str, Callable[[Any], Any]] = {
    "DummyClassifier": _guess,
    **dict.fromkeys(("LogisticRegression", "LinearDiscriminantAnalysis", "ShrunkLDA"), _linear),
    **dict.fromkeys(("ShrunkQDA", "Blend"), _as_it_is),
    "GaussianNB": lambda m: NaiveBayes(m.theta_, m.var_, m.class_prior_),
    "KNeighborsClassifier": lambda m: Neighbours(
        m._fit_X, m._y, m.n_neighbors, m.weights, m.metric
    ),
    "SVC": _support_vectors,
    "MLP": _perceptron,
    "ELM": _machine,
    "DeepClassifier": lambda m: DeepNetwork(m.network_),
    "DecisionTreeClassifier": lambda m: _forest(m, [m.tree_]),
    "LeanForest": lambda m: _forest(m, m.trees_),
    "LeanLightGBM": _lightgbm,
    "GradientBoostingClassifier": _boosting,
    "OneThreadCatBoost": lambda m: of_catboost(m.model_),
}


def plain_transform(estimator: Any) -> Any:
    return _TRANSFORMS[type(estimator).__name__](estimator)


def plain_classifier(estimator: Any) -> Any:
    return _CLASSIFIERS[type(estimator).__name__](estimator)
