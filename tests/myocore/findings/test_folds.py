"""Folds as arrays, and scores for predictions that were made elsewhere."""

import gc

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import balanced_accuracy_score

import myocore
from myocore import InputError, Layout
from myocore.findings.folds import Folds
from support.recordings import LAYOUT, archive
from support.synthetic import faint, make_dataset, run, spec


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return make_dataset(tmp_path_factory.mktemp("signals"), faint, subjects=3, sessions=2)


def lda(fold, verb="predict_proba"):
    model = LinearDiscriminantAnalysis().fit(np.abs(fold.train.x).mean(axis=-1), fold.train.y)
    return getattr(model, verb)(np.abs(fold.test.x).mean(axis=-1))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"protocol": "cross-subject", "filters": ["highpass"], "normalize": [0, 1], "trim_ms": 100},
        {"protocol": "cross-session", "max_train_windows": 40, "vote": 3, "reject_below": 0.5},
    ],
)
def test_ones_own_lda_gets_the_experiments_numbers(data, keys):
    folds = Folds(*data, spec(**keys))
    ours, theirs = run(*data, **keys), folds.score({"mine": map(lda, folds)})
    for a, b in zip(ours["results"], theirs["results"], strict=True):
        for key in ("subject", "balanced_accuracy", "macro_f1", "auc", "recall"):
            assert b[key] == pytest.approx(a[key])
        assert [f["fold"] for f in a["folds"]] == [f["fold"] for f in b["folds"]]
    assert theirs["design"] == ours["design"]


def test_numbers_and_names_score_alike_and_methods_are_compared(data):
    folds = Folds(*data, spec(protocol="cross-subject"))
    numbers = [lda(fold, "predict") for fold in folds]
    names = [np.array(fold.gestures)[own] for fold, own in zip(folds, numbers, strict=True)]
    found = folds.score({"numbers": numbers, "names": names, "truth": [f.test.y for f in folds]})
    expected = [
        balanced_accuracy_score(f.test.y, own) for f, own in zip(folds, numbers, strict=True)
    ]
    assert [r["balanced_accuracy"] for r in found["results"]] == pytest.approx(
        expected * 2 + [1] * 3
    )
    assert {(one["a"], one["b"]) for one in found["comparisons"]} == {
        ("truth", "numbers"),
        ("truth", "names"),
    }


def test_windows_are_normalised_by_the_training_trials_alone(data):
    fold = Folds(*data, spec(protocol="cross-subject"))[0]
    assert fold.train.x.shape == (2 * 18 * 8, 3, 50) and len(set(fold.train.trial)) == 36
    peak = np.abs([data[1].get(t.signal) for t in data[0].trials if t.subject != "1"]).max(
        axis=(0, 1)
    )
    np.testing.assert_allclose(
        fold.test.x[0], (data[1].get(data[0].trials[0].signal)[:50] / peak).T
    )


def test_calibration_comes_with_labels_or_without(data):
    protocol = {"kind": "cross-session", "calibrate": 1}
    labelled = Folds(*data, spec(protocol=protocol))[0]
    heap = Folds(*data, spec(protocol=protocol | {"labelled": False}))[0]
    assert labelled.unlabelled is None and heap.calibration is None
    assert labelled.calibration.x.shape == heap.unlabelled.shape == (24, 3, 50)
    assert len(labelled.test.y) == len(heap.test.y) == 48


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (
            lambda f: f.test.y[1:],
            r"has 144 test windows, and its predictions have the shape \(143,\)",
        ),
        (lambda f: f.test.y + 1, "3 is no gesture"),
        (lambda f: f.test.y + np.nan, "nan.* is no gesture"),
        (lambda f: np.log(lda(f)), "Turn logits into them"),
    ],
)
def test_predictions_that_do_not_fit_are_refused(data, make, said):
    folds = Folds(*data, spec(protocol="cross-subject"))
    with pytest.raises(InputError, match=f"mine: Subject 1, .*{said}"):
        folds.score({"mine": list(map(make, folds))})
    with pytest.raises(InputError, match="predictions for 1 folds of 3"):
        folds.score({"mine": [folds[0].test.y]})


def test_a_fold_outlives_its_list_and_then_leaves_no_signals_behind(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    fold = myocore.folds(archive(tmp_path), Layout.parse(LAYOUT), "window_ms: 250")[0]
    gc.collect()
    assert fold.test.x.shape == (18, 4, 50)
    del fold
    gc.collect()
    assert not list(scratch.iterdir())
