import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax
from scipy.stats import multivariate_normal
from sklearn.covariance import LedoitWolf
from sklearn.utils.estimator_checks import check_estimator

from myocore.parts.estimators.lda import ShrunkLDA


def table(rows, columns, seed=0):
    rng = np.random.default_rng(seed)
    y = np.arange(rows) % 4 % 3
    x = rng.normal(size=(rows, columns)) + rng.normal(size=(rows, 1))
    return x + rng.normal(size=(3, columns))[y] / 3, y


def test_it_is_a_scikit_learn_classifier():
    check_estimator(ShrunkLDA(), on_skip=None)


@pytest.mark.parametrize("shape", [(60, 5), (24, 24), (16, 70)])
def test_it_agrees_with_gaussians_of_scikit_learns_ledoit_wolf_covariance(shape):
    x, y = table(*shape)
    fresh = np.random.default_rng(1).normal(size=(9, shape[1]))
    means = np.array([x[y == label].mean(axis=0) for label in range(3)])
    scale = (x - means[y]).std(axis=0)
    theirs = LedoitWolf(assume_centered=True).fit((x - means[y]) / scale)
    covariance = theirs.covariance_ * np.outer(scale, scale)
    densities = [multivariate_normal(mean, covariance).logpdf(fresh) for mean in means]
    ours = ShrunkLDA().fit(x, y)
    assert 0 < ours.shrinkage_ < 1
    assert ours.shrinkage_ == pytest.approx(theirs.shrinkage_)
    np.testing.assert_allclose(ours.predict_proba(fresh), softmax(densities, axis=0).T, rtol=1e-7)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(8, 40), st.integers(1, 40), st.integers(0, 1000))
def test_the_units_of_columns_do_not_matter(rows, columns, seed):
    x, y = table(rows, columns, seed)
    other = (x + 5) * np.random.default_rng(seed).lognormal(0, 4, columns)
    found = [ShrunkLDA().fit(one, y).predict_proba(one) for one in (x, other)]
    np.testing.assert_allclose(*found, atol=1e-7)


def test_a_common_gesture_is_not_favoured():
    model = ShrunkLDA().fit([[-1], [1]] * 20 + [[3], [5]], [0] * 40 + [1] * 2)
    assert model.predict_proba([[2]])[0] == pytest.approx([0.5, 0.5])


def test_one_window_a_gesture_gives_the_nearest_and_a_constant_column_has_no_say():
    model = ShrunkLDA().fit([[0, 0.1], [1, 0.1], [2, 0.1]], ["a", "b", "c"])
    assert list(model.predict([[0.4, 99], [0.6, -99], [7, 0]])) == ["a", "b", "c"]


def test_a_table_too_wide_for_its_covariance_matrix_is_fitted():
    x, y = table(12, 200_000)
    assert ShrunkLDA().fit(x, y).score(x, y) == 1
