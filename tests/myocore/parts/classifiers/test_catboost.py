import numpy as np
import pytest
from catboost import CatBoostClassifier
from sklearn.utils.estimator_checks import check_estimator

from support.synthetic import step


def catboost(seed=0, **parameters):
    return step("classifiers", "CATBOOST", **parameters)(seed)


def clusters():
    y = np.repeat([0, 1, 2], 30)
    return np.random.default_rng(0).normal(size=(90, 3)) + 3 * np.eye(3)[y], y


def test_it_is_a_scikit_learn_estimator():
    check_estimator(catboost(n_estimators=15, max_depth=3), on_skip=None)


def test_it_is_catboost_with_the_given_settings():
    x, y = clusters()
    ours = catboost(4, n_estimators=20, max_depth=2, learning_rate=0.2, borders=9).fit(x, y)
    quiet = {"verbose": 0, "allow_writing_files": False, "thread_count": 1}
    theirs = CatBoostClassifier(20, 0.2, 2, border_count=9, random_seed=4, **quiet).fit(x, y)
    assert ours.predict_proba(x) == pytest.approx(theirs.predict_proba(x, thread_count=1))


def test_it_prints_nothing_and_writes_no_file(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    x, y = clusters()
    assert catboost().fit(x * 1e100, y).predict(x * 1e100).shape == y.shape
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())
