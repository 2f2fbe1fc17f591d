import numpy as np
import pytest
from sklearn.covariance import OAS
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.utils.estimator_checks import check_estimator

from myocore.parts.estimators.qda import ShrunkQDA


def clusters(per_class, width, seed=0):
    rng = np.random.default_rng(seed)
    x = [
        rng.normal(size=(per_class, width)) @ rng.normal(size=(width, width)) + k for k in range(3)
    ]
    return np.vstack(x), np.repeat(range(3), per_class)


def test_it_is_a_scikit_learn_estimator():
    check_estimator(ShrunkQDA(), on_skip=None)


@pytest.mark.parametrize(("per_class", "width"), [(60, 4), (5, 12)])
def test_it_is_scikit_learns_qda_with_oas_on_columns_of_equal_spread(per_class, width):
    x, y = clusters(per_class, width)
    x /= np.vstack([x[y == k] - x[y == k].mean(axis=0) for k in range(3)]).std(axis=0)
    theirs = QuadraticDiscriminantAnalysis(solver="eigen", covariance_estimator=OAS()).fit(x, y)
    fresh = np.random.default_rng(1).normal(size=(40, width))
    assert ShrunkQDA().fit(x, y).predict_proba(fresh) == pytest.approx(theirs.predict_proba(fresh))


def test_the_units_of_a_column_do_not_matter():
    x, y = clusters(20, 4)
    units = np.array([1e-9, 1, 1e6, 3])
    plain = ShrunkQDA().fit(x, y).predict_proba(x)
    assert ShrunkQDA().fit(x * units, y).predict_proba(x * units) == pytest.approx(plain)


def test_it_fits_constant_columns_and_a_class_of_one():
    x = np.array([[0, 7, 0], [0.1, 7, 0], [5, 7, 1], [5.1, 7, 1], [10, 7, 2]])
    assert ShrunkQDA().fit(x, list("aabbc")).predict(x).tolist() == list("aabbc")
