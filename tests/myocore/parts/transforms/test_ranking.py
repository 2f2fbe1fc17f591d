import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.feature_selection import chi2, f_classif, mutual_info_classif
from sklearn.preprocessing import minmax_scale, scale
from sklearn.utils.estimator_checks import check_estimator
from skrebate import ReliefF

from myocore.common.errors import Notice
from myocore.evaluation.plan import plan
from myocore.evaluation.running import run_unit
from myocore.parts.estimators.rankers import combine
from myocore.parts.estimators.relevance import correlation_ratio
from support.synthetic import make_dataset, spec, step

RANKERS = ["ANOVA", "CHI2", "MI", "RELIEFF"]
SELECTORS = [*RANKERS, "ENSEMBLE"]


def selector(name, seed=0, **parameters):
    return step("transforms", name, **parameters)(seed)


def table(sizes=(60, 45, 30), width=12, seed=0):
    """The first three columns each mark a class, and the rest are noise."""
    rng = np.random.default_rng(seed)
    y = rng.permutation(np.repeat(range(len(sizes)), sizes))
    return rng.normal(size=(len(y), width)) + 4 * np.eye(3, width)[y % 3], y


@pytest.mark.parametrize("name", SELECTORS)
def test_it_is_a_scikit_learn_estimator(name):
    check_estimator(selector(name), on_skip=None)


def test_anova_and_chi_square_are_scikit_learns():
    x, y = table()
    assert selector("ANOVA").fit(x, y).scores_ == pytest.approx(f_classif(x, y)[0])
    assert selector("CHI2").fit(x, y).scores_ == pytest.approx(chi2(minmax_scale(x), y)[0])


@pytest.mark.parametrize(("sizes", "width"), [((60, 45, 30), 140), ((40, 1, 25, 20), 12)])
@pytest.mark.parametrize("neighbours", [1, 3, 7])
def test_mutual_information_is_scikit_learns(sizes, width, neighbours):
    x, y = table(sizes, width)
    theirs = mutual_info_classif(x, y, n_neighbors=neighbours, random_state=0)
    assert selector("MI", neighbours=neighbours).fit(x, y).scores_ == pytest.approx(theirs)


def test_mutual_information_of_tied_values_is_near_the_truth():
    y = np.repeat([0, 1], 500)
    scores = selector("MI").fit(np.column_stack([y, np.arange(1000) % 2]), y).scores_
    assert scores == pytest.approx([np.log(2), 0], abs=0.03)


@pytest.mark.parametrize("sizes", [(50, 30), (60, 45, 30), (12,) * 12])
def test_relieff_is_skrebates(sizes):
    x, y = table(sizes)
    kind = "binary" if len(sizes) == 2 else "multiclass"
    theirs = ReliefF(n_neighbors=10, label_type=kind).fit(x, y).feature_importances_
    assert selector("RELIEFF").fit(x, y).scores_ == pytest.approx(theirs, abs=1e-6)


def test_relieff_by_hand_on_classes_smaller_than_the_neighbourhood():
    # Miss less hit: 1 − 0.2 for the first row, 0.8 − 0.2 for the second, 0.9 − 0 for the third.
    assert selector("RELIEFF").fit([[0], [0.2], [1]], [0, 0, 1]).scores_ == pytest.approx(2.3 / 3)


def test_relieff_around_some_rows_comes_near_that_around_all():
    x, y = table((400, 400, 400))
    some, every = (selector("RELIEFF", anchors=n).fit(x, y).scores_ for n in (500, 1200))
    assert some == pytest.approx(every, abs=0.01)
    assert not np.array_equal(some, every)


@pytest.mark.parametrize("name", SELECTORS)
@given(seed=st.integers(0, 1000))
def test_it_finds_the_informative_columns_after_any_scaling(name, seed):
    x, y = table(seed=seed)
    x[:, 5] = 0.1
    for scaled in (x, scale(x[:, :5]), minmax_scale(x), x * 1e-9 - 1e-7):
        assert selector(name, k=3).fit(scaled, y).get_support(indices=True).tolist() == [0, 1, 2]


@pytest.mark.parametrize("name", SELECTORS)
def test_constant_columns_are_dropped_unless_there_are_no_others(name):
    x, y = table(width=4)
    x[:, 1], x[:, 3] = 0.1, y == 1
    assert selector(name).fit(x, y).get_support().tolist() == [True, False, True, True]
    assert selector(name).fit(np.ones_like(x), y).transform(x).shape == (len(x), 1)


def test_the_correlation_ratio_by_hand():
    # Class means 1 and 5 about 3: 16 of the total 20 lies between the classes.
    x = np.array([[0.0], [2], [4], [6]]) / 6
    assert correlation_ratio(x, np.array([0, 0, 1, 1])) == pytest.approx(np.sqrt(0.8))


def combined(*lists, thresholds=(0.85, 0.85, 0.9)):
    """Columns 0 to 2 are noise, 3 copies 0, 4 and 5 mark classes, and 6 nearly copies 4."""
    rng, y = np.random.default_rng(0), np.arange(300) % 3
    x = rng.normal(size=(300, 7))
    x[:, 3] = -x[:, 0]
    x[:, 4:] += 20 * (y[:, None] == [0, 1, 0])
    return sorted(combine(x, y, [np.array(one) for one in lists], thresholds))


def test_the_combiner_keeps_columns_on_two_lists_and_lone_ones_only_if_relevant():
    assert combined([0, 1], [0, 1], [0, 2], [0, 4]) == [0, 1, 4]
    assert combined([0, 1], [0, 1], [0, 2], [0, 4], thresholds=(0.85, 0.85, 1)) == [0, 1]


def test_of_correlated_columns_more_votes_win_and_then_the_higher_place():
    assert combined([0, 3], [0, 3], [1, 3], [1, 2]) == [1, 3]
    assert combined([3, 0], [3, 0], [1], [1]) == [1, 3]
    assert combined([3, 0], [3, 0], [1], [1], thresholds=(1, 1, 0.9)) == [0, 1, 3]


def test_a_relevant_lone_column_must_add_something():
    assert combined([4], [4], [6], [5]) == [4, 5]
    assert combined([0], [0], [6, 4], [5], thresholds=(1, 0.85, 0.9)) == [0, 5, 6]
    assert combined([0], [0], [6, 4], [5], thresholds=(1, 1, 0.9)) == [0, 4, 5, 6]


def test_rankers_that_agree_on_nothing_still_give_columns_and_say_so():
    with pytest.warns(Notice, match="No two rankers agreed"):
        assert combined([0], [1], [2], [3]) == [0, 1, 2]


def test_the_preset_learns_and_names_the_columns_that_it_chose(tmp_path):
    dataset, store = make_dataset(tmp_path, subjects=1, samples=600)
    planned = plan(dataset, spec(preset="ensemble-selection"))
    assert "500 Hz was lowered to 95 Hz" in planned.warnings[0]
    units = [unit for unit in planned.units if unit.folds == planned.units[0].folds]
    scores = [outcome.score for unit in units for outcome in run_unit(unit, store)]
    assert len(scores) == 4
    for score in scores:
        assert score.balanced_accuracy > 0.9
        assert {name.split(": ")[0] for name in score.selected} == {"ch1", "ch2", "ch3"}
