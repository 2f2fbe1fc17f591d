import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.multicomp import pairwise_tukeyhsd

from myocore.evaluation.scoring.metrics import MAIN
from myocore.findings.statistics.anova import anova
from myocore.findings.statistics.grid import Cube
from myocore.findings.statistics.ranges import range_critical, range_p


def analysed(values):
    levels = [[str(level) for level in range(size)] for size in values.shape[1:]]
    return anova(Cube(values, list("abc")[: len(levels)], levels, []), MAIN)


@pytest.fixture(scope="module")
def three_way():
    random = np.random.default_rng(1)
    values = random.normal(0.7, 0.05, (5, 3, 4, 2)) + random.normal(0, 0.03, (3, 4, 1))
    rows = [(*map(str, at), value) for at, value in np.ndenumerate(values)]
    effects = {":".join(one["factors"]): one for one in analysed(values)["effects"]}
    return effects, pd.DataFrame(rows, columns=["subject", "a", "b", "c", "y"])


def test_the_ordinary_form_agrees_with_statsmodels(three_way):
    effects, frame = three_way
    table = anova_lm(ols("y ~ a * b * c", frame).fit(), typ=2)
    error, table = table.loc["Residual"], table.drop("Residual")
    assert set(effects) == set(table.index)
    for name, row in table.iterrows():
        assert effects[name]["share"] == pytest.approx(row.sum_sq / table.sum_sq.sum())
        assert effects[name]["ordinary"] == pytest.approx(
            {"f": row.F, "df": row.df, "df_error": error.df, "epsilon": 1, "p": row["PR(>F)"]}
            | {"partial_eta_squared": row.sum_sq / (row.sum_sq + error.sum_sq)}
        )


def test_the_repeated_form_agrees_with_statsmodels(three_way):
    effects, frame = three_way
    for name, row in AnovaRM(frame, "y", "subject", list("abc")).fit().anova_table.iterrows():
        ours = effects[name]["repeated"]
        assert [ours["f"], ours["df"], ours["df_error"]] == pytest.approx(list(row)[:3])
    assert effects["c"]["repeated"]["epsilon"] == pytest.approx(1)


def test_epsilon_is_that_of_the_textbook():
    values = np.random.default_rng(2).normal(0, [1, 1, 3, 6], (9, 4))
    centring = np.eye(4) - 1 / 4
    roots = np.linalg.eigvalsh(centring @ np.cov(values.T) @ centring)
    epsilon = roots.sum() ** 2 / (3 * np.sum(roots**2))
    test = analysed(values)["effects"][0]["repeated"]
    assert test["epsilon"] == pytest.approx(epsilon)
    assert test["p"] == pytest.approx(stats.f.sf(test["f"], 3 * epsilon, 24 * epsilon))


@pytest.mark.parametrize(
    ("groups", "degrees"), [(2, 1), (3, 4), (12, 11), (120, 1320), (9, np.inf)]
)
def test_the_studentised_range_is_scipys(groups, degrees):
    q = [0.3, 2, 4.5, 7, 30]
    exact = stats.studentized_range(groups, degrees)
    assert range_p(q, groups, degrees) == pytest.approx(exact.sf(q), abs=1e-5)
    assert exact.sf(range_critical(groups, degrees)) == pytest.approx(0.05, abs=1e-5)


def test_tukeys_hsd_agrees_with_statsmodels():
    values = np.random.default_rng(3).normal([0.8, 0.7, 0.65, 0.5], 0.04, (6, 4))
    theirs = pairwise_tukeyhsd(values.ravel(), np.tile(range(4), 6))
    pairs = analysed(values)["tukey"][0]["pairs"]
    assert [pair["difference"] for pair in pairs] == pytest.approx(-theirs.meandiffs)
    assert [pair["ordinary"]["p"] for pair in pairs] == pytest.approx(theirs.pvalues, abs=1e-5)
    intervals = np.array([pair["ordinary"]["interval"] for pair in pairs])
    assert intervals == pytest.approx(-theirs.confint[:, ::-1], abs=1e-5)


def test_between_two_levels_tukeys_tests_are_the_anovas_and_the_paired_t():
    values = np.random.default_rng(4).normal(0.7, 0.05, (7, 2, 3))
    found = analysed(values)
    (pair,) = found["tukey"][0]["pairs"]
    paired = stats.ttest_rel(*values.mean(axis=2).T).pvalue
    assert pair["repeated"]["p"] == pytest.approx(paired, abs=1e-5)
    assert pair["ordinary"]["p"] == pytest.approx(found["effects"][0]["ordinary"]["p"], abs=1e-5)


def test_with_no_true_effect_about_5_per_cent_are_significant():
    random = np.random.default_rng(0)
    tables = random.normal(0, [1, 1, 3], (300, 8, 3)) + random.normal(0, 5, (300, 8, 1))
    found = [analysed(table) for table in tables]
    assert 0.025 < np.mean([one["effects"][0]["repeated"]["p"] < 0.05 for one in found]) < 0.075
    least = [min(pair["repeated"]["p"] for pair in one["tukey"][0]["pairs"]) for one in found]
    assert np.mean(np.less(least, 0.05)) < 0.075


def test_what_cannot_be_tested_is_explained():
    assert "mean scores are equal" in analysed(np.full((4, 3, 2), 0.7))["sentence"]
    assert "one subject" in analysed(np.array([[0.5, 0.7]]))["sentence"]
    same_lead = analysed(np.array([[0.5, 0.7], [0.6, 0.8], [0.1, 0.3]]))
    assert same_lead["effects"][0]["repeated"] is None
    assert "the same in every subject" in same_lead["sentence"]
    assert "the same in every subject" in same_lead["tukey"][0]["sentence"]


def test_the_follow_up_is_paired_t_tests_with_bonferronis_correction():
    values = np.random.default_rng(0).normal([0.5, 0.6, 0.62, 0.7], [0.01, 0.02, 0.05, 0.1], (6, 4))
    for pair in analysed(values)["tukey"][0]["pairs"]:
        theirs = stats.ttest_rel(*(values[:, int(pair[side][-1])] for side in "ab"))
        assert pair["repeated"]["p"] == pytest.approx(min(1, 6 * theirs.pvalue))
        assert pair["repeated"]["interval"] == pytest.approx(
            theirs.confidence_interval(1 - 0.05 / 6)
        )
