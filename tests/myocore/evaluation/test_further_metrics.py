import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from myocore.evaluation.scoring.confusion import confusion
from myocore.evaluation.scoring.further_metrics import further_metrics


def measured(truth, predicted, probabilities=None):
    truth = np.array(truth)
    return further_metrics(confusion(truth, np.array(predicted), "abcdef"), truth, probabilities)


@given(st.integers(0, 10**6), st.integers(2, 6))
def test_every_metric_agrees_with_scikit_learn(seed, gestures):
    random = np.random.default_rng(seed)
    truth = np.r_[np.arange(gestures), random.integers(gestures, size=30)]
    votes = random.integers(1, 4, (len(truth), gestures))
    chances = votes / votes.sum(axis=1, keepdims=True)
    predicted = chances.argmax(axis=1)
    assert measured(truth, predicted, chances) == pytest.approx(
        {
            "macro_f1": metrics.f1_score(truth, predicted, average="macro"),
            "mcc": metrics.matthews_corrcoef(truth, predicted),
            "kappa": metrics.cohen_kappa_score(truth, predicted),
            "auc": metrics.roc_auc_score(np.eye(gestures)[truth], chances),
            "log_loss": metrics.log_loss(truth, chances),
        }
    )


def test_a_fixed_guess_agrees_with_nothing():
    assert measured([0, 0, 1, 1], [0] * 4) == pytest.approx(
        {"macro_f1": 1 / 3, "mcc": 0, "kappa": 0}
    )


def test_one_tested_gesture_has_no_correlation_and_no_auc():
    assert set(measured([1, 1], [1, 1], np.array([[0.0, 1.0]] * 2))) == {"macro_f1", "log_loss"}


def test_a_gesture_that_was_never_trained_has_no_chance():
    found = measured([0, 2], [0, 1], np.eye(2))
    assert (found["auc"], found["log_loss"]) == pytest.approx((0.75, np.log(1e15) / 2))
