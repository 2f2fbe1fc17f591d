"""A saved model is the experiment's fit, and a stream is the whole file."""

import numpy as np
import pytest

from myocore import Model
from myocore.evaluation.plan import plan
from myocore.evaluation.running import run_unit
from support.models import each_part, keys_with, trained
from support.synthetic import faint, make_dataset, spec

SPLIT = {"kind": "split", "train": {"repetition": [1, 2, 3]}}
WINDOWS = {"window_ms": 100, "stride_ms": 30}


def data(folder, gestures=3, **more):
    """Hard enough for many windows to be wrong, and so near a boundary."""
    sizes = {"subjects": 1, "repetitions": 4, "samples": 700, "rate_hz": 1000.0, "channels": 4}
    return make_dataset(folder, faint, gestures=gestures, **sizes | more)


@pytest.fixture(scope="module")
def three(tmp_path_factory):
    return data(tmp_path_factory.mktemp("three"))


def in_chunks(model, signal, seed):
    rng, stream = np.random.default_rng(seed), model.stream()
    cuts = np.sort([*rng.integers(len(signal), size=25), 0, 1, 2, 2])
    return [one for c in np.split(signal, cuts) for one in stream.push(c)] + stream.finish()


def check(dataset, store, folder, **keys):
    asked = spec(**{"protocol": SPLIT} | WINDOWS | keys)
    [unit] = plan(dataset, asked).units
    [outcome] = run_unit(unit, store)
    assert not outcome.score.error
    trained(dataset, store, asked, asked.select.to_dict() | {"repetitions": [1, 2, 3]}).save(
        folder / "m"
    )
    model = Model.load(folder / "m")

    signals = [store.get(trial.signal) for trial in unit.folds[0].test]
    said = [one for signal in signals for one in model.predict(signal)]
    names = [*outcome.arrays["gestures"], None]
    assert [one.gesture for one in said] == [names[at] for at in outcome.arrays["predicted"]]
    if "probabilities" in outcome.arrays:
        expected = outcome.arrays["probabilities"].max(axis=1)
        assert [one.confidence for one in said] == pytest.approx(expected, abs=6e-5)
    else:
        assert {one.confidence for one in said} == {None}
    whole = np.concatenate(signals)
    assert in_chunks(model, whole, 0) == model.predict(whole)
    return said


@each_part()
def test_a_reopened_model_gives_the_experiments_predictions(part, three, tmp_path):
    check(*three, tmp_path, **keys_with(part))


@each_part("classifiers")
def test_so_it_does_with_two_gestures(part, three, tmp_path):
    check(*three, tmp_path, **keys_with(part), select={"gestures": [1, 3]})


@pytest.mark.parametrize(
    "keys",
    [
        {"scale": "minmax", "normalize": [0, 1], "features": ["HIST"]},
        {"scale": "none", "normalize": "none"},
        {"classifiers": [{"LDA": {"shrinkage": 0.3}}]},
        {"classifiers": [{"KNN": {"k": {"tune": [1, 9]}, "weights": "distance"}}]},
        {"classifiers": [{"KNN": {"metric": "cosine"}}], "features": ["ZC"]},
        {"classifiers": ["RF"], "max_train_windows": 60, "seed": 4},
        {"features": [{"WA": {"threshold": 99}}], "transforms": [["PCA"]]},
        {"transforms": [["FDA", "PCA", "UMAP"]], "classifiers": ["KNN"]},
        {"stride_ms": 170},
        {"select": {"channels": [4, 2]}, "filters": [{"highpass": {"only": "EMG"}}]},
        {"filters": [{"notch": {"harmonics": 3}}, {"resample": {"to_hz": 2500}}, "envelope"]},
        {"filters": [{"resample": {"to_hz": 333}}, "rectify", {"resample": {"to_hz": 200}}]},
    ],
    ids=str,
)
def test_so_it_does_with_other_settings(keys, three, tmp_path):
    check(*three, tmp_path, **keys)


def test_the_vote_and_rejection_carry_over_from_chunk_to_chunk(three, tmp_path):
    said = check(*three, tmp_path, vote=5, reject_below=0.7)
    assert {one.gesture for one in said} == {"1", "2", "3", None}


def test_the_robust_pipeline_keeps_its_gate(tmp_path):
    from dataclasses import replace

    dataset, store = data(tmp_path, channels=8, samples=1200)
    check(replace(dataset, geometry="ring"), store, tmp_path, preset="robust")


@pytest.mark.parametrize("seed", range(8))
def test_any_rate_and_any_chunks_give_the_samples_of_the_whole(seed):
    from support.synthetic import step

    rng = np.random.default_rng(seed)
    resample = step("filters", "resample", to_hz=float(rng.integers(20, 4000)))
    signal, live = rng.normal(5, size=(3000, 2)), resample.part.stream(1024.0, resample.parameters)
    chunks = np.split(signal, np.unique(rng.integers(1, len(signal), size=60)))
    found = np.concatenate([*map(live, chunks), live.finish()])
    np.testing.assert_allclose(found, resample(signal, 1024.0), atol=1e-12)
