"""Pooling answers whose numbers are known."""

import pytest
from scipy import stats

from myocore.findings.analyses.cohort import curves, importance, leakage, significance
from myocore.findings.analyses.cohort.answers import Answers, estimate


def answers(*results):
    usual = {"notes": [], "folds": ["a"]}
    return Answers({str(number): usual | one for number, one in enumerate(results, 1)})


def test_the_interval_is_students_over_the_subjects_who_have_a_value():
    values = [0.5, 0.6, 0.64]
    found = estimate([None, *values])
    assert (found["mean"], found["subjects"]) == (pytest.approx(0.58), 3)
    expected = stats.t.interval(0.95, 2, 0.58, stats.sem(values))
    assert found["interval"] == pytest.approx(expected, abs=1e-4)


def test_a_note_names_its_subjects_unless_all_have_it():
    found = answers({"notes": ["Some.", "All."]}, {"notes": ["All."]}).answer("")
    assert found["notes"] == ["All.", "Subject 1: Some."]


def test_a_subject_counts_once_however_many_folds_they_have():
    def subject(honest, shuffled):
        gains = {"gain_from_seeing": None, "gain_from_splitting": shuffled[0] - honest[0]}
        return {"by_trial": honest, "shuffled_leaky": shuffled, "unseen": [], **gains}

    found = leakage.leakage(answers(subject([0.5] * 5, [0.9] * 5), subject([0.7], [0.6])))
    assert [found[key]["mean"] for key in ("by_trial", "gain")] == pytest.approx([0.6, 0.15])
    assert "inflates it for 1 of 2 subjects" in found["summary"]


def test_the_leading_channel_says_how_many_subjects_agree():
    def subject(**losses):
        rows = [{"name": name, "mean": loss} for name, loss in losses.items()]
        return {"balanced_accuracy": 0.9, "channels": rows, "families": [], "columns": []}

    own = subject(a=0.6, b=0.1), subject(a=0.1, b=0.2), subject(b=0.1)
    found = importance.permutation_importance(answers(*own))
    rows = [(row["name"], row["values"], row["first_for"]) for row in found["channels"]]
    assert rows == [("a", [0.6, 0.1, 0], 1), ("b", [0.1, 0.2, 0.1], 2)]
    assert "most important channel for 1 of 3 subjects" in found["summary"]


def test_curves_of_different_lengths_are_compared_within_each_subject():
    def subject(*scores):
        same = {"training": 1, "fit_seconds": 2}
        sizes = enumerate(scores, 1)
        return {"points": [{"repetitions": n, "balanced_accuracy": s, **same} for n, s in sizes]}

    found = curves.learning_curve(answers(subject(0.8, 0.9), subject(0.3, 0.4, 0.6)))
    assert found["points"][2]["balanced_accuracy"]["values"] == [None, 0.6]
    assert found["last_step"]["values"] == pytest.approx([0.1, 0.2])
    assert "Not every subject has every point" in found["notes"][0]


@pytest.mark.parametrize(
    ("differences", "p", "said"),
    [
        ([-0.1] * 6, 2 / 64, "B leads A by 10.0 points"),
        ([0.1, -0.1] * 3, 1, "not significant"),
        ([0.1] * 5, None, "needs at least 6"),
        ([0] * 6, None, "same mean score"),
    ],
)
def test_two_pipelines_are_tested_over_subjects(differences, p, said):
    same = {"names": ["A", "B"], "t": None, "p": None, "level": 0.025}
    own = ({"scores": [[0.5 + d], [0.5]], "difference": d, **same} for d in differences)
    found = significance.five_by_two(answers(*own))
    assert found["p"] == p and said in found["summary"]
