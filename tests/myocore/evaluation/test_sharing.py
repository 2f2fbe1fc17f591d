"""What folds have in common is computed once, and no score can tell."""

from dataclasses import replace

import numpy as np
import pytest

from myocore.evaluation import running
from myocore.evaluation.cache import Cache
from myocore.evaluation.local import LocalRun
from myocore.evaluation.plan import plan
from myocore.findings.report import run_report
from myocore.parts.windows import Columns
from myocore.pipelines import extraction, training
from myocore.pipelines.trial_cache import TrialCache
from support.synthetic import faint, lengthened, make_dataset, run, run_plan, spec


@pytest.fixture
def fits(monkeypatch):
    seen, fit = [], training.Trainer.fit
    monkeypatch.setattr(training.Trainer, "fit", lambda *given: seen.append(1) or fit(*given))
    return seen


@pytest.fixture
def extracted(monkeypatch):
    """The number of windows that each feature has been computed on."""
    seen, extract = {}, extraction.extract

    def counting(step, windows):
        seen[step.name] = seen.get(step.name, 0) + len(windows.x)
        return extract(step, windows)

    monkeypatch.setattr(extraction, "extract", counting)
    return seen


def test_every_test_day_shares_one_fit(tmp_path, fits):
    dataset, store = make_dataset(tmp_path, sessions=4)
    planned = plan(dataset, spec(protocol="cross-session", classifiers=["LDA", "KNN"]))
    rows = run_plan(planned, store)["results"]
    assert len(fits) == planned.fits == 2 * 2
    assert [len(row["folds"]) for row in rows] == [3] * 4


def test_only_the_baseline_without_calibration_shares_its_fit(tmp_path, fits):
    dataset, store = make_dataset(tmp_path, subjects=1, sessions=4)
    run(dataset, store, protocol={"kind": "cross-session", "calibrate": 1})
    assert len(fits) == 3 + 1 + 3


@pytest.mark.parametrize("normalize", ["peak", "none"])
def test_days_that_are_too_large_together_share_fits_in_parts(tmp_path, monkeypatch, normalize):
    monkeypatch.setenv("MYOBENCH_WORKER_MEMORY_GB", "2")
    dataset = lengthened(make_dataset(tmp_path, subjects=1, sessions=17)[0], 40_000)
    planned = plan(
        dataset, spec(protocol="cross-session", features=["TSBANK"], normalize=normalize)
    )
    assert 1 < planned.fits == len(planned.units) < 16
    assert len(planned.folds_of(0)[1]) == 16
    assert planned.memory <= 2e9


def test_a_day_that_cannot_be_tested_fails_alone(tmp_path):
    dataset, store = make_dataset(tmp_path, subjects=1, sessions=4)
    store.path(next(t.signal for t in dataset.trials if t.session == "3")).unlink()
    (row,) = run(dataset, store, protocol="cross-session")["results"]
    assert ["error" in fold for fold in row["folds"]] == [False, True, False]


def test_a_new_day_is_the_only_one_tested_again(tmp_path):
    dataset, store = make_dataset(tmp_path / "store", faint, subjects=1, sessions=4)
    cache, asked = Cache(tmp_path / "cache"), spec(protocol="cross-session")
    earlier = replace(dataset, recordings=dataset.recordings[:27])
    LocalRun(plan(earlier, asked), cache).compute(store)
    later = LocalRun(plan(dataset, asked), cache)
    assert [unit.cells for unit in later.units] == [[("session 4", 0)]]
    later.compute(store)
    assert run_report(later) == run(dataset, store, protocol="cross-session")


@pytest.mark.parametrize("protocol", ["within-session", "cross-subject"])
def test_columns_that_do_not_depend_on_the_fold_are_computed_once(tmp_path, extracted, protocol):
    dataset, store = make_dataset(tmp_path, subjects=3)
    run(dataset, store, protocol=protocol, normalize="none", features=["MAV", "LOGAMP"])
    assert extracted == {"MAV": 27 * 8, "LOGAMP": 3 * 27 * 8}


def test_costly_columns_keep_a_sessions_folds_on_one_worker(tmp_path):
    dataset, _ = make_dataset(tmp_path, sessions=2, samples=4000)

    costly = {"features": ["TSBANK"], "classifiers": ["NB"]}

    def folds(**keys):
        return [len(unit.folds) for unit in plan(dataset, spec(**keys)).units]

    assert folds(**costly, normalize="none") == [3] * 4
    assert folds(**costly) == folds(classifiers=["GB"], normalize="none") == [1] * 12
    dataset = lengthened(dataset, 400_000)
    assert folds(**costly, normalize="none") == [1] * 12, "the columns are too many to keep"


def clipped(*given):
    """Many folds then have the same peak, as on an armband that saturates."""
    return np.clip(faint(*given), -3.3, 3.3)


@pytest.mark.parametrize(
    "keys",
    [
        {"protocol": "within-session", "classifiers": [{"KNN": {"k": {"tune": [1, 5]}}}]},
        {"protocol": "cross-session", "filters": [{"highpass": {"order": {"sweep": [1, 4]}}}]},
        {"protocol": "cross-subject", "trim_ms": {"sweep": [0, 20]}},
        {"protocol": "cross-subject", "select": {"channels": {"sweep": [[1, 2], [2, 3]]}}},
        {"protocol": {"kind": "cross-session", "calibrate": 1}, "adapt": ["rotate", "recentre"]},
    ],
)
def test_sharing_changes_no_number(tmp_path, monkeypatch, keys):
    dataset, store = make_dataset(tmp_path, clipped, sessions=3)
    usual = {"normalize": {"sweep": ["none", "peak", [0, 1]]}, "features": ["HIST", "WL+LOGAMP"]}
    planned = plan(dataset, spec(**usual | keys))
    shared = run_plan(planned, store)
    monkeypatch.setattr(running, "process_cache", lambda: None)
    planned.units = [replace(u, folds=(fold,)) for u in planned.units for fold in u.folds]
    assert run_plan(planned, store) == shared


def test_the_cache_keeps_to_its_limit_and_drops_what_was_used_longest_ago():
    cache, entry = TrialCache(20_000), Columns(np.zeros(1000), [])
    cache.keep("first", {1: entry})
    cache.keep("second", {1: entry})
    assert cache.find("first")
    cache.keep("third", {1: entry})
    cache.keep("too large", dict.fromkeys(range(3), entry))
    kept = [key for key in ("first", "second", "third", "too large") if cache.find(key)]
    assert (kept, cache.size) == (["first", "third"], 17_000)
