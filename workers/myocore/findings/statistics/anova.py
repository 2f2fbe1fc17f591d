"""Factorial ANOVA, both as papers give it and with repeated measures.

The table is balanced, so each sum of squares comes from marginal means. A regression on the same
table would need a column for every cell.
"""

from collections.abc import Sequence
from itertools import combinations
from math import prod
from typing import Any

import numpy as np
from scipy import stats

from myocore.common.wording import count, listing
from myocore.evaluation.scoring.metrics import Metric, p_text
from myocore.findings.statistics.comparisons import LEVEL
from myocore.findings.statistics.grid import Cube
from myocore.findings.statistics.ranking import SUBJECTS_NEEDED
from myocore.findings.statistics.tukey import NOISE, tukey
from myocore.parts.windows import Array

HIGHEST_ORDER = 3


def anova(cube: Cube, metric: Metric) -> dict[str, Any]:
    values, subjects = cube.values, len(cube.values)
    found = {"notes": cube.notes, "effects": [], "tukey": []}
    if not cube.titles:
        return found | {"sentence": "There is no ANOVA, because no setting varies."}
    cells = values.mean(axis=0)
    if (between := subjects * _squares(cells - cells.mean())) < NOISE:
        return found | {"sentence": "There is no ANOVA, because all the mean scores are equal."}
    within = _squares(values - cells), cells.size * (subjects - 1)
    effects = [
        _effect(values, axes, [cube.titles[axis] for axis in axes], between, within)
        for order in range(1, HIGHEST_ORDER + 1)
        for axes in combinations(range(cells.ndim), order)
    ]
    follow_ups = [tukey(cube, axis, metric, within) for axis in range(cells.ndim) if subjects > 1]
    return found | {"effects": effects, "tukey": follow_ups, "sentence": _lead(effects, subjects)}


def _squares(deviations: Array) -> float:
    return float(np.sum(deviations**2))


def _effect(
    values: Array, axes: Sequence[int], titles: list[str], between: float, within: tuple[float, int]
) -> dict[str, Any]:
    subjects = len(values)
    others = tuple(axis for axis in range(1, values.ndim) if axis - 1 not in axes)
    # Each subject's own effect: their means, centred along every factor in the term.
    own = values.mean(axis=others)
    for axis in range(1, own.ndim):
        own = own - own.mean(axis=axis, keepdims=True)
    weight = values.size / own.size
    degrees = prod(size - 1 for size in own.shape[1:])
    squares = weight * subjects * _squares(own.mean(axis=0))
    residuals = (own - own.mean(axis=0)).reshape(subjects, -1)
    error = weight * _squares(residuals)
    epsilon = sphericity(residuals, degrees) if error > NOISE else 1.0
    effect = {
        "effect": " × ".join(titles),
        "factors": titles,
        "sum_of_squares": squares,
        "share": squares / between,
        "ordinary": _f_test(squares, degrees, *within),
        "repeated": _f_test(squares, degrees, error, degrees * (subjects - 1), epsilon),
    }
    return effect | {"sentence": _sentence(effect, subjects)}


def sphericity(residuals: Array, degrees: int) -> float:
    """Greenhouse and Geisser's epsilon, from the covariance's eigenvalues by way of its Gram
    matrix. The residuals are subjects by cells."""
    gram = residuals @ residuals.T
    return float(min(1.0, np.trace(gram) ** 2 / (degrees * _squares(gram))))


def _f_test(
    squares: float, degrees: int, error: float, error_degrees: int, epsilon: float = 1.0
) -> dict[str, float] | None:
    if error < NOISE:
        return None
    f = squares / degrees / (error / error_degrees)
    return {
        "f": f,
        "df": degrees,
        "df_error": error_degrees,
        "epsilon": epsilon,
        "p": float(stats.f.sf(f, epsilon * degrees, epsilon * error_degrees)),
        "partial_eta_squared": squares / (squares + error),
    }


def _sentence(effect: dict[str, Any], subjects: int) -> str:
    first, *others = effect["factors"]
    if (test := effect["repeated"]) is None:
        why = "there is one subject" if subjects == 1 else "it is the same in every subject"
        return f"The effect of {effect['effect']} cannot be tested, because {why}."
    claim = f"the {first} affects the score"
    if others:
        claim = f"the effect of the {first} depends on the {listing(others)}"
    degrees = ", ".join(f"{round(test['epsilon'] * test[key], 1):g}" for key in ("df", "df_error"))
    figures = f"(F({degrees}) = {test['f']:.2f}, {p_text(test['p'])})"
    if test["p"] < LEVEL:
        return f"{claim[0].upper()}{claim[1:]} {figures}."
    return f"These {subjects} subjects do not show that {claim} {figures}."


def _lead(effects: list[dict[str, Any]], subjects: int) -> str:
    largest = max(effects, key=lambda effect: effect["share"])
    lead = f"Only the {largest['effect']} varies."
    if len(effects) > 1:
        kind = " interaction" if len(largest["factors"]) > 1 else ""
        lead = (
            f"The {largest['effect']}{kind} matters most: it explains {largest['share']:.0%} of "
            "the variance among the mean scores."
        )
    if subjects == 1:
        return f"{lead} With one subject, nothing can be tested."
    lead += f" {largest['sentence']}"
    if subjects < SUBJECTS_NEEDED:
        lead += (
            f" The p values assume normally distributed scores, and {count(subjects, 'subject')} "
            "are too few to check that."
        )
    return lead
