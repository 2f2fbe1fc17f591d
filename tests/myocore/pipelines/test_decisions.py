from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myocore import InputError
from myocore.evaluation.plan import plan
from myocore.evaluation.running import run_unit
from myocore.evaluation.scoring.confusion import accuracy, balanced_accuracy, confusion, rejection
from myocore.parts.registry import CLASSIFIERS
from myocore.pipelines import training
from myocore.pipelines.decisions import decide
from myocore.pipelines.pipeline import Decision
from support.synthetic import make_dataset, run, spec, step


def voted(windows, *trials):
    said = np.concatenate(trials)
    return decide(Decision(windows, 0), said, None, list(map(len, trials))).tolist()


@pytest.mark.parametrize(
    ("windows", "trials", "expected"),
    [
        (3, [[0, 0, 1, 0, 1, 1]], [0, 0, 0, 0, 1, 1]),
        (3, [[2, 0, 1]], [2, 0, 1]),
        (5, [[1, 1, 0, 0, 2]], [1, 1, 1, 0, 0]),
        (5, [[0, 0, 0], [1, 0, 1]], [0, 0, 0, 1, 0, 1]),
    ],
    ids=["a stray window", "a tie of all", "a tie of two", "a new trial"],
)
def test_votes_worked_by_hand(windows, trials, expected):
    assert voted(windows, *trials) == expected


@settings(derandomize=True, deadline=None)
@given(
    st.integers(1, 7),
    st.lists(st.lists(st.integers(-1, 3), min_size=1, max_size=12), min_size=1, max_size=4),
)
def test_the_vote_agrees_with_a_plain_loop_over_the_past(windows, trials):
    pasts = [trial[: end + 1][-windows:] for trial in trials for end in range(len(trial))]
    assert voted(windows, *trials) == [Counter(past[::-1]).most_common(1)[0][0] for past in pasts]


@pytest.mark.parametrize("windows", range(1, 8))
def test_the_stated_delay_is_how_late_a_change_of_gesture_comes_through(windows):
    (pipeline,) = spec(vote=windows, stride_ms=50).pipelines()
    late = voted(windows, [0] * 10 + [1] * 10).index(1) - 10
    assert pipeline.summary()["delay_ms"] == 50 * late


def test_rejection_figures_worked_by_hand():
    of_second = np.array([0.1, 0.3, 0.45, 0.8, 0.9, 0.4])
    chances, truth = np.c_[1 - of_second, of_second], np.array([0, 0, 0, 0, 1, 1])
    decided = decide(Decision(1, 0.7), chances.argmax(axis=1), chances, [4, 2])
    assert decided.tolist() == [0, 0, -1, 1, 1, -1]
    counts = confusion(truth, decided, "ab")
    assert counts == {"a": {"a": 2, "b": 1, "(rejected)": 1}, "b": {"b": 1, "(rejected)": 1}}
    assert (balanced_accuracy(counts), accuracy(counts)) == (0.5, 0.5)
    assert rejection(counts) == {"rejection_rate": 2 / 6, "active_error": 1 / 4}
    # A rejection takes part in the vote, and is outvoted like any other choice.
    both = decide(Decision(3, 0.7), chances.argmax(axis=1), chances, [4, 2])
    assert both.tolist() == [0, 0, 0, 1, 1, -1]


def noise(rng, gesture, samples, channels):
    return rng.normal(size=(samples, channels))


def test_rejecting_everything_scores_nothing(tmp_path):
    dataset, store = make_dataset(tmp_path, noise, subjects=1)
    nothing, everything = run(dataset, store, reject_below={"sweep": [0, 1]})["results"]
    assert (nothing["rejection_rate"], everything["rejection_rate"]) == (0, 1)
    assert nothing["active_error"] == pytest.approx(1 - nothing["accuracy"])
    assert (everything["balanced_accuracy"], everything["active_error"]) == (0, None)
    assert everything["pipeline"] == "MAV/LDA [reject below 1]"
    (plain,) = run(dataset, store)["results"]
    assert plain["balanced_accuracy"] == nothing["balanced_accuracy"]
    assert not {"vote", "delay_ms", "rejection_rate", "adapt"} & plain.keys()


def test_variants_share_one_fit_and_keep_what_the_classifier_said(tmp_path, monkeypatch):
    dataset, store = make_dataset(tmp_path, noise, subjects=1)
    monkeypatch.setattr("myocore.evaluation.packing.UNIT_SECONDS", 0)
    keys = {"vote": {"sweep": [1, 3, 5]}, "reject_below": {"sweep": [0, 0.5]}}
    planned = plan(dataset, spec(classifiers=["RF", "LDA"], **keys))
    fits, fit = [], training.Trainer.fit
    monkeypatch.setattr(training.Trainer, "fit", lambda *given: fits.append(1) or fit(*given))
    outcomes = [one for unit in planned.units for one in run_unit(unit, store)]
    assert (len(outcomes), len(fits), planned.fits) == (36, 6, 6)
    first, last = outcomes[0].arrays, outcomes[5].arrays
    assert -1 in last["predicted"]
    assert np.array_equal(last["undecided"], first["predicted"])
    assert np.array_equal(last["probabilities"], first["probabilities"])
    assert len(set(map(planned.units[0].cache_key, planned.units[0].cells[:6]))) == 6


@pytest.mark.parametrize("part", list(CLASSIFIERS), ids=lambda part: part.name)
def test_only_classifiers_without_probabilities_are_refused_rejection(part):
    spec(classifiers=[part.name], vote=3, reject_below=0)
    if hasattr(step("classifiers", part.name)(0), "predict_proba"):
        spec(classifiers=[part.name], reject_below=0.5)
    else:
        with pytest.raises(InputError, match=f"{part.name} gives no probabilities"):
            spec(classifiers=[part.name], reject_below=0.5)


@pytest.mark.parametrize(
    ("key", "value"),
    [("vote", 0), ("vote", 2.5), ("vote", True), ("vote", [1, 3]), ("reject_below", 90)],
)
def test_a_value_out_of_range_is_refused(key, value):
    with pytest.raises(InputError, match=f"'{key}' cannot be") as refusal:
        spec(**{key: value})
    assert refusal.value.field == key
