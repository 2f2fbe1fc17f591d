from dataclasses import replace

import pytest

from myocore.evaluation.held_out import HeldOut
from myocore.evaluation.plan import plan
from myocore.evaluation.running import run_unit
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.training import Trainer
from support.synthetic import make_dataset, spec


def test_timing_changes_no_score_and_times_the_real_columns(tmp_path):
    dataset, store = make_dataset(tmp_path, subjects=1)
    keys = {"features": ["MAV+HIST"], "transforms": [[], ["FDA", "PCA"]], "normalize": "peak"}
    unit = plan(dataset, spec(**keys, classifiers=["LDA", "KNN"])).units[0]
    (fold,) = unit.folds
    for timed, plain in zip(run_unit(unit, store, fold.name), run_unit(unit, store), strict=True):
        assert timed.score.timing["prediction_ms"] > 0
        assert replace(timed.score, timing={}, fit_seconds=0) == replace(plain.score, fit_seconds=0)

    signals = TrialSignals(store, unit.framing)
    fitted = Trainer(signals, fold.train, 0).fit(unit.pipelines[0])
    tested = HeldOut(signals, fold, fitted.normalizer).windows.columns(fitted.features)
    alone = fitted.columns(signals[fold.test[0]][: unit.framing.window])
    assert alone.values == pytest.approx(tested.values[:1])
