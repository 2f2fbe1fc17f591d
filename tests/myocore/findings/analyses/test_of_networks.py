"""The analyses that take a network, whose columns are a window's raw samples."""

import numpy as np
import pytest

from myocore.findings.analyses import curves, importance, leakage, stress, target
from myocore.findings.analyses.channel_ranking import rank_channels
from myocore.findings.analyses.five_by_two import five_by_two
from myocore.findings.analyses.train_by_test import train_by_test
from support.analyses import stored, target_of


def test_channels_of_raw_samples_are_ranked_by_amplitude(tmp_path):
    def faint(rng, gesture, samples, channels):
        gains = np.where(np.arange(channels) == 5, 1.3**gesture, 1)
        return rng.normal(size=(samples, channels)) * gains

    one = target_of(tmp_path, faint, {"channels": 8}, features=["SAMPLES"])
    assert {rank_channels(one, fold.train)[0] for fold in one.folds} == {5}


@pytest.mark.long
def test_a_network_gets_an_answer_from_each(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    monkeypatch.setattr(target, "MOST_FOLDS", 1)
    monkeypatch.setattr("myocore.parts.networks.schedule.FEWEST_ROUNDS", 1)
    data = {"sessions": 2, "repetitions": 3, "samples": 300}
    one = target_of(tmp_path, data=data, classifiers=[{"CONVNET": {"epochs": 1}}])
    shuffled = stored(importance.permutation_importance(one))
    assert (shuffled["channels"][0]["name"], shuffled["columns"]) == ("ch2", [])
    assert stored(curves.channel_curve(one))["rankings"][0][0] == "ch2"
    score = pytest.approx(one.fit(one.folds[0]).score())
    assert stored(curves.learning_curve(one))["points"][-1]["balanced_accuracy"] == score
    assert stored(stress.stress_test(one))["untouched"]["balanced_accuracy"] == score
    assert stored(leakage.leakage(one))["by_trial"] == [score]
    assert stored(train_by_test([one], "session", ["1", "2"]))["other"]["subjects"] == 1
    assert stored(five_by_two(one, one, ("A", "B")))["difference"] == 0
