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
