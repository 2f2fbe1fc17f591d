import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from myocore.pipelines.thinning import thinned


def by_trial(rows, counts):
    starts = np.cumsum(counts) - counts
    return [
        (rows[(rows >= start) & (rows < start + size)] - start).tolist()
        for start, size in zip(starts, counts, strict=True)
    ]


def test_by_hand():
    # Each gesture first gets 5. The other 5 go 15 : 5, which rounds to 4 and 1.
    # The trials' phases are 0.5, 0.118 and 0.736 of a step.
    rows = thinned([10, 10, 10], ["a", "a", "b"], 15)
    assert by_trial(rows, [10, 10, 10]) == [[1, 3, 5, 7, 9], [0, 2, 5, 7], [1, 2, 4, 6, 7, 9]]


@given(st.lists(st.tuples(st.integers(1, 60), st.sampled_from("abc")), min_size=2), st.data())
def test_exactly_so_many_are_kept_evenly_and_no_gesture_is_lost(trials, data):
    counts, gestures = map(list, zip(*[*trials, (31, "a")], strict=True))
    most = data.draw(st.integers(30, sum(counts) - 1))
    calibration = data.draw(st.integers(0, len(counts) - 1))
    rows = thinned(counts, gestures, most, calibration)
    assert len(rows) == most
    assert np.all(np.diff(rows) > 0)
    assert 0 <= rows[0] <= rows[-1] < sum(counts)
    for kept, size in zip(by_trial(rows, counts), counts, strict=True):
        gaps = np.diff([*kept, *(first + size for first in kept[:1])])
        assert not kept or np.ptp(gaps) <= 1
    labels = np.repeat(gestures, counts)
    for gesture in set(gestures):
        assert np.sum(labels[rows] == gesture) >= min(5, np.sum(labels == gesture))


def test_a_cap_below_the_number_of_trials_still_meets_every_person_and_part_of_a_trial():
    counts, gestures = [20] * 2000, ["a", "b"] * 1000
    rows = thinned(counts, gestures, 1000)
    assert np.bincount(rows // 2000).tolist() == [50] * 20
    assert np.bincount(rows % 20 // 5).min() > 230


def test_calibration_keeps_its_windows_up_to_half_of_the_cap():
    counts, gestures = [100] * 20 + [20, 20], ["a", "b"] * 11
    assert np.sum(thinned(counts, gestures, 100, 2) >= 2000) == 40
    assert np.sum(thinned(counts, gestures, 60, 2) >= 2000) == 30
