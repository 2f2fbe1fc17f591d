import pickle
import shutil

import numpy as np
import pytest

from myocore.common.errors import InputError
from myocore.evaluation.plan import plan
from myocore.evaluation.running import run_unit
from myocore.evaluation.tuning import TuningTrainer
from myocore.parts.registry import CLASSIFIERS, TRANSFORMS
from myocore.pipelines.signals import TrialSignals
from support.synthetic import faint, make_dataset, spec

pytestmark = pytest.mark.filterwarnings("ignore")

EVERY_STEP = {
    "select": {"channels": [3, 1]},
    "filters": ["highpass", {"resample": {"to_hz": 100}}],
    "normalize": [-1, 1],
    "stride_ms": 100,
    "features": ["HIST+LOGCOV+WL"],
    "transforms": [[{"ANOVA": {"k": 20}}, "PCA"]],
    "classifiers": [{"KNN": {"k": {"tune": [3, 7]}}}],
    "reject_below": 0.6,
    "vote": 2,
}


def first_fit(folder, keys):
    dataset, store = make_dataset(folder, faint, subjects=1)
    unit = plan(dataset, spec(**keys)).units[0]
    trainer = TuningTrainer(TrialSignals(store, unit.framing), unit.folds[0].train, unit.seed)
    return trainer.fit(unit.pipelines[0]), unit, store


@pytest.mark.parametrize(
    "keys",
    [
        EVERY_STEP,
        {"preset": "recommended"},
        *({"classifiers": [part.name]} for part in CLASSIFIERS),
        *({"transforms": [[part.name]]} for part in TRANSFORMS),
    ],
)
def test_a_copy_decides_raw_samples_as_the_experiment_did_with_no_data_at_hand(tmp_path, keys):
    fitted, unit, store = first_fit(tmp_path / "store", keys)
    arrays = next(run_unit(unit, store)).arrays
    expected = [None if code < 0 else arrays["gestures"][code] for code in arrays["predicted"]]
    recordings = [np.array(store.get(trial.signal)) for trial in unit.folds[0].test]
    saved = pickle.dumps(fitted)
    shutil.rmtree(store.folder)

    assert not any(name in saved for name in (b"Trial", b"FolderStore", b"Trainer"))
    copy = pickle.loads(saved)
    assert [one for samples in recordings for one in copy.predict(samples)] == expected
    assert len(set(expected)) > 1
    assert (None in expected) == (keys is EVERY_STEP)


def test_too_few_samples_for_a_window_are_refused(tmp_path):
    fitted, *_ = first_fit(tmp_path, {})
    with pytest.raises(InputError, match="needs 50 samples, and there are 49"):
        fitted.predict(np.zeros((49, 3)))
