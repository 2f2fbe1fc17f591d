"""CONVNET and TCN."""

import numpy as np
import pytest

from myocore import InputError
from myocore.common import machine
from myocore.evaluation.plan import plan
from myocore.parts import registry
from support.synthetic import make_dataset, run, separable, spec, step

torch = pytest.importorskip("torch")

from myocore.parts.networks.layers import PowerNet  # noqa: E402
from myocore.parts.networks.schedule import Schedule, held_out  # noqa: E402

SMALL = {"filters": 8, "epochs": 1}
SPLIT = {"kind": "split", "train": {"repetition": [1, 2]}}


@pytest.mark.parametrize("samples", [1, 7, 40, 200, 410])
@pytest.mark.parametrize(("stretches", "blocks"), [(1, 0), (12, 3)])
def test_numpy_gives_the_logits_that_pytorch_does(samples, stretches, blocks):
    torch.manual_seed(0)
    net, x = PowerNet((3, samples), 4, 6, stretches, blocks, 0.1), torch.randn(70, 3, samples)
    net(x)
    expected = net.eval()(x).detach().numpy()
    centre, spread = np.array([1.0, -2, 0]), np.array([2.0, 1, 5])
    found = net.exported(centre, spread).logits(x.numpy() * spread[:, None] + centre[:, None])
    np.testing.assert_allclose(found, expected, atol=2e-4)


@pytest.mark.parametrize("seed", range(5))
def test_whole_trials_are_held_out_and_never_a_gestures_only_one(seed):
    trials = np.repeat(np.arange(14), 9)
    codes = np.array([0] * 10 + [1] * 3 + [2])[trials]
    held = held_out(codes, trials, np.random.default_rng(seed))
    assert not set(trials[held]) & set(trials[~held])
    assert np.bincount(codes[held], minlength=3).tolist() == [18, 9, 0]


def test_the_search_never_trains_on_held_out_trials_and_stops_early_on_noise(monkeypatch):
    rng, seen = np.random.default_rng(0), {True: set(), False: set()}
    x, trials = rng.normal(size=(160, 2, 30)).astype(np.float32), np.repeat(np.arange(20), 8)
    torch.manual_seed(0)
    schedule = Schedule(net := PowerNet((2, 30), 2, 32, 1, 0, 0), x, trials % 2, 0.02, 0)
    losses = schedule._losses
    monkeypatch.setattr(schedule, "_anneal", lambda *_: None)
    monkeypatch.setattr(
        schedule, "_losses", lambda rows: seen[net.training].update(trials[rows]) or losses(rows)
    )
    schedule.train(np.arange(160), trials, 40)
    assert len(seen[False]) == 4 and not seen[True] & seen[False]
    curve = [point["held_loss"] for point in schedule.curve]
    assert len(curve) == np.argmin(curve) + 5 < 40


def test_networks_stand_beside_features_learn_and_give_their_curves(tmp_path):
    data = make_dataset(tmp_path, subjects=1)
    classifiers = ["LDA", {"CONVNET": SMALL}, {"TCN": SMALL}]
    found = run(*data, protocol=SPLIT, features=["MAV", "WL"], classifiers=classifiers)
    rows = {row["pipeline"]: row for row in found["results"]}
    assert list(rows) == ["MAV/LDA", "WL/LDA", "SAMPLES/CONVNET", "SAMPLES/TCN"]
    assert min(row["balanced_accuracy"] for row in rows.values()) > 0.9
    curve = rows["SAMPLES/TCN"]["folds"][0]["curve"]
    assert curve[0].keys() == {"stage", "step", "loss", "held_loss", "held_accuracy"}
    assert curve[-1]["stage"] == "settle" and curve[-1]["loss"] < curve[0]["loss"]
    assert "curve" not in rows["MAV/LDA"]["folds"][0]


def test_a_seed_fixes_the_fit_and_leaves_the_callers_random_numbers_alone():
    x, y = np.random.default_rng(0).normal(size=(40, 2, 30)), np.arange(40) % 2
    state = torch.get_rng_state()
    first, again, other = (
        step("classifiers", "TCN", **SMALL)(s).fit(x, y).predict_proba(x) for s in (1, 1, 2)
    )
    assert np.array_equal(first, again) and not np.allclose(first, other)
    assert torch.equal(state, torch.get_rng_state())


def test_it_is_pretrained_on_the_others_and_fine_tuned_on_the_calibration(tmp_path):
    made = iter(range(10**6))

    def own_channels(rng, gesture, samples, channels):
        """Each subject's gestures are loud on other channels than the last one's."""
        return separable(rng, gesture + next(made) // 9, samples, channels)

    protocol = {"kind": "cross-subject", "calibrate": 1}
    found = run(
        *make_dataset(tmp_path, own_channels),
        protocol=protocol,
        classifiers=["LDA", {"CONVNET": SMALL}],
    )
    rows = {row["pipeline"]: row for row in found["results"]}
    assert "MAV/LDA [recentre]" in rows
    tuned, plain = (rows[f"SAMPLES/CONVNET [{one}]"] for one in ("fine-tune", "no calibration"))
    stages = [point["stage"] for point in tuned["folds"][0]["curve"]]
    assert list(dict.fromkeys(stages)) == ["search", "settle", "fine-tune"]
    assert plain["balanced_accuracy"] < 0.1 < 0.3 < tuned["balanced_accuracy"]


def test_a_spec_of_networks_needs_no_features_and_any_other_does():
    from myocore import Spec

    [alone] = Spec.parse({"window_ms": 200, "classifiers": ["TCN"]}).pipelines()
    assert alone.written()["features"] == ["SAMPLES"]
    with pytest.raises(InputError, match="'features' is required"):
        Spec.parse({"window_ms": 200, "classifiers": ["TCN", "LDA"]})


@pytest.mark.parametrize(
    "keys",
    [
        {"augment": ["turn"]},
        {"protocol": {"kind": "cross-subject", "calibrate": 1, "labelled": False}},
    ],
)
def test_what_works_on_features_alone_is_refused(keys):
    with pytest.raises(InputError, match="TCN takes a window's samples"):
        spec(classifiers=["TCN"], **keys)


def test_without_pytorch_they_are_listed_with_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "has_torch", lambda: False)
    assert {p.name for p in registry.CLASSIFIERS if p.unavailable} == {"CONVNET", "TCN"}
    with pytest.raises(InputError, match=r"CONVNET needs PyTorch.*\./run deep"):
        plan(make_dataset(tmp_path)[0], spec(classifiers=[{"CONVNET": {"filters": 3}}]))


def test_a_device_that_is_not_there_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv(machine.DEVICE_VARIABLE, "abacus")
    [row] = run(*make_dataset(tmp_path, subjects=1), protocol=SPLIT, classifiers=["TCN"])["results"]
    assert row["error"].startswith("MYOBENCH_DEVICE names 'abacus', which PyTorch cannot use")
