import pytest

from myoui.figures.interval_axis import IntervalAxis


@pytest.mark.parametrize(
    ("shares", "ticks"),
    [
        ([0.912, None, 0.935], [91, 92, 93, 94]),
        ([0.52, 0.88], [50, 60, 70, 80, 90]),
        ([1.0], [99, 100]),
        ([0.0], [0, 1]),
        ([], [0, 20, 40, 60, 80, 100]),
    ],
)
def test_the_axis_is_fitted_to_the_scores_in_round_steps(shares, ticks):
    assert list(IntervalAxis.around(shares).ticks) == ticks


def test_a_score_far_behind_does_not_stretch_the_axis():
    rows = [(0.92, 0.85, 0.99), (0.84, 0.76, 0.92), (0.31, 0.23, 0.39), (None, None, None)]
    assert list(IntervalAxis.near_the_best(rows).ticks) == [75, 80, 85, 90, 95, 100]
