from collections import defaultdict
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest

from myocore import InputError, Spec
from myocore.evaluation.plan import plan
from myocore.evaluation.protocols import inner_folds
from myocore.findings.statistics.calibration import verdict
from myocore.parts.estimators.qda import ShrunkQDA
from myocore.pipelines.adaptation.methods import METHODS
from myocore.pipelines.adaptation.recentring import recentred
from myocore.pipelines.adaptation.rotation import TurnedSignals
from myocore.pipelines.framing import Framing
from myocore.pipelines.signals import TrialSignals
from myocore.recordings.dataset import Channel, Trial
from support.folds import folds_of
from support.synthetic import make_dataset, run, spec

PEOPLE = {"kind": "cross-subject", "calibrate": 1}
DAYS = {"kind": "cross-session", "calibrate": 1}


def trials(*names):
    """Each name is a subject, a session, a gesture and a repetition."""
    return [Trial(*name[:3], name[3:], name, 0, 100) for name in names]


def names(found):
    return " ".join(trial.signal for trial in found)


def means(report):
    scores = defaultdict(list)
    for row in report["results"]:
        scores[row["adapt"]].append(row["balanced_accuracy"])
    return {adapt: fmean(own) for adapt, own in scores.items()}


def worn(dataset, store, change):
    """The dataset with each subject's signals changed by `change(signal, subject's index)`."""
    recordings = []
    for recording in dataset.recordings:
        changed = change(store.get(recording.signal), int(recording.subject) - 1)
        key = store.put(np.ascontiguousarray(changed))
        own = (replace(recording.trials[0], signal=key),)
        recordings.append(replace(recording, signal=key, trials=own))
    return replace(dataset, recordings=tuple(recordings))


def test_each_gestures_first_repetitions_in_the_first_session_calibrate():
    data = trials("A1x1", "A1y1", "B2x10", "B2x9", "B2y3", "B2y4", "B3x1", "B3y1")
    (fold,), warnings = folds_of(data, DAYS | {"train": ["3"]})
    assert (names(fold.calibration), names(fold.test)) == ("B2x9 B2y3", "B2x10 B2y4")
    (fold,), warnings = folds_of(data, PEOPLE)
    assert (names(fold.train), names(fold.calibration)) == ("A1x1 A1y1", "B2x9 B2y3")
    assert names(fold.test) == "B2x10 B2y4 B3x1 B3y1"
    assert "1 fold left out, as calibration needs" in warnings[0]


def test_gestures_that_calibration_uses_up_or_lacks_are_named():
    data = trials("A1x1", "A1y1", "A1z1", "B1x1", "B1x2", "B1y1", "B2z1")
    said = " ".join(folds_of(data, PEOPLE)[1])
    assert "1 fold with a gesture that is not tested" in said
    assert "1 fold with a tested gesture that has no calibration trial" in said


@pytest.mark.parametrize("protocol", [PEOPLE, DAYS, DAYS | {"calibrate": 2}])
def test_baselines_are_tested_on_the_same_trials_and_calibration_on_none(tmp_path, protocol):
    dataset, _ = make_dataset(tmp_path, sessions=3)
    planned = plan(dataset, spec(protocol=protocol, adapt="rotate"))
    assert [name.variant for name in planned.names] == [
        *("rotate", "no calibration", "calibration only")
    ]
    adapted, uncalibrated, alone = (planned.folds_of(position)[1] for position in range(3))
    for fold, without, only in zip(adapted, uncalibrated, alone, strict=True):
        assert fold.test == without.test == only.test
        assert (without.train, without.calibration) == (fold.train, ())
        assert (only.train, only.calibration) == (fold.calibration, ())
        assert len(fold.calibration) == 3 * protocol["calibrate"]
        assert not set(fold.calibration) & {*fold.test, *fold.train}
        other = replace(fold, calibration=fold.calibration[1:])
        units = (replace(planned.units[0], folds=(one,)) for one in (fold, other))
        assert len({unit.cache_key((fold.name, 0)) for unit in units}) == 2


def test_tuning_rehearses_calibration_on_the_training_subjects(tmp_path):
    dataset, store = make_dataset(tmp_path, subjects=3)
    fold = folds_of(dataset.trials, PEOPLE)[0][0]
    inner = inner_folds(fold.train, fold.calibration)
    assert [{(t.subject, t.repetition) for t in one.calibration} for one in inner] == [
        *({("2", "1")}, {("3", "1")})
    ]
    for one in inner:
        assert sorted(map(str, one.train + one.calibration + one.test)) == [*map(str, fold.train)]
    found = run(dataset, store, protocol=PEOPLE, classifiers=[{"KNN": {"k": {"tune": [3, 1]}}}])
    alone = [row for row in found["results"] if row["adapt"] == "calibration-only"]
    assert [row["folds"][0]["chosen"] for row in alone] == [{"KNN.k": 3}] * 3
    assert "too few to tune on" in found["warnings"][0]


def test_recentring_worked_by_hand():
    # Session 1's gestures lie at 0, 10 and 20, and the first two are calibrated at 102 and 108.
    x = np.array([[-1.0, 1, 10, 20, 102, 108]]).T
    moved = recentred(
        x, np.array([0, 0, 1, 2, 0, 1]), trials("A1x1", "A1y1", "A1z1"), [2, *[1] * 4]
    )
    assert moved.ravel().tolist() == [100, 102, 109, 120, 102, 108]


@pytest.mark.parametrize("level", [0, 50], ids=["raw", "with an offset"])
@pytest.mark.parametrize("channels", [8, 128])
def test_a_known_rotation_and_mirroring_are_found(tmp_path, channels, level):
    def bumps(rng, gesture, samples, channels):
        angles = 2 * np.pi * (np.arange(channels) / channels - [0, 0.2, 0.55][gesture])
        return rng.normal(size=(samples, channels)) * np.exp(np.cos(angles) + np.cos(angles * 9))

    ring = np.arange(channels)
    orders = [ring, np.roll(ring, 3), np.roll(ring[::-1], 2), ring[::-1]]
    gains = np.random.default_rng(0).lognormal(0, 0.5, (4, channels))
    dataset, store = make_dataset(tmp_path, bumps, subjects=4, repetitions=2, channels=channels)
    dataset = worn(dataset, store, lambda x, who: x[:, orders[who]] * gains[who] - level)
    fold = folds_of(dataset.trials, PEOPLE)[0][0]
    signals = TrialSignals(store, Framing.of(spec().pipelines()[0].preparation, dataset))
    turned = TurnedSignals(signals, fold.train, fold.calibration)
    for who in (1, 2, 3):
        assert orders[who][turned.orders[str(who + 1), "1"]].tolist() == ring.tolist()
    assert turned.notes == []
    assert np.array_equal(turned[fold.test[0]], signals[fold.test[0]])


@pytest.mark.parametrize(
    ("method", "change"),
    [
        ("rotate", lambda x, who: np.roll(x[:, :: (-1) ** who], who, axis=1)),
        ("recentre", lambda x, who: x * (1 + 2 * (np.arange(5) == who))),
    ],
)
def test_each_method_undoes_its_own_kind_of_change(tmp_path, method, change):
    dataset, store = make_dataset(tmp_path, subjects=4, channels=5)
    found = means(run(worn(dataset, store, change), store, protocol=PEOPLE, adapt=method))
    assert found[method] > 0.9 > 0.75 > found["none"]


def test_random_labels_score_at_chance_with_adaptation(tmp_path):
    def own_gain(rng, gesture, samples, channels):
        return rng.normal(size=(samples, channels)) * rng.lognormal(0, 0.7, channels)

    dataset, store = make_dataset(tmp_path, own_gain, subjects=6, repetitions=5, channels=12)
    found = run(dataset, store, protocol=PEOPLE, adapt=list(METHODS), classifiers=["KNN"])
    # 72 independent test trials give chance a standard error of 0.056.
    assert list(means(found).values()) == pytest.approx([1 / 3] * 7, abs=0.15)


def test_channels_in_no_ring_order_are_noticed(tmp_path):
    patterns = np.random.default_rng(0).lognormal(0, 1, (8, 16))

    def patterned(rng, gesture, *shape):
        return rng.normal(size=shape) * patterns[gesture]

    dataset, store = make_dataset(tmp_path, patterned, subjects=4, gestures=8, channels=16)
    mixed = worn(dataset, store, lambda x, who: x[:, np.random.default_rng(who).permutation(16)])
    (warning,) = run(mixed, store, protocol=PEOPLE, adapt="rotate")["warnings"]
    assert "not one ring" in warning
    assert run(dataset, store, protocol=PEOPLE, adapt="rotate")["warnings"] == []


def test_channels_that_cannot_be_one_ring_are_refused(tmp_path):
    dataset, _ = make_dataset(tmp_path, channels=5)
    mixed = replace(dataset, channels=(*dataset.channels[:4], Channel("force", kind="FMG")))

    def planned(channels):
        return plan(mixed, spec(protocol=PEOPLE, adapt="rotate", select={"channels": channels}))

    for channels, words in ((None, "kinds EMG and FMG"), ([1, 2], "2 channels make none")):
        with pytest.raises(InputError, match=words):
            planned(channels)
    assert "these 3 of 4 go evenly" in planned([1, 2, 3]).warnings[0]
    assert planned("EMG").warnings == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"adapt": ["rotate"]}, "needs calibration trials"),
        ({"protocol": PEOPLE, "adapt": ["recenter"]}, "Did you mean 'recentre'"),
        ({"protocol": PEOPLE | {"kind": "within-session"}}, "Leave it out for within-session"),
        ({"protocol": PEOPLE | {"calibrate": 0}}, "'protocol.calibrate' cannot be 0"),
        ({"protocol": PEOPLE | {"calibrate": 3}}, "no fold has both. Calibrate on fewer"),
    ],
)
def test_calibration_that_cannot_work_is_refused(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        plan(make_dataset(tmp_path)[0], spec(**keys))


def test_a_presets_adaptation_can_be_switched_off_for_good():
    plain = spec(preset="recommended-calibrated", protocol="cross-session", adapt=None)
    assert Spec.parse(plain.to_dict()).pipelines() == plain.pipelines()


@pytest.mark.parametrize(
    ("adapted", "words"),
    [
        ([0.7] * 6, "add nothing over training on the calibration trials alone."),
        (
            [0.8] * 6,
            "add 10.0 points over calibration alone, and help 6 of 6 subjects (p = 0.031).",
        ),
        ([0.9] * 3 + [0.6] * 3, "help 3 of 6 subjects (p = 0.625), which could be chance."),
        ([0.8] * 2, "help 2 of 2 subjects. That is too few subjects to rule out chance."),
    ],
)
def test_the_verdict_sets_the_best_adapted_against_the_best_of_each_baseline(adapted, words):
    others = {"b": 0.1, "c": 0.3, "d": 0.5, "e": 0.7}
    scores = {"a": adapted} | {name: [score] * len(adapted) for name, score in others.items()}
    adapts = ["rotate", "pool", "none", "calibration-only", "calibration-only"]
    found = verdict(scores, dict(zip("abcde", adapts, strict=True)))
    kinds = ("adapted", "no_calibration", "calibration_only")
    assert [found[kind]["pipeline"] for kind in kinds] == ["a", "c", "e"]
    assert found["conclusion"].endswith(words)


def test_calibration_is_trained_on_by_a_classifier_that_keeps_its_last_rows_back(
    tmp_path, monkeypatch
):
    tables = []
    fit = ShrunkQDA.fit
    monkeypatch.setattr(ShrunkQDA, "fit", lambda self, x, y: tables.append(x) or fit(self, x, y))
    dataset, store = make_dataset(tmp_path)
    plain = {"normalize": "none", "scale": "none", "features": "MAV", "classifiers": "QDA"}
    run(dataset, store, protocol=PEOPLE, adapt="pool", **plain)
    pooled, alone = max(tables, key=len), min(tables, key=len)
    assert np.array_equal(pooled[: len(alone)], alone)
