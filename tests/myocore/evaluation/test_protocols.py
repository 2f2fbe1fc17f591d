import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from myocore.common.errors import InputError
from myocore.evaluation.protocols import inner_folds, make_folds
from myocore.pipelines.spec import PROTOCOLS, Protocol
from myocore.recordings.dataset import Trial


def trials(*labels):
    """Each label is four characters: subject, session, gesture, repetition."""
    return [Trial(*label, label, 0, 10) for label in labels]


def sides(folds):
    return [
        (fold.subject, *(" ".join(t.signal for t in side) for side in (fold.train, fold.test)))
        for fold in folds
    ]


def test_within_session_holds_out_each_repetition():
    folds, warnings = make_folds(
        trials("A1x1", "A1x2", "A1y1", "A1y2"), Protocol(kind="within-session")
    )
    assert sides(folds) == [("A", "A1x2 A1y2", "A1x1 A1y1"), ("A", "A1x1 A1y1", "A1x2 A1y2")]
    assert warnings == []


def test_cross_session_makes_a_fold_of_each_other_session():
    data = trials("A1x1", "A2x1", "A2y1", "A3y1", "B1x1", "B1y1")
    folds, warnings = make_folds(data, Protocol(kind="cross-session", train=["2"]))
    assert sides(folds) == [("A", "A2x1 A2y1", "A1x1"), ("A", "A2x1 A2y1", "A3y1")]
    assert "1 subject left out (B)" in warnings[0]


def test_cross_session_trains_on_each_subjects_first_session_by_default():
    data = trials("A1x1", "A1y1", "A2x1", "B3x1", "B3y1", "B4y1")
    folds, _ = make_folds(data, Protocol(kind="cross-session"))
    assert sides(folds) == [("A", "A1x1 A1y1", "A2x1"), ("B", "B3x1 B3y1", "B4y1")]


def test_a_gesture_that_is_never_trained_is_reported():
    data = trials("A1x1", "A1y1", "B1x1", "B1y1", "B1a1")
    folds, warnings = make_folds(data, Protocol(kind="cross-subject"))
    assert folds[1].gestures == ["x", "y", "a"]
    assert "gesture a of subject B" in warnings[0]


def test_a_fold_that_tests_few_of_the_gestures_is_reported():
    data = trials("A1w1", "A1x1", "A1y1", "A1z1", "A2w1", "A2x1", "A3w1", "A3x1", "A3y1")
    _, [warning] = make_folds(data, Protocol(kind="cross-session"))
    assert "In 1 fold half of the gestures or fewer are tested" in warning


def test_one_repetition_is_refused_with_a_protocol_that_works():
    with pytest.raises(InputError, match=r"only one repetition\. Use cross-subject") as caught:
        make_folds(trials("A1x1", "A1y1", "B1x1", "B1y1"), Protocol(kind="within-session"))
    assert caught.value.fix == {"protocol": {"kind": "cross-subject"}}


def test_an_unknown_training_session_is_refused():
    with pytest.raises(InputError, match="Unknown training session '9'"):
        make_folds(trials("A1x1", "A1y1", "A2x1"), Protocol(kind="cross-session", train=["9"]))


labels = st.tuples(*map(st.sampled_from, ("ABC", "12", "xyz", "1234"))).map("".join)


@given(st.lists(labels, min_size=12, max_size=50, unique=True), st.sampled_from(PROTOCOLS))
def test_nothing_that_is_held_out_is_trained_on(names, kind):
    try:
        folds, _ = make_folds(trials(*names), Protocol(kind=kind))
    except InputError:
        assume(False)
    held = {"within-session": "repetition", "cross-session": "session"}.get(kind, "subject")
    for fold in folds:
        assert not {getattr(t, held) for t in fold.train} & {getattr(t, held) for t in fold.test}
        assert {trial.subject for trial in fold.test} == {fold.subject}
        for inner in inner_folds(fold.train):
            assert set(inner.train) | set(inner.test) == set(fold.train)
            repetitions = [
                {(t.subject, t.session, t.repetition) for t in side}
                for side in (inner.train, inner.test)
            ]
            assert not repetitions[0] & repetitions[1]
    tested = [trial for fold in folds for trial in fold.test]
    assert len(tested) == len(set(tested))


def test_a_training_session_that_the_alphabet_chose_is_named():
    data = trials("Aax1", "Aay1", "Abx1", "Aby1")
    _, [warning] = make_folds(data, Protocol(kind="cross-session"))
    assert "Session 'a' is trained on" in warning
    assert make_folds(data, Protocol(kind="cross-session", train=["b"]))[1] == []
