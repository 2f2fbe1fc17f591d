import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from myocore.evaluation.scoring.confusion import accuracy, balanced_accuracy, confusion
from myocore.evaluation.scoring.scores import FoldScore, ranks
from myocore.findings.report import Entry, report


def entry(name, **by_subject):
    scores = [
        FoldScore(subject, f"fold {number}", "", score, score, error="broke" * (score is None))
        for subject, folds in by_subject.items()
        for number, score in enumerate(folds)
    ]
    return Entry(name, {}, scores)


@pytest.mark.filterwarnings("ignore")
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1))
def test_metrics_agree_with_scikit_learn(pairs):
    truth, predicted = np.array(pairs).T
    counts = confusion(truth, predicted, "abcd")
    assert accuracy(counts) == pytest.approx(metrics.accuracy_score(truth, predicted))
    theirs = metrics.balanced_accuracy_score(truth, predicted)
    assert balanced_accuracy(counts) == pytest.approx(theirs)


def test_subjects_weigh_the_same_however_many_folds_they_have():
    found = report([entry("a", A=[1, 1, 1], B=[0]), entry("b", A=[0.5] * 3, B=[0.7])], "AB", [])
    assert found["comparisons"][0]["a"] == "b"
    assert found["comparisons"][0]["difference"] == pytest.approx(0.1)


def test_a_pipeline_with_a_failed_or_missing_fold_has_no_score_and_is_not_compared():
    entries = [
        entry("broken", A=[1, None], B=[1]),
        entry("short", A=[1]),
        entry("ok", A=[0], B=[0]),
    ]
    found = report(entries, "AB", [])
    assert [row["balanced_accuracy"] for row in found["results"]] == [None, 1, 1, None, 0, 0]
    assert found["results"][0]["error"] == "broke"
    assert "no fold" in found["results"][3]["error"]
    assert found["comparisons"] == []


def test_ties_share_a_rank_and_missing_scores_have_none():
    assert ranks([0.3, None, 0.9, 0.1 + 0.2, 0.1]) == [2, None, 1, 2, 4]
