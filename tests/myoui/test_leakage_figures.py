from myoui.figures.analyses.leakage import leakage
from myoui.figures.analyses.sections import Shown

TWO_SCORES = {"folds": ["a", "b"], "by_trial": [0.4, 0.8], "shuffled_leaky": [0.9, 0.86]}


def test_a_result_without_a_mixed_score_has_two_dots_a_fold():
    (section,) = leakage(Shown(TWO_SCORES, {}, ""))
    assert [dots["x"] for dots in section.charts[0][1]["data"]] == [[0.4, 0.8], [0.9, 0.86]]
    assert section.rows[0] == ["a", "40.0%", "90.0%", "50.0"]


def test_the_two_gains_are_shown_apart():
    result = TWO_SCORES | {"mixed_trials": [0.84, None], "unseen": ["session"]}
    (section,) = leakage(Shown(result, {}, ""))
    assert section.charts[0][1]["data"][1]["x"] == [0.84, None]
    assert section.headings[4] == "Points from seeing the session"
    assert section.rows == [
        ["a", "40.0%", "84.0%", "90.0%", "44.0", "6.0"],
        ["b", "80.0%", "–", "86.0%", "–", "6.0"],
        ["Mean", "60.0%", "82.0%", "88.0%", "22.0", "6.0"],
    ]
