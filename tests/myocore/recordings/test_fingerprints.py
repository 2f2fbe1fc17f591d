import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myocore.recordings.fingerprints import (
    fingerprint,
    joined,
    marks_within,
    matches,
    position_marks,
)


def marks(signal):
    return joined([fingerprint(signal, [(0, len(signal))])["mark"]])


def noise(seed, size=20, rows=3000):
    return np.random.default_rng(seed).normal(0, size, (rows, 4)).round()


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x[:, [2]],
        lambda x: x[:, ::-1].astype("f4"),
        lambda x: (x * 1e-5 + 0.002).astype("f4"),
        lambda x: -x,
        lambda x: x[700:2100],
        lambda x: np.repeat(x, 5, axis=0),
    ],
    ids=["one channel", "reordered", "other units", "reversed leads", "cropped", "repeated rows"],
)
@given(st.integers(0, 10**6))
def test_the_same_samples_are_known_again_and_others_are_not(change, seed):
    known = marks(noise(seed))
    assert matches(marks(change(noise(seed))), known)
    assert not matches(marks(change(noise(seed + 1))), known)


def test_what_any_recording_might_hold_leaves_no_mark():
    time, flicker = np.arange(20_000), np.random.default_rng(0).integers(0, 3, 20_000)
    tone = (1000 * np.sin(2 * np.pi * time / 37)).round()
    plain = np.column_stack([time, time % 256, 0 * time, tone, flicker, time // 1000])
    assert len(marks(plain.astype(float))) == 0


def test_each_trial_has_marks_of_its_own_rows():
    signal, spans = noise(1), [(100, 200), (200, 300), (2000, 2900)]
    placed = fingerprint(signal, spans)
    own = [joined([marks_within(placed, *span)]) for span in spans]
    assert all(len(one) >= 16 for one in own) and not matches(own[0], own[1])
    assert [matches(marks(signal[2000:2900]), one) for one in own] == [False, False, True]


def test_positions_match_where_they_overlap_in_the_same_file():
    known = joined([position_marks("a", 1000, 2000), position_marks("a", 5, 9)])
    asked = [("a", 1800, 2500), ("a", 5, 9), ("a", 2000, 3000), ("b", 1000, 2000)]
    assert [matches(position_marks(*one), known) for one in asked] == [True, True, False, False]


def test_stored_marks_stay_comparable():
    """The record of what a lab has shared keeps marks, and not the samples to make them again."""
    signal = (np.arange(400.0) ** 3 % 1009).reshape(-1, 1)
    assert (int(marks(signal)[0]), int(position_marks("a", 0, 65)[1])) == (
        8315392186305975,
        12469450841404318029,
    )
