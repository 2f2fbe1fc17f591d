from math import erfc, exp, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from myocore import InputError
from myocore.findings.analyses.feature_tests import compare_gestures, feature_tests
from myocore.findings.analyses.five_by_two import FEWEST_REPETITIONS, five_by_two, t_test
from myocore.findings.analyses.splits import halved
from myocore.recordings.dataset import Trial
from support.analyses import stored, target_of


def noise(rng, gesture, samples, channels):
    """Trials differ in loudness, so their windows are alike, but gestures do not differ."""
    return rng.normal(size=(samples, channels)) * rng.uniform(1, 2, channels)


def test_kruskal_wallis_and_dunn_against_a_worked_example():
    # Ranks 1 to 9 in three runs have means 2, 5 and 8: H = 12 / 90 × 3 × (9 + 0 + 9) = 7.2.
    first = np.arange(9.0).reshape(3, 3)
    groups = [np.c_[values, np.ones(3), [1, 2, 4]] for values in first]
    result = compare_gestures(groups, ["apart", "constant", "same"])
    apart, same = result["columns"]
    assert (apart["h"], apart["p"]) == pytest.approx((7.2, exp(-3.6)))
    assert apart["p_bonferroni"] == pytest.approx(2 * exp(-3.6))
    # A difference of mean ranks has variance 9 × 10 / 12 × 2 / 3 = 5, and there are three pairs.
    assert apart["dunn"][0] == pytest.approx([1, 3 * erfc(3 / sqrt(10)), 3 * erfc(6 / sqrt(10))])
    assert (apart["pairs_apart"], same["pairs_apart"], same["p"]) == (1, 0, pytest.approx(1))
    assert "1 constant column" in result["notes"][0]
    assert not result["enough_trials"]


def test_shapiro_wilk_is_of_the_residuals():
    # Shapiro and Wilk's own example, the weights of eleven men, has W = 0.79.
    weights = np.array([148, 154, 158, 160, 161, 162, 166, 170, 182, 195, 236.0])
    assert stats.shapiro(weights).statistic == pytest.approx(0.79, abs=0.005)
    (column,) = compare_gestures([weights[:, None], weights[:, None] + 900], ["a"])["columns"]
    expected = stats.shapiro(np.tile(weights, 2))
    assert (column["shapiro_w"], column["shapiro_p"]) == pytest.approx(tuple(expected))


def test_ties_within_gestures_give_no_nan():
    (column,) = stored(compare_gestures([np.zeros((4, 1)), np.ones((4, 1))], ["a"]))["columns"]
    assert (column["h"], column["shapiro_p"]) == (pytest.approx(7), None)


def test_columns_selected_from_noise_are_not_found_significant(tmp_path):
    data, chain = {"repetitions": 12, "channels": 60, "samples": 150}, [{"ANOVA": {"k": 2}}]
    result = feature_tests(target_of(tmp_path, noise, data, transforms=[chain]))
    assert (result["tested"], result["significant"]) == (2, 0)
    assert [len(means) for means in result["columns"][0]["means"]] == [6, 6, 6]
    assert "chosen on 18 other trials" in result["notes"][0]


def test_the_planted_column_alone_is_significant(tmp_path):
    result = feature_tests(target_of(tmp_path, data={"repetitions": 6}))
    assert (result["significant"], result["columns"][0]["name"]) == (1, "ch2: MAV")
    few = feature_tests(target_of(tmp_path, data={"repetitions": 2}))
    assert few["summary"].startswith("There are too few trials to tell")
    with pytest.raises(InputError, match="three repetitions at least"):
        feature_tests(target_of(tmp_path, data={"repetitions": 2}, transforms=[["ANOVA"]]))


def test_5x2cv_against_a_worked_example():
    # The five variances are 2, 2, 8, 0 and 8 times 1e-4, so t = 0.06 / sqrt(4e-4) = 3.
    pairs = np.array([[6, 4], [3, 5], [2, 6], [4, 4], [7, 3]]) / 100
    assert t_test(pairs) == pytest.approx((3, 0.0301), abs=1e-4)
    assert t_test(np.full((5, 2), 0.1)) == (None, None)


@given(st.integers(2, 7), st.integers(0, 99))
def test_halving_keeps_repetitions_whole_and_gestures_in_both_halves(repetitions, seed):
    trials = [
        Trial("1", session, gesture, str(repetition), "", start, start + 1)
        for session in "12"
        for gesture in "ab"
        for repetition in range(repetitions)
        for start in (0, 5)
    ]
    fold = halved(trials, np.random.default_rng(seed))
    train, test = (
        {(t.session, t.gesture, t.repetition) for t in side} for side in (fold.train, fold.test)
    )
    assert not train & test
    assert (len(train), len(test)) == (4 * (repetitions // 2), 4 * ((repetitions + 1) // 2))


def test_5x2cv_finds_a_real_difference(tmp_path):
    target = target_of(tmp_path, data={"repetitions": 6})
    result = five_by_two(target.on_channels([0]), target.on_channels([1]), ("Noise", "Signal"))
    assert result["difference"] == pytest.approx(-2 / 3, abs=0.1)
    assert "finds Signal better" in result["summary"]


def test_5x2cv_gives_no_p_from_too_few_repetitions(tmp_path):
    target = target_of(tmp_path, data={"repetitions": 5})
    result = five_by_two(target.on_channels([0]), target.on_channels([1]), ("Noise", "Signal"))
    assert result["p"] is None and "needs 6 repetitions" in result["summary"]


def test_5x2cv_does_not_over_reject_equal_pipelines():
    """Two channels that are equally good, each classified by its nearest training mean."""
    rng, rejected, runs = np.random.default_rng(0), 0, 300
    each = FEWEST_REPETITIONS
    trials = [Trial("1", "1", str(g), str(r), "", 0, 1) for g in range(4) for r in range(each)]
    for _ in range(runs):
        offsets = np.repeat(np.arange(4), each)[:, None, None] + rng.normal(
            0, 0.5, (4 * each, 1, 2)
        )
        x = offsets + rng.normal(0, 0.5, (4 * each, 10, 2))
        differences = []
        for _ in range(5):
            chosen = set(halved(trials, rng).train)
            half = np.array([trial in chosen for trial in trials])
            for train in (half, ~half):
                centres = x[train].reshape(4, -1, 2).mean(axis=1)
                said = np.abs(x[~train].reshape(4, -1, 1, 2) - centres).argmin(axis=2)
                scores = (said == np.arange(4)[:, None, None]).mean(axis=(0, 1))
                differences.append(scores[0] - scores[1])
        rejected += t_test(np.reshape(differences, (5, 2)))[1] < 0.05
    assert rejected / runs <= 0.075
