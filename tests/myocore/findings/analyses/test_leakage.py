from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from myocore.evaluation.protocols import Fold
from myocore.findings.analyses.leakage import _SingleWindows, leakage, mixed, unseen
from myocore.findings.analyses.target import Target
from myocore.pipelines.training import Trainer
from myocore.recordings.dataset import Trial
from support.analyses import stored, target_of
from support.real import imported
from support.synthetic import spec

KEYS = {"features": ["MAV"], "classifiers": ["KNN"], "window_ms": 100, "stride_ms": 20}


def fingerprinted(rng, gesture, samples, channels):
    """Each trial has a loudness of its own, which says nothing of the gesture."""
    return rng.uniform(1, 9, channels) + rng.normal(0, 0.01, (samples, channels))


def test_shuffling_turns_chance_into_a_perfect_score(tmp_path):
    found = stored(leakage(target_of(tmp_path, fingerprinted, **KEYS)))
    assert np.mean(found["by_trial"]) < 0.6
    assert np.mean(found["shuffled_leaky"]) > 0.99
    assert "never ranked" in found["notes"][0]
    assert (found["unseen"], found["mixed_trials"]) == ([], [None] * 3)
    assert found["gain_from_seeing"] is None
    assert found["gain_from_splitting"] > 0.39


def test_a_calibrated_pipeline_is_checked_before_its_vote(tmp_path):
    protocol = {"kind": "cross-subject", "calibrate": 1}
    target = target_of(tmp_path, data={"subjects": 2}, protocol=protocol, vote=3, **KEYS)
    _, vote, mixing, calibration = stored(leakage(target))["notes"]
    assert "before any voting" in vote
    assert "tested subject is also in training" in mixing
    assert "Only the held-out score is calibrated" in calibration


def test_the_shuffled_windows_are_the_experiments_own(tmp_path):
    target = target_of(tmp_path, trim_ms=50, filters=[{"resample": {"to_hz": 100}}], **KEYS)
    trials = target.folds[0].train
    windows = _SingleWindows(target.signals, trials)

    def columns(signals, own):
        return Trainer(signals, own, 0).columns(target.pipeline.features).values

    assert columns(windows, list(windows.samples)) == pytest.approx(columns(target.signals, trials))


def trial(subject="1", session="1", gesture="1", repetition="1", **conditions):
    return Trial(subject, session, gesture, repetition, "", 0, 1, tuple(conditions.items()))


@pytest.mark.parametrize(
    ("tested", "expected"),
    [
        ([trial(repetition="2", arm="up")], []),
        ([trial(arm="up"), trial(subject="3", session="9", arm="up")], ["subject"]),
        ([trial(session="2", arm="up")], ["session"]),  # Only another subject's is trained on.
        ([trial(arm="down")], ["arm"]),
        ([trial(session="3", arm="down")], ["session", "arm"]),
    ],
)
def test_what_training_lacks_is_read_from_the_trials(tested, expected):
    train = trial(arm="up"), trial(subject="2", session="2", arm="up")
    assert unseen(Fold("1", "", train, tuple(tested))) == expected


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("aspect", ["subject", "session", "arm"])
def test_mixing_keeps_repetitions_whole_and_tests_a_share_of_every_setting(aspect, seed):
    trials = [
        replace(trial(gesture=gesture, repetition=repetition, **{aspect: label}), start=half)
        for label, gesture, repetition, half in product("123", "ab", "123", (0, 1))
    ]
    fold = mixed(Fold("1", "", tuple(trials[:24]), tuple(trials[24:])), np.random.default_rng(seed))
    assert Counter(fold.train + fold.test) == Counter(trials)
    assert {replace(one, start=1 - one.start) for one in fold.test} == set(fold.test)
    tested = Counter((one.label(aspect), one.gesture) for one in fold.test)
    assert tested == dict.fromkeys(product("123", "ab"), 2)


def across_sessions(folder, signal, repetitions=4):
    data = {"sessions": 2, "repetitions": repetitions}
    return target_of(folder, signal, data, protocol="cross-session", **KEYS)


def turning(trials_a_session):
    """Each gesture is loud on a channel of its own, which is the next one in the next session."""
    made = iter(range(1000))

    def signal(rng, gesture, samples, channels):
        loud = (gesture + next(made) // trials_a_session) % channels
        return rng.normal(size=(samples, channels)) * (1 + 9 * (np.arange(channels) == loud))

    return signal


def test_a_turned_band_is_credited_to_seeing_the_session(tmp_path):
    found = stored(leakage(across_sessions(tmp_path, turning(12))))
    # A window's loud channel stands for one gesture in each session, so mixing gives a half.
    assert found["by_trial"] == [0]
    assert found["gain_from_seeing"] == pytest.approx(0.5, abs=0.1)
    assert found["gain_from_splitting"] < found["gain_from_seeing"]
    assert "Seeing the tested session in training adds" in found["summary"]


def test_a_trials_own_loudness_is_credited_to_splitting_trials(tmp_path):
    found = stored(leakage(across_sessions(tmp_path, fingerprinted, repetitions=12)))
    assert found["gain_from_seeing"] == pytest.approx(0, abs=0.2)
    assert found["gain_from_splitting"] == pytest.approx(2 / 3, abs=0.15)
    assert len(found["notes"]) == 2


def test_one_repetition_a_session_cannot_part_the_two_gains_and_says_so(tmp_path):
    found = leakage(across_sessions(tmp_path, fingerprinted, repetitions=1))
    assert "3 of the 3 mixed test trials have no training trial" in found["notes"][-1]


def test_only_the_folds_that_test_something_new_are_mixed(tmp_path):
    target = across_sessions(tmp_path, turning(12))
    (new,) = target.folds
    known = Fold("1", "known", new.train[::2], new.train[1::2])
    found = leakage(replace(target, folds=[known, new]))
    assert (found["by_trial"], found["mixed_trials"][0]) == ([1, 0], None)
    assert found["gain_from_seeing"] == pytest.approx(found["mixed_trials"][1] / 2)


def test_a_gesture_that_is_never_trained_is_not_blamed_on_few_repetitions(tmp_path):
    target = across_sessions(tmp_path, fingerprinted)
    fold = replace(target.folds[0], train=target.folds[0].train[:8])
    assert len(leakage(replace(target, folds=[fold]))["notes"]) == 2


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"classifiers": ["LDA"]}, (0.503, 0.304, 0.001)),
        ({"classifiers": ["KNN"], "stride_ms": 50}, (0.494, 0.360, 0.089)),
    ],
)
def test_across_real_days_most_of_the_gain_is_from_seeing_the_day(
    real_data, tmp_path, keys, expected
):
    dataset, store = imported(real_data, "longterm-myo", tmp_path)
    asked = spec(protocol="cross-session", features=["MAV+WL+SSC+WA"], **keys)
    found = leakage(Target.of(dataset, asked, "1", store))
    gains = found["gain_from_seeing"], found["gain_from_splitting"]
    assert (np.mean(found["by_trial"]), *gains) == pytest.approx(expected, abs=0.015)
