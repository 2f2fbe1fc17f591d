import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.utils.estimator_checks import check_estimator

from myocore.common.errors import InputError
from myocore.parts.estimators.nca import NCASelector, agreement_gradient
from myocore.parts.registry import TRANSFORMS, Size
from support.synthetic import step


def exclusive_or(columns):
    """Columns 3 and 5 give the class together, and neither says anything alone."""
    x = np.random.default_rng(0).normal(size=(400, columns))
    return x, (x[:, 3] * x[:, 5] > 0).astype(int)


def test_scikit_learns_checks():
    check_estimator(NCASelector(2, steps=5), on_skip=None)


def test_the_gradient_is_that_of_the_objective():
    rng, codes = np.random.default_rng(0), np.arange(12) % 3
    x, weights = rng.normal(size=(12, 1030)).astype(np.float32), rng.uniform(0.05, 0.1, 1030)
    gaps = np.abs(x[:4, None] - x).astype(float)

    def agreement(w):
        kernel = np.exp(-gaps @ w**2) * (1 - np.eye(4, 12))
        return ((kernel * (codes[:4, None] == codes)).sum(axis=1) / kernel.sum(axis=1)).mean()

    found = agreement_gradient(x, codes, np.arange(4), np.arange(12), weights)
    np.testing.assert_allclose(found, approx_fprime(weights, agreement), atol=1e-6)


def test_columns_that_only_matter_together_are_found_whatever_the_units():
    x, y = exclusive_or(40)
    x[:, 0], x[:, 3], x[:, 7] = 1, x[:, 3] * 1e-9, x[:, 7] * 1e50
    assert step("transforms", "NCA", k=2)(0).fit(x, y).get_support(True).tolist() == [3, 5]


def test_a_few_columns_are_found_among_thousands():
    x, y = np.random.default_rng(0).normal(size=(200, 3000)), np.arange(200) % 2
    x[:, -5:] += 1.5 * y[:, None]
    assert NCASelector(5, random_state=0).fit(x, y).get_support()[-5:].all()


def test_the_penalty_shrinks_the_weights():
    free, penalised = (NCASelector(2, p, 50, 0).fit(*exclusive_or(8)).weights_ for p in (0, 0.05))
    assert penalised.sum() < 0.7 * free.sum()


def test_the_projection_turns_to_the_columns_that_matter():
    x, y = exclusive_or(6)
    x[:, 1] += 4 * y
    projection = step("transforms", "NCA-PROJ", components=1, max_iter=5)(0).fit(x, y)
    assert np.abs(projection.components_).argmax() == 1


def test_a_projection_too_large_to_learn_is_refused():
    part = TRANSFORMS["NCA-PROJ"]
    with pytest.raises(InputError, match="Set components to 200 or fewer"):
        part.check(Size(4000, 2, 1000, 1000, 10_000, 10), part.validate({}))
