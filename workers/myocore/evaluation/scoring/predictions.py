"""From the decisions on a fold's test windows to its score."""

import numpy as np

from myocore.evaluation.protocols import Fold
from myocore.evaluation.scoring.by_condition import condition_scores
from myocore.evaluation.scoring.confusion import accuracy, balanced_accuracy, confusion
from myocore.evaluation.scoring.further_metrics import further_metrics
from myocore.evaluation.scoring.scores import FoldScore


def scored(
    fold: Fold,
    counts: list[int],
    truth: np.ndarray,
    predicted: np.ndarray,
    probabilities: np.ndarray | None,
) -> FoldScore:
    """`counts` are the windows of each test trial."""
    table = confusion(truth, predicted, fold.gestures)
    return FoldScore(
        fold.subject,
        fold.name,
        fold.session,
        balanced_accuracy=balanced_accuracy(table),
        accuracy=accuracy(table),
        confusion=table,
        metrics=further_metrics(table, truth, probabilities),
        conditions=condition_scores(fold, counts, truth, predicted, probabilities),
    )
