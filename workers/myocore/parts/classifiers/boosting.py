"""CatBoost, the classifier of the ensemble-selection paper."""

from typing import Annotated, Any

from pydantic import Field

from myocore.parts.classifiers.classic import Depth, Trees
from myocore.parts.registry import CLASSIFIERS, Size


def _cells(size: Size, p: Any) -> float:
    """In the histograms of a tree's last level."""
    return size.columns * size.gestures * min(p.borders, size.windows) * 2**p.max_depth


def _seconds(size: Size, p: Any) -> float:
    passes = size.windows * size.gestures * (p.max_depth * size.columns + 150)
    return 0.02 + p.n_estimators * (1e-4 + 7e-10 * passes + 1.4e-8 * _cells(size, p))


@CLASSIFIERS.add(
    "CATBOOST",
    group="Ensemble selection",
    seconds=_seconds,
    explains_trees=True,
    memory=lambda s, p: 1e8 + 32 * _cells(s, p) + 8 * p.n_estimators * s.gestures * 2**p.max_depth,
)
def catboost(
    seed: int,
    *,
    n_estimators: Trees = 150,
    max_depth: Depth = 6,
    learning_rate: Annotated[
        float | None, Field(gt=0, le=1, description="By default from the rounds and windows")
    ] = None,
    borders: Annotated[int, Field(ge=1, le=254, description="Places to split a column")] = 32,
) -> Any:
    """Gradient-boosted symmetric trees, on CatBoost."""
    from myocore.parts.estimators.catboost import OneThreadCatBoost

    return OneThreadCatBoost(n_estimators, max_depth, learning_rate, borders, seed)
