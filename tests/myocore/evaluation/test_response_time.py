from dataclasses import replace

import pytest

from myocore.evaluation.plan import plan
from myocore.evaluation.running import run_unit
from myocore.evaluation.training import Trainer
from myocore.pipelines.signals import TrialSignals
from support.synthetic import make_dataset, spec


def test_timing_changes_no_score_and_times_the_real_columns(tmp_path):
    dataset, store = make_dataset(tmp_path, subjects=1)
    keys = {"features": ["MAV+HIST"], "transforms": [[], ["FDA", "PCA"]], "normalize": "peak"}
    unit = plan(dataset, spec(**keys, classifiers=["LDA", "KNN"])).units[0]
    for timed, plain in zip(run_unit(unit, store, True), run_unit(unit, store), strict=True):
        assert timed.score.timing["prediction_ms"] > 0
        assert replace(timed.score, timing={}, fit_seconds=0) == replace(plain.score, fit_seconds=0)

    trainer = Trainer(TrialSignals(store, unit.framing), unit.fold.train, 0)
    extractor, features = trainer.extractor(unit.fold.test), unit.pipelines[0].features
    assert extractor.first_window(features) == pytest.approx(extractor.columns(features).values[:1])
