"""RF and GB are their libraries' own models, only with less work around them."""

import numpy as np
import pytest
from lightgbm import LGBMClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.utils.estimator_checks import check_estimator

from myocore.parts.estimators.lightgbm import SETTINGS
from support.synthetic import step

pytestmark = pytest.mark.filterwarnings("ignore")


def table(classes, columns):
    rng = np.random.default_rng(classes)
    y = rng.integers(classes, size=200)
    x = rng.normal(size=(200, columns)) + rng.normal(size=(classes, columns))[y]
    x[:, 0] = x[:, 0].round()
    return x[:150], y[:150], x[150:]


@pytest.mark.parametrize("name", ["RF", "GB"])
def test_it_is_a_scikit_learn_estimator(name):
    check_estimator(step("classifiers", name, n_estimators=10)(0), on_skip=None)


@pytest.mark.parametrize(("classes", "columns"), [(2, 1), (5, 10), (11, 30)])
@pytest.mark.parametrize("settings", [{}, {"min_samples_split": 9}, {"ccp_alpha": 0.02}])
def test_the_forest_is_scikit_learns(classes, columns, settings):
    x, y, fresh = table(classes, columns)
    ours = step("classifiers", "RF", n_estimators=12, **settings)(7).fit(x, y)
    theirs = RandomForestClassifier(12, random_state=7, **settings).fit(x, y)
    assert np.array_equal(ours.predict_proba(fresh), theirs.predict_proba(fresh))


@pytest.mark.parametrize("classes", [2, 5])
def test_the_boosted_trees_are_lightgbms(classes):
    x, y, fresh = table(classes, 6)
    settings = {"n_estimators": 20, "max_depth": 2, "learning_rate": 0.3}
    ours = step("classifiers", "GB", **settings)(7).fit(x, y)
    theirs = LGBMClassifier(random_state=7, **settings, **SETTINGS).fit(x, y)
    assert ours.predict_proba(fresh) == pytest.approx(theirs.predict_proba(fresh), abs=1e-12)
