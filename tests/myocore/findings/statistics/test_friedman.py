from itertools import combinations

import numpy as np
import pytest
from scikit_posthocs import posthoc_nemenyi_friedman

from myocore.findings.statistics.friedman import friedman


def run(scores):
    return friedman(np.array(scores, dtype=float), list(range(len(scores[0]))), "classifier")


def test_a_worked_example():
    # Rank sums 3, 6 and 9 give 12 / 36 x 126 - 36 = 6, and 1 in 36 orders agree so well.
    found = run([[0.9, 0.8, 0.1], [0.7, 0.6, 0.5], [0.4, 0.3, 0.2]])
    assert found["statistic"] == pytest.approx(6)
    assert found["p"] == pytest.approx(1 / 36, abs=0.005)
    assert [one["mean_rank"] for one in found["ranks"]] == [1, 2, 3]
    assert found["critical_difference"] == pytest.approx(2.3437 * (12 / 18) ** 0.5, abs=1e-3)


def test_the_critical_difference_separates_the_pairs_that_scikit_posthocs_does():
    scores = np.random.default_rng(0).normal(np.linspace(0, 3, 14), 1, (12, 14))
    found, theirs = run(scores), posthoc_nemenyi_friedman(scores)
    apart = [
        (b["mean_rank"] - a["mean_rank"] > found["critical_difference"], a["name"], b["name"])
        for a, b in combinations(found["ranks"], 2)
    ]
    assert {ours for ours, *_ in apart} == {True, False}
    assert all(ours == (theirs.iloc[a, b] < 0.05) for ours, a, b in apart)


@pytest.mark.parametrize(
    ("scores", "reason"),
    [
        ([[1, 2, 3]], "two or more subjects"),
        ([[1, 2], [1, 2]], "three or more classifiers"),
        ([[1, 1, 1], [2, 2, 2]], "the same score"),
        ([[1, 2, 3], [1, 2, 3]], "too few"),
        ([list(range(120))] * 3, "needs at least 4 subjects"),
    ],
)
def test_what_cannot_be_shown_is_explained(scores, reason):
    assert reason in run(scores)["sentence"]
