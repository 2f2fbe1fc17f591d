from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from myocore import InputError
from myocore.findings.analyses.channel_ranking import stepwise
from myocore.findings.analyses.curves import channel_curve, learning_curve
from myocore.findings.analyses.feature_space import feature_space, tsne
from myocore.findings.analyses.target import Target
from support.analyses import planted, target_of
from support.synthetic import make_dataset, run, spec


def noisy(rng, gesture, samples, channels):
    return rng.normal(size=(samples, channels)) * (1 + 0.08 * gesture * np.arange(channels))


CALIBRATED = {"kind": "cross-session", "calibrate": 2}


@pytest.mark.parametrize(
    "keys",
    [
        {"select": {"sessions": ["1"]}},
        {"protocol": "cross-session", "vote": 3, "reject_below": 0.6},
        {"protocol": CALIBRATED, "adapt": ["recentre"], "features": ["LOGAMP"]},
        {"protocol": CALIBRATED, "adapt": ["calibration-only"]},
    ],
)
def test_both_curves_end_at_the_experiments_own_score(tmp_path, keys):
    dataset, store = make_dataset(tmp_path, noisy, subjects=1, sessions=2, repetitions=4)
    target = Target.of(dataset, spec(**keys), "1", store)
    row = run(dataset, store, **keys)["results"][0]
    assert row["balanced_accuracy"] < 1
    for curve in (channel_curve, learning_curve):
        last = curve(target)["points"][-1]
        assert last["balanced_accuracy"] == pytest.approx(row["balanced_accuracy"])


def test_channels_are_ranked_on_training_trials_alone(tmp_path):
    made = Counter()

    def moves(rng, gesture, samples, channels):
        """After the first session's nine trials, the useful channel is the third."""
        made.update(["trials"])
        return np.roll(planted(rng, gesture, samples, channels), made["trials"] > 9, axis=1)

    result = channel_curve(target_of(tmp_path, moves, {"sessions": 2}, protocol="cross-session"))
    assert result["rankings"][0][0] == "ch2"
    assert result["points"][0]["balanced_accuracy"] == pytest.approx(1 / 3, abs=0.1)


def test_a_copy_of_a_chosen_channel_comes_after_a_weaker_one():
    rng, truth = np.random.default_rng(0), np.repeat([0, 1, 2], 200)
    strong = 4 * (truth == 0) + rng.normal(size=600)
    x = np.c_[strong + 0.5 * rng.normal(size=600), (truth == 1) + rng.normal(size=600), strong]
    centres = np.array([x[truth == code].mean(axis=0) for code in range(3)])
    assert stepwise(x - x.mean(axis=0), x - centres[truth], np.arange(3)[:, None]) == [2, 1, 0]


def test_a_learning_curve_adds_whole_repetitions(tmp_path):
    points = learning_curve(target_of(tmp_path, data={"repetitions": 4}))["points"]
    assert [(p["repetitions"], p["windows"]) for p in points] == [(1, 24), (2, 48), (3, 72)]


def test_too_few_repetitions_are_explained(tmp_path):
    with pytest.raises(InputError, match="two or more training repetitions"):
        learning_curve(target_of(tmp_path, data={"repetitions": 2}))
    tuned = [{"KNN": {"k": {"tune": [1, 3]}}}]
    result = learning_curve(target_of(tmp_path, data={"repetitions": 4}, classifiers=tuned))
    assert [point["repetitions"] for point in result["points"]] == [2, 3]
    assert "no point for 1 repetition. Tuning holds out" in result["notes"][0]


def test_the_feature_space_is_fitted_without_the_test_sessions(tmp_path):
    keys = {"protocol": "cross-session", "transforms": [["FDA"]]}
    target = target_of(tmp_path, data={"sessions": 3}, **keys)
    whole, less = feature_space(target), feature_space(replace(target, folds=target.folds[:1]))
    assert [stage["name"] for stage in whole["stages"]] == ["Features", "FDA"]
    for one, other in zip(whole["stages"], less["stages"], strict=True):
        assert [panel["session"] for panel in one["panels"]] == [None, "2", "3"]
        assert one["panels"][:2] == other["panels"]
    assert whole["stages"][1]["panels"][2]["nearest_centre"] > 0.9


def test_tsne_lowers_its_perplexity_and_says_that_it_is_a_picture(tmp_path):
    result = tsne(target_of(tmp_path, transforms=[[{"ANOVA": {"k": 1}}]]))
    assert (result["perplexity"], len(result["held_out"]["x"])) == (23, 24)
    assert "the perplexity is 23, not 50" in result["notes"][0]
    assert "only a picture" in result["notes"][-1]
    assert result["trustworthiness"] > 0.9
