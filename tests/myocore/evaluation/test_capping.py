import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import log_loss

from myocore.common.errors import InputError
from myocore.evaluation import capping
from myocore.evaluation.plan import plan
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.thinning import thinned
from myocore.pipelines.training import Trainer
from support.synthetic import faint, lengthened, make_dataset, run, spec

PEOPLE = {"protocol": "cross-subject"}


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(capping, "cores", lambda: 2)


def test_a_cap_thins_training_alone_and_the_results_say_so(tmp_path):
    dataset, store = make_dataset(tmp_path, faint)

    def table(subject):
        trials = [trial for trial in dataset.trials if trial.subject == subject]
        x = [np.abs(store.get(t.signal)).reshape(8, 50, 3).mean(axis=1) for t in trials]
        return np.vstack(x), np.repeat([t.gesture for t in trials], 8)

    (x, y), (fresh, truth) = table("2"), table("1")
    rows = thinned([8] * 9, y[::8], 36)
    expected = LinearDiscriminantAnalysis().fit(x[rows], y[rows]).predict_proba(fresh)
    found = run(dataset, store, max_train_windows=36, **PEOPLE)
    assert found["results"][0]["log_loss"] == pytest.approx(log_loss(truth, expected), 1e-5)
    assert found["results"][0]["max_train_windows"] == 36
    assert "capped at 36 windows a fold, of up to 72" in found["warnings"][0]


def test_a_cap_that_is_not_reached_changes_nothing(tmp_path):
    dataset, store = make_dataset(tmp_path, faint)
    found = run(dataset, store, max_train_windows={"sweep": [72, "all"]}, **PEOPLE)
    capped, _, whole, _ = found["results"]
    assert capped["folds"] == whole["folds"]
    assert [capped["pipeline"], whole["pipeline"]] == [
        *("MAV/LDA [72 training windows]", "MAV/LDA [all training windows]")
    ]
    assert "max_train_windows" not in whole
    assert found["warnings"] == []


def test_recentring_goes_by_all_windows_and_calibration_is_kept(tmp_path):
    dataset, store = make_dataset(tmp_path, subjects=4)

    def table(cap):
        asked = spec(protocol={"kind": "cross-subject", "calibrate": 1}, max_train_windows=cap)
        framing, (fold, *_) = (planned := plan(dataset, asked)).folds_of(0)
        trainer = Trainer(TrialSignals(store, framing), fold.train, 0, fold.calibration)
        return trainer.columns(planned.pipelines[0].features).values.tolist()

    capped, whole = table(50), table(None)
    assert (len(capped), capped[-24:]) == (50, whole[-24:])
    assert all(row in whole for row in capped)


@pytest.mark.parametrize("cap", [0, -5, 2.5, True, "many", [100, 200]])
def test_a_cap_is_a_whole_number(cap):
    with pytest.raises(InputError, match="'max_train_windows' cannot be"):
        spec(max_train_windows=cap)


def test_a_cap_too_small_for_the_gestures_is_refused_with_one_that_works(tmp_path):
    dataset, _ = make_dataset(tmp_path)
    with pytest.raises(InputError, match="too few for 3 gestures") as caught:
        plan(dataset, spec(max_train_windows=29))
    assert "capped at 30" in plan(dataset, spec(**caught.value.fix)).warnings[0]


def test_a_long_experiment_is_offered_the_largest_cap_that_makes_it_short(tmp_path):
    dataset = lengthened(make_dataset(tmp_path, subjects=6)[0], 60_000)
    keys = PEOPLE | {"classifiers": ["SVM-LIN", "SVM-RBF"]}
    whole = plan(dataset, spec(**keys))
    cap = whole.offer.max_train_windows
    capped, larger = (
        plan(dataset, spec(**keys, max_train_windows=one))
        for one in (cap, capping.CAPS[capping.CAPS.index(cap) + 1])
    )
    assert whole.offer.windows == 5 * 9 * 1200
    assert whole.offer.seconds == pytest.approx(capped.seconds)
    assert capped.seconds <= 2 * 600 < larger.seconds
    assert capped.offer is None
    assert plan(dataset, spec(**PEOPLE)).offer is None


def test_no_cap_is_offered_where_none_would_help(tmp_path, monkeypatch):
    monkeypatch.setattr(capping, "PATIENCE_SECONDS", 0)
    assert plan(make_dataset(tmp_path)[0], spec()).offer is None


def test_only_a_fit_that_is_too_long_at_best_is_refused(tmp_path):
    dataset = lengthened(make_dataset(tmp_path, subjects=25)[0], 100_000)
    planned = plan(dataset, spec(**PEOPLE, classifiers=["SVM-RBF"]))
    assert planned.units[0].seconds > 3 * 3600
    assert planned.offer


def test_a_fit_that_would_take_hours_is_refused_with_a_cap(tmp_path):
    dataset = lengthened(make_dataset(tmp_path, subjects=6)[0], 600_000)
    keys = PEOPLE | {"classifiers": ["LDA", "SVM-LIN"]}
    with pytest.raises(InputError, match="One fit of MAV/SVM-LIN would take") as caught:
        plan(dataset, spec(**keys))
    assert list(caught.value.fix) == ["max_train_windows"]
    assert plan(dataset, spec(**keys | caught.value.fix)).fits == 12
