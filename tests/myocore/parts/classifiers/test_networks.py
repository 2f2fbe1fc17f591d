import numpy as np
import pytest
from sklearn.datasets import make_circles, make_classification
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import log_loss
from sklearn.utils.estimator_checks import check_estimator

from myocore.parts.estimators.elm import ELM
from myocore.parts.estimators.mlp import MLP
from support.synthetic import step


@pytest.mark.parametrize("estimator", [ELM(20), MLP((16,), 0.05, epochs=10)], ids=["ELM", "MLP"])
def test_scikit_learns_checks(estimator):
    check_estimator(estimator, on_skip=None)


@pytest.mark.parametrize("name", ["ELM", "MLP"])
def test_a_curved_boundary_is_learned_whatever_the_units(name):
    x, y = make_circles(600, noise=0.05, factor=0.4, random_state=0)
    x = x * [1e6, 1e-6] + [0, 5]
    assert step("classifiers", name)(0).fit(x[:400], y[:400]).score(x[400:], y[400:]) > 0.95


def test_elm_is_least_squares_on_radial_neurons():
    x, y = make_classification(60, 5, n_informative=3, n_classes=3, random_state=0)
    elm = ELM(8, gain=1, ridge=1e-9, random_state=0).fit(x, y)
    hidden = np.exp(-(((x - x.mean(axis=0)) / x.std(axis=0) @ elm.weights_ + elm.biases_) ** 2))
    design = np.column_stack([hidden, np.ones(60)])
    expected = design @ np.linalg.lstsq(design, 2 * np.eye(3)[y] - 1)[0]
    np.testing.assert_allclose(elm.decision_function(x), expected, atol=1e-5)


def test_elm_keeps_up_with_lda_on_many_columns():
    rng, y = np.random.default_rng(0), np.arange(2000) % 10
    x = rng.normal(size=(2000, 270)) + 0.2 * rng.normal(size=(10, 270))[y]
    elm, lda = (
        model.fit(x[:1000], y[:1000]).score(x[1000:], y[1000:])
        for model in (step("classifiers", "ELM")(0), LinearDiscriminantAnalysis())
    )
    assert elm > lda - 0.1 > 0.4


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("each", [1, 2, 6])
def test_mlp_fits_few_windows_with_no_warning(each):
    y = np.repeat(np.arange(4), each)
    x = np.eye(4)[y]
    assert step("classifiers", "MLP")(0).fit(x, y).predict(x).tolist() == y.tolist()


def test_mlp_keeps_the_epoch_that_did_best_on_the_last_fifth_of_each_class():
    x, y = np.random.default_rng(0).normal(size=(100, 20)), np.arange(100) % 2
    mlp = MLP(learning_rate=0.01, random_state=0).fit(x, y)
    losses = mlp.validation_losses_
    assert len(losses) == 30
    assert log_loss(y[80:], mlp.predict_proba(x[80:])) == pytest.approx(min(losses))
    assert min(losses) < losses[-1]
