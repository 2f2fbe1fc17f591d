import numpy as np
import pytest

from myocore.findings.analyses.leakage import _SingleWindows, leakage
from myocore.pipelines.training import Trainer
from support.analyses import stored, target_of

KEYS = {"features": ["MAV"], "classifiers": ["KNN"], "window_ms": 100, "stride_ms": 20}


def fingerprinted(rng, gesture, samples, channels):
    """Each trial has a loudness of its own, which says nothing of the gesture."""
    return rng.uniform(1, 9, channels) + rng.normal(0, 0.01, (samples, channels))


def test_shuffling_turns_chance_into_a_perfect_score(tmp_path):
    found = stored(leakage(target_of(tmp_path, fingerprinted, **KEYS)))
    assert np.mean(found["by_trial"]) < 0.6
    assert np.mean(found["shuffled_leaky"]) > 0.99
    assert "never ranked" in found["notes"][0]


def test_a_calibrated_pipeline_is_checked_before_its_vote(tmp_path):
    protocol = {"kind": "cross-subject", "calibrate": 1}
    target = target_of(tmp_path, data={"subjects": 2}, protocol=protocol, vote=3, **KEYS)
    _, vote, mixing = stored(leakage(target))["notes"]
    assert "before any vote" in vote
    assert "tested subject in training" in mixing


def test_the_shuffled_windows_are_the_experiments_own(tmp_path):
    target = target_of(tmp_path, trim_ms=50, filters=[{"resample": {"to_hz": 100}}], **KEYS)
    trials = target.folds[0].train
    windows = _SingleWindows(target.signals, trials)

    def columns(signals, own):
        return Trainer(signals, own, 0).columns(target.pipeline.features).values

    assert columns(windows, list(windows.samples)) == pytest.approx(columns(target.signals, trials))
