"""The ten classifiers of the pairing study, and scikit-learn's own gradient boosting."""

from math import log2, sqrt
from typing import Annotated, Any, Literal

from pydantic import Field

from myocore.common.errors import InputError
from myocore.parts.registry import CLASSIC, CLASSIFIERS, Size

Penalty = Annotated[float, Field(gt=0, le=1e9, description="Higher fits the training data closer")]
Iterations = Annotated[int, Field(ge=1, le=10**9, description="A fit that stops here is reported")]
Shrinkage = Annotated[float | None, Field(ge=0, le=1, description="Of the covariance, 0 to 1")]
Pruning = Annotated[float, Field(ge=0, description="Cost-complexity pruning coefficient")]
Split = Annotated[int, Field(ge=2, le=10**9, description="Fewest windows in a node that is split")]
Trees = Annotated[int, Field(ge=1, le=10_000, description="Trees, or boosting rounds")]
Depth = Annotated[int, Field(ge=1, le=16)]
Rate = Annotated[float, Field(gt=0, le=1)]


def _cells(size: Size) -> float:
    return size.windows * size.columns


def _tree_seconds(size: Size, columns: float) -> float:
    return 1.5e-8 * size.windows * columns * log2(size.windows + 1) * log2(size.gestures + 1)


def _overlap(size: Size) -> float:
    """From 0 for one person to 1 for many, nearly all of whose windows become support vectors."""
    return 1 - 1 / sqrt(size.subjects)


def _svm_seconds(size: Size, _: Any) -> float:
    return 0.005 + 4e-10 * size.windows**2 * (size.columns + 20) * (1 + 16 * _overlap(size))


def _linear_svm_seconds(size: Size, _: Any) -> float:
    """Where no plane parts the gestures, the solver takes many small steps."""
    parted = 0.15 + 8e-9 * size.windows**2 * (size.columns + 20)
    return max(parted, 7.5e-5 * _overlap(size) * size.windows**1.6)


def _svm_predict_seconds(size: Size, _: Any) -> float:
    return 2.5e-9 * size.windows * (size.columns + 20) * (0.25 + _overlap(size))


@CLASSIFIERS.add("LR", group=CLASSIC, seconds=lambda s, _: 0.02 + 6e-8 * _cells(s) * s.gestures)
def logistic_regression(seed: int, *, C: Penalty = 1.0, max_iter: Iterations = 1000) -> Any:
    """Logistic regression."""
    from sklearn.linear_model import LogisticRegression

    return LogisticRegression(C=C, max_iter=max_iter, random_state=seed)


@CLASSIFIERS.add(
    "LDA",
    group=CLASSIC,
    seconds=lambda s, _: 0.004 + 1e-9 * _cells(s) * (min(s.windows, s.columns) + 100),
    memory=lambda s, p: 0 if p.shrinkage is None else 40 * s.columns**2,
)
def linear_discriminant(seed: int, *, shrinkage: Shrinkage = None) -> Any:
    """Linear discriminant analysis."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    solver = "svd" if shrinkage is None else "lsqr"
    return LinearDiscriminantAnalysis(solver=solver, shrinkage=shrinkage)


@CLASSIFIERS.add(
    "SVM-LIN",
    group=CLASSIC,
    seconds=_linear_svm_seconds,
    predict_seconds=_svm_predict_seconds,
    probabilities=False,
)
def linear_svm(seed: int, *, C: Penalty = 85.0, max_iter: Iterations = 2_000_000) -> Any:
    """Support vector machine with a linear kernel."""
    from sklearn.svm import SVC

    # On unscaled columns the solver can run for hours, hence the cap.
    return SVC(kernel="linear", C=C, max_iter=max_iter, random_state=seed)


@CLASSIFIERS.add(
    "QDA",
    group=CLASSIC,
    seconds=lambda s, _: 0.004 + 2e-9 * _cells(s) * (min(s.windows, s.columns) + 100),
)
def quadratic_discriminant(seed: int, *, shrinkage: Shrinkage = None) -> Any:
    """Quadratic discriminant analysis, shrunk so that it fits on few windows."""
    from myocore.parts.estimators.qda import ShrunkQDA

    return ShrunkQDA(shrinkage=shrinkage)


@CLASSIFIERS.add("NB", group=CLASSIC, seconds=lambda s, _: 0.003 + 4e-8 * _cells(s))
def naive_bayes(seed: int) -> Any:
    """Gaussian naive Bayes."""
    from sklearn.naive_bayes import GaussianNB

    return GaussianNB()


@CLASSIFIERS.add("DT", group=CLASSIC, seconds=lambda s, _: 0.003 + _tree_seconds(s, s.columns))
def decision_tree(seed: int, *, min_samples_split: Split = 5, ccp_alpha: Pruning = 0.0) -> Any:
    """Decision tree."""
    from sklearn.tree import DecisionTreeClassifier

    return DecisionTreeClassifier(
        min_samples_split=min_samples_split, ccp_alpha=ccp_alpha, random_state=seed
    )


def _enough_neighbours(size: Size, parameters: Any) -> list[str]:
    if parameters.k > size.windows:
        raise InputError(
            f"KNN needs {parameters.k} training windows, and a fold has only {size.windows}. "
            "Lower k, or use a shorter window or stride."
        )
    return []


@CLASSIFIERS.add(
    "KNN",
    group=CLASSIC,
    seconds=lambda s, _: 0.004 + 4e-11 * s.windows**2 * (s.columns + 100),
    predict_seconds=lambda s, _: 1e-5 + 2e-10 * _cells(s),
    check=_enough_neighbours,
)
def nearest_neighbours(
    seed: int,
    *,
    k: Annotated[int, Field(ge=1, description="Neighbours that vote")] = 5,
    weights: Literal["uniform", "distance"] = "uniform",
    metric: Literal["minkowski", "euclidean", "manhattan", "cosine"] = "minkowski",
) -> Any:
    """k nearest neighbours."""
    from sklearn.neighbors import KNeighborsClassifier

    return KNeighborsClassifier(k, weights=weights, metric=metric)


@CLASSIFIERS.add(
    "RF",
    group=CLASSIC,
    seconds=lambda s, p: p.n_estimators * (0.0002 + 0.8 * _tree_seconds(s, sqrt(s.columns))),
    predict_seconds=lambda _, p: 1.6e-7 * p.n_estimators,
    memory=lambda s, p: p.n_estimators * s.windows * (s.gestures + 8) * 4,
)
def random_forest(
    seed: int, *, n_estimators: Trees = 50, min_samples_split: Split = 2, ccp_alpha: Pruning = 0.0
) -> Any:
    """Random forest."""
    from myocore.parts.estimators.forest import LeanForest

    return LeanForest(n_estimators, min_samples_split, ccp_alpha, seed)


@CLASSIFIERS.add(
    "GB",
    group=CLASSIC,
    seconds=lambda s, p: (
        p.n_estimators * s.gestures * (4e-5 + 3e-9 * (s.windows + 2000) * s.columns)
    ),
    predict_seconds=lambda s, p: 4e-8 * p.n_estimators * s.gestures,
)
def gradient_boosting(
    seed: int, *, n_estimators: Trees = 50, max_depth: Depth = 3, learning_rate: Rate = 0.1
) -> Any:
    """Gradient-boosted trees, on LightGBM."""
    try:
        from myocore.parts.estimators.lightgbm import LeanLightGBM
    except OSError as error:
        raise InputError(
            "GB needs the OpenMP library. Install it (apt install libgomp1, or brew install "
            "libomp), or use GB-EXACT."
        ) from error

    return LeanLightGBM(n_estimators, max_depth, learning_rate, seed)


@CLASSIFIERS.add(
    "SVM-RBF",
    group=CLASSIC,
    seconds=_svm_seconds,
    predict_seconds=_svm_predict_seconds,
    probabilities=False,
)
def radial_svm(
    seed: int,
    *,
    C: Penalty = 90.0,
    gamma: Annotated[float | None, Field(gt=0, description="By default from the variance")] = None,
) -> Any:
    """Support vector machine with a radial basis kernel."""
    from sklearn.svm import SVC

    return SVC(C=C, gamma=gamma or "scale", random_state=seed)


@CLASSIFIERS.add(
    "GB-EXACT",
    group="More",
    seconds=lambda s, p: p.n_estimators * s.gestures * (8e-4 + 3e-7 * _cells(s)),
)
def exact_gradient_boosting(
    seed: int,
    *,
    n_estimators: Trees = 50,
    max_depth: Depth = 3,
    learning_rate: Rate = 0.1,
    min_samples_split: Split = 2,
    ccp_alpha: Pruning = 0.0,
) -> Any:
    """scikit-learn's gradient boosting: much slower than GB, but it can be pruned."""
    from sklearn.ensemble import GradientBoostingClassifier

    return GradientBoostingClassifier(
        n_estimators=n_estimators,
        max_depth=max_depth,
        learning_rate=learning_rate,
        min_samples_split=min_samples_split,
        ccp_alpha=ccp_alpha,
        random_state=seed,
    )
