from dataclasses import replace

import numpy as np
import pytest
from sklearn import metrics

from myocore.findings.analyses import shap_points
from myocore.findings.analyses.boosting import boosting_rounds, shap, shap_values
from myocore.findings.analyses.column_origins import origins
from myocore.findings.analyses.importance import permutation_importance
from myocore.findings.analyses.selection import selection_counts
from support.analyses import CATBOOST, stored, target_of


def by_name(rows, key="mean"):
    return {row["name"]: row[key] for row in rows}


@pytest.mark.parametrize("keys", [{"features": ["MAV+WL"]}, {"transforms": [["PCA"]]}])
def test_permutation_finds_the_planted_channel(tmp_path, keys):
    result = permutation_importance(target_of(tmp_path, **keys))
    lost = by_name(result["channels"])
    # Without its one useful channel, the pipeline guesses among three gestures.
    assert lost["ch2"] == pytest.approx(result["balanced_accuracy"] - 1 / 3, abs=0.08)
    assert max(abs(lost["ch1"]), abs(lost["ch3"])) < 0.05
    assert "depends most on channel ch2" in result["summary"]


@pytest.mark.parametrize("gestures", [2, 3])
def test_shap_values_add_up_to_the_models_output(tmp_path, gestures):
    target = target_of(tmp_path, data={"gestures": gestures}, classifiers=CATBOOST)
    fitted = target.fit(target.folds[0])
    x = fitted.sample(target.folds[0].test).x
    odds = np.exp(shap_values(fitted, x).sum(axis=-1))
    expected = fitted.model.classifier.predict_proba(fitted.model.tables(x)[-1])
    assert odds / odds.sum(axis=1, keepdims=True) == pytest.approx(expected, abs=1e-6)


def test_shap_finds_the_planted_channel_for_every_gesture(tmp_path):
    result = shap(target_of(tmp_path, classifiers=CATBOOST))
    assert [one["top"] for one in result["gestures"]] == ["ch2: MAV"] * 3
    sizes = by_name(result["channels"])
    assert sizes["ch2"] > 5 * max(sizes["ch1"], sizes["ch3"])


def test_each_window_has_catboosts_own_shap_value_beside_its_columns_value(tmp_path):
    from catboost import Pool

    keys = {"protocol": "cross-session", "classifiers": CATBOOST}
    target = target_of(tmp_path, data={"sessions": 2}, **keys)
    windows, fitted = stored(shap(target))["windows"], target.fit(target.folds[0])
    held, trained = fitted.sample(target.folds[0].test), fitted.training().x
    table = (held.x - trained.mean(axis=0)) / trained.std(axis=0)
    values = fitted.model.classifier.model_.get_feature_importance(Pool(table), type="ShapValues")
    assert windows["gestures"] == ["1"] * 24 + ["2"] * 24 + ["3"] * 24
    assert by_name(windows["columns"], "values")["ch2: MAV"] == pytest.approx(table[:, 1], rel=1e-3)
    for place, output in enumerate(windows["outputs"]):
        assert (output["gesture"], output["columns"][0]["name"]) == (str(place + 1), "ch2: MAV")
        assert output["columns"][0]["shap"] == pytest.approx(values[:, place, 1], rel=1e-3)
    # A loud second channel speaks against the quietest gesture, and for the loudest.
    quiet, _, loud = (one["columns"][0]["shap"] for one in windows["outputs"])
    assert np.corrcoef(table[:, 1], quiet)[0, 1] < -0.5 < 0.5 < np.corrcoef(table[:, 1], loud)[0, 1]


def test_single_windows_are_bounded_and_of_every_gesture(tmp_path, monkeypatch):
    monkeypatch.setattr(shap_points, "MOST_POINTS", 12 * 8 * 12)
    keys = {"features": ["MAV+WL+RMS+VAR"], "classifiers": CATBOOST}
    windows = shap(target_of(tmp_path, data={"gestures": 12}, **keys))["windows"]
    sizes = [len(one["shap"]) for output in windows["outputs"] for one in output["columns"]]
    assert sizes == [12] * 8 * 12
    assert len(set(windows["gestures"])) == 12


def test_a_column_has_no_points_in_a_fold_that_did_not_select_it(tmp_path):
    keys = {"transforms": [[{"ANOVA": {"k": 3}}]], "features": ["MAV+WL"], "classifiers": CATBOOST}
    target = target_of(tmp_path, data={"repetitions": 4, "channels": 8}, **keys)
    kept = [target.fit(fold).model.selected for fold in target.folds]
    assert len(set(map(tuple, kept))) > 1
    windows = stored(shap(target))["windows"]
    for one in [*windows["columns"], *windows["outputs"][0]["columns"]]:
        present = [value is not None for value in one.get("values") or one["shap"]]
        assert present == [one["name"] in names for names in kept for _ in range(24)]


def test_projected_columns_show_the_windows_of_one_fold(tmp_path):
    result = shap(target_of(tmp_path, transforms=[["PCA"]], classifiers=CATBOOST))
    assert (len(result["folds"]), len(result["windows"]["gestures"])) == (3, 24)
    assert "first fold only" in result["notes"][0]


def test_each_fold_has_its_own_curves_and_they_average_to_the_mean(tmp_path):
    target = target_of(tmp_path, classifiers=CATBOOST)
    first, second, _ = target.folds
    target = replace(target, folds=[first, replace(second, test=second.test[:1])])
    result = stored(boosting_rounds(target))
    for fold, curves in zip(target.folds, result["by_fold"], strict=True):
        fitted = target.fit(fold)
        for side, own in (("held_out", fitted.sample(fold.test)), ("training", fitted.training())):
            chances = fitted.model.classify(own.x).probabilities
            expected = metrics.log_loss(own.truth, chances, labels=range(3))
            assert curves[side]["log_loss"][-1] == pytest.approx(expected)
    losses = [one["held_out"]["log_loss"] for one in result["by_fold"]]
    assert result["held_out"]["log_loss"] == pytest.approx(np.mean(losses, axis=0))
    # The second fold tests one gesture, and so has no AUC.
    aucs = [one["held_out"]["auc"][-1] for one in (*result["by_fold"], result)]
    assert aucs[0] > 0.9 and aucs[1:] == [None, None]


def test_each_round_is_scikit_learns_score_of_the_trees_so_far(tmp_path):
    def overlapping(rng, gesture, samples, channels):
        return rng.normal(size=(samples, channels)) * (1 + 0.1 * gesture)

    keys = {"protocol": "cross-session", "classifiers": CATBOOST}
    target = target_of(tmp_path, overlapping, {"sessions": 2}, **keys)
    result, fitted = boosting_rounds(target), target.fit(target.folds[0])
    held = fitted.sample(target.folds[0].test)
    chances = fitted.model.classifier.model_.predict_proba(
        fitted.model.tables(held.x)[-1], ntree_end=5, thread_count=1
    )
    said = chances.argmax(axis=1)
    assert result["rounds"] == list(range(1, 13))
    assert {key: curve[4] for key, curve in result["held_out"].items()} == pytest.approx(
        {
            "accuracy": metrics.accuracy_score(held.truth, said),
            "mcc": metrics.matthews_corrcoef(held.truth, said),
            "kappa": metrics.cohen_kappa_score(held.truth, said),
            "auc": metrics.roc_auc_score(held.truth, chances, multi_class="ovr"),
            "log_loss": metrics.log_loss(held.truth, chances),
        }
    )


def test_selections_are_counted_by_column_family_and_channel(tmp_path):
    kept = {
        ("1", "a"): ["ch1: MAV", "ch2: MAV", "ch2: WL"],
        ("2", "a"): ["ch2: MAV"],
    }
    target = target_of(tmp_path, features=["MAV+WL"])
    result = selection_counts(target, kept)
    assert result["notes"] == []
    assert "overstates" in selection_counts(target, kept | {("1", "b"): ["ch2: MAV"]})["notes"][0]
    assert by_name(result["columns"], "share") == {"ch2: MAV": 1, "ch1: MAV": 0.5, "ch2: WL": 0.5}
    assert by_name(result["families"]) == {"MAV": 1.5, "WL": 0.5}
    assert by_name(result["channels"]) == {"ch2": 1.5, "ch1": 0.5, "ch3": 0}
    assert result["covers"] == "Subjects 1 and 2, 2 folds in all."


def test_columns_are_traced_to_their_channels_and_family(tmp_path):
    features = [["LOGCOV", "HIST", {"TSBANK": {"families": ["quantiles"]}}]]
    target = target_of(tmp_path, features=features)
    known = origins(target.pipeline.features, target.framing)
    assert known["ch1 × ch3: LOGCOV"].channels == {"ch1", "ch3"}
    assert all(origin.channels for origin in known.values() if origin.family != "HIST")
    assert known["HIST bin 1"].channels == set()
    assert {one.family for one in known.values()} == {"LOGCOV", "HIST", "quantiles"}
