import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from myocore import Spec
from myocore.evaluation.scoring.metrics import MAIN, METRICS
from myocore.findings.statistics import experiment
from myocore.findings.statistics.factors import crossed, varied
from myocore.findings.statistics.grid import session_places
from myocore.findings.statistics.pairings import margins
from myocore.pipelines.naming import name_pipelines

GRID = {"window_ms": {"sweep": [200, 100]}, "features": ["MAV", "WL"], "classifiers": ["LDA", "NB"]}

NETWORK = ["LDA", "NB", "CONVNET"]


def summaries(**spec):
    return [pipeline.summary() for pipeline in Spec.parse(GRID | spec).pipelines()]


def studied(score, sessions=("12", "12"), metric=MAIN, **spec):
    """`score` gives a fold's, or None. `sessions` holds each subject's, a letter each."""
    names, rows = name_pipelines(Spec.parse(GRID | spec).pipelines()), summaries(**spec)
    folds = [
        experiment.Tested(
            position, str(subject), session, {metric.key: score(row, subject, session)}
        )
        for position, row in enumerate(rows)
        for subject, own in enumerate(sessions)
        for session in own
    ]
    found = experiment.ExperimentStatistics(
        names, rows, list(map(str, range(len(sessions)))), folds
    ).under(metric)
    return json.loads(json.dumps(found, allow_nan=False))


def additive(row, subject, session):
    gains = 0.1 * (row["feature"] == "WL") + 0.2 * (row["classifier"] == "LDA")
    return row["window_ms"] / 1000 + gains + subject / 50 + 0.4 * (session == "1")


def test_factors_are_read_from_the_summaries():
    found = varied(
        summaries(features=["MAV"], classifiers=["LDA", {"KNN": {"k": {"sweep": [9, 5]}}}])
    )
    assert {factor.key: factor.levels for factor in found} == {
        "classifier": ["LDA", "KNN"],
        "window_ms": ["100 ms", "200 ms"],
        "KNN.k": ["5", "9"],
    }
    assert [factor.levels for factor in crossed(found)] == [
        ["LDA", "KNN (k=9)", "KNN (k=5)"],
        ["100 ms", "200 ms"],
    ]
    (unforeseen,) = varied([{"pause_ms": 5}, {"pause_ms": None}])
    assert (unforeseen.title, unforeseen.levels) == ("pause", ["5 ms", "none"])
    voting = crossed(varied(summaries(vote={"sweep": [1, 3]}, reject_below={"sweep": [0, 0.5]})))
    assert [factor.title for factor in voting[2:]] == ["window", "rejection threshold", "vote"]


def test_a_worked_grid():
    found = studied(additive)
    assert found["ranking"][0]["name"] == "WL/LDA [200 ms]"
    assert found["ranking"][0]["scores"] == pytest.approx([0.7, 0.72])
    assert "7 other pipelines could still be the best" in found["verdict"]
    (window,) = found["curves"]
    assert (window["numbers"], window["mean"]["means"]) == ([100, 200], pytest.approx([0.46, 0.56]))
    assert found["sessions"]["best"]["means"] == pytest.approx([0.91, 0.51])
    shares = {one["effect"]: one["share"] for one in found["anova"]["effects"][:4]}
    assert shares == pytest.approx(
        {"feature": 1 / 22, "classifier": 4 / 22, "window": 1 / 22, "test session": 16 / 22}
    )
    first = found["pairings"][0]["features"]["lines"][0]
    assert (first["name"], [one["name"] for one in first["partners"]]) == ("WL", ["LDA", "NB"])


def test_sessions_are_not_taken_for_subjects():
    (*_, session) = studied(additive, sessions=("12", "12", "12"))["anova"]["tukey"]
    assert [one["mean"] for one in session["means"]] == pytest.approx([0.72, 0.32])


def test_holm_is_said_to_be_out_of_reach_of_sampled_permutations():
    compared = [{"p_holm": 0.05}] * 500
    assert "10,000 permutations" in experiment._holm(compared, 40)
    assert "in 0 of 499" in experiment._holm(compared[1:], 40)


def test_log_loss_is_best_when_lowest():
    found = studied(additive, metric=METRICS["log_loss"])
    assert found["ranking"][0]["name"] == found["comparisons"][0]["a"] == "MAV/NB [100 ms]"
    assert found["comparisons"][0]["difference"] == pytest.approx(-0.1)
    assert "best with window 100 ms" in found["curves"][0]["sentence"]
    assert found["anova"]["tukey"][0]["means"][0]["level"] == "MAV"


def test_a_failure_bends_no_curve_and_is_named():
    def score(row, subject, session):
        failed = (row["classifier"], row["window_ms"], subject) == ("NB", 100, 1)
        return None if failed else additive(row, subject, session)

    found = studied(score, classifiers=["LDA", "NB", "QDA"])
    assert [row["rank"] for row in found["ranking"][-2:]] == [None, None]
    assert np.diff(found["curves"][0]["mean"]["means"]) == pytest.approx(0.1)
    assert found["anova"]["notes"][0].endswith("classifier NB.")


def test_a_line_gains_nothing_from_failing_with_a_weak_partner():
    table = {"failed": {}, "gap": {"LDA": 0.8}, "whole": {"LDA": 0.9, "NB": 0.1}}
    assert list(margins(table, MAIN).items()) == [("whole", 0.9), ("gap", 0.8), ("failed", None)]


def test_sessions_are_matched_by_label_or_else_by_order():
    assert session_places([{"2", "10"}, {"10"}], ()) == (
        ["2", "10"],
        [{"2": 0, "10": 1}, {"10": 1}],
    )
    assert session_places([{"a", "c"}, {"b"}], ())[1] == [{"a": 0, "c": 1}, {"b": 0}]
    assert session_places([{"a", "c"}], ["c", "b", "a"])[0] == ["c", "a"]
    found = studied(additive, sessions=("123", "12"))
    assert found["sessions"]["subjects"] == [2, 2, 1]
    assert "average different subjects" in found["sessions"]["sentence"]
    assert "test session 3" in found["anova"]["notes"][0]


@given(
    st.lists(st.sampled_from([0, 0.5, 1, 1, 1, None]), min_size=1, max_size=40),
    st.lists(st.sampled_from(["1", "12", "23", [""], ""]), min_size=1, max_size=7),
    st.sampled_from([["LDA"], ["LDA", "NB", {"KNN": {"k": {"sweep": [1, 3]}}}], NETWORK]),
)
def test_ties_constants_and_gaps_never_give_nan(values, sessions, classifiers):
    random = np.random.default_rng(0)
    found = studied(lambda *_: random.choice(values), sessions, classifiers=classifiers)
    assert "nan" not in json.dumps(found).lower()


def by_position(score, tested=("ud", "ud", "ud"), sessions="1"):
    """Four pipelines. `tested` holds each subject's positions, a letter each."""
    keys = {"window_ms": 100}
    names, rows = name_pipelines(Spec.parse(GRID | keys).pipelines()), summaries(**keys)
    folds = [
        experiment.Tested(
            *(at, str(subject), session, {MAIN.key: 0.5}),
            [
                {"labels": {"position": p}, "metrics": {MAIN.key: score(row, subject, p)}}
                for p in positions
            ],
        )
        for at, row in enumerate(rows)
        for subject, positions in enumerate(tested)
        for session in sessions
    ]
    return experiment.ExperimentStatistics(names, rows, list("012"), folds).under(MAIN)


def up_is_easier(row, subject, position):
    return 0.5 + 0.1 * (row["feature"] == "WL") + (position == "u") * (0.1 + subject / 20)


@pytest.mark.parametrize("sessions", ["1", "12"])
def test_a_condition_is_a_factor_and_has_a_curve(sessions):
    found = by_position(up_is_easier, sessions=sessions)
    effects = {one["effect"]: one for one in found["anova"]["effects"]}
    paired = stats.ttest_1samp([0.1, 0.15, 0.2], 0)
    assert effects["test position"]["repeated"]["p"] == pytest.approx(paired.pvalue)
    assert ("test session" in effects) == (sessions == "12")
    [curve] = found["conditions"]
    assert (curve["levels"], curve["mean"]["means"]) == (["d", "u"], pytest.approx([0.55, 0.7]))


def test_a_value_that_some_subject_lacks_is_left_out_of_the_anova():
    found = by_position(up_is_easier, ("udx", "ud", "udx"))
    assert found["anova"]["notes"] == [
        "Not every subject has test position x, so that is left out."
    ]
    assert found["conditions"][0]["subjects"] == [3, 3, 2]
    assert "too few values" in by_position(up_is_easier, ("u", "d", "u"))["anova"]["notes"][0]


def test_seeds_are_read_by_their_mean_and_not_by_the_luckiest():
    def score(row, subject, session):
        return [0.9, 0.5][row["seed"]] if row["classifier"] == "LDA" else 0.8

    found = studied(score, window_ms=100, features=["MAV"], seed={"sweep": [0, 1]})
    assert found["ranking"][0]["name"] == "MAV/LDA [seed 0]"
    assert found["seeds"]["pipelines"] == [
        {"name": "MAV/NB", "mean": 0.8, "range": [0.8, 0.8]},
        {"name": "MAV/LDA", "mean": 0.7, "range": [0.5, 0.9]},
    ]
    assert found["curves"] == []


def uneven(row, subject, session):
    network = 0.3 * (row["classifier"] == "CONVNET")
    return additive(row, subject, session) / 2 + network + subject * len(row["feature"]) / 100


@pytest.mark.parametrize("calibrate", [{}, {"calibrate": 1}])
def test_a_network_changes_nothing_that_is_said_of_features_and_classifiers(calibrate):
    keys = {"protocol": {"kind": "cross-session", **calibrate}, "features": ["MAV", "WL", "HTD"]}
    plain = studied(uneven, ["12"] * 3, **keys)
    found = studied(uneven, ["12"] * 3, classifiers=NETWORK, **keys)
    lone = [row["name"] for row in found["ranking"] if "CONVNET" in row["name"]]
    assert sorted(found["outside_grid"]) == sorted(lone) and found["ranking"][0]["name"] in lone
    assert found["anova"]["effects"] == plain["anova"]["effects"]
    assert found["sessions"]["splits"] == plain["sessions"]["splits"]
    assert [t["ranks"] for t in found["friedman"][1:]] == [
        t["ranks"] for t in plain["friedman"][1:]
    ]
    notes = found["anova"]["notes"], found["friedman"][1]["notes"], [found["sessions"]["note"]]
    assert all("SAMPLES/CONVNET" in note and "left out" in note for (note,) in notes)
    assert "no complete score" not in json.dumps(found["curves"])
    paired = {one["variant"]: one["features"] for one in found["pairings"]}
    for one in plain["pairings"]:
        assert paired[one["variant"]]["sentence"] == one["features"]["sentence"]
        assert paired[one["variant"]]["lines"][:3] == one["features"]["lines"]


@pytest.mark.parametrize("classifier", ["SLDA", "LDA"])
def test_an_extra_pipeline_with_its_own_scaling_is_left_out_of_the_anova(classifier):
    extra = {"features": ["LOGCOV+ENVCOV+LOGAMP"], "classifiers": [classifier], "scale": "none"}
    specs = [Spec.parse(GRID | {"window_ms": 100} | keys) for keys in ({}, extra)]
    pipelines = [pipeline for spec in specs for pipeline in spec.pipelines()]
    names, rows = name_pipelines(pipelines), [pipeline.summary() for pipeline in pipelines]
    folds = [
        experiment.Tested(at, str(subject), "", {MAIN.key: uneven(row, subject, "")})
        for at, row in enumerate(rows)
        for subject in range(3)
    ]
    found = experiment.ExperimentStatistics(names, rows, list("012"), folds).under(MAIN)
    assert found["outside_grid"] == [str(names[-1])]
    effects = [one["effect"] for one in found["anova"]["effects"]]
    assert effects == ["feature", "classifier", "feature × classifier"]


def test_one_pair_beside_a_network_is_compared_with_it():
    found = studied(uneven, features=["MAV"], classifiers=["LDA", "CONVNET"])
    assert found["outside_grid"] == []
    assert "includes that of the classifier" in found["anova"]["notes"][0]
