"""Friedman's test on each subject's ranks, with Nemenyi's critical difference."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from myocore.common.wording import count
from myocore.evaluation.scoring.metrics import p_text
from myocore.findings.statistics.anova import sphericity
from myocore.findings.statistics.comparisons import LEVEL
from myocore.findings.statistics.ranges import range_critical
from myocore.parts.windows import Array

# The chi-squared approximation is poor for a small table, which is permuted instead.
_SMALL_TABLE, _RESAMPLES = 150, 9999


def friedman(scores: Array, names: Sequence[str], what: str) -> dict[str, Any]:
    """`scores` is subjects by alternatives, and higher is better."""
    subjects, groups = scores.shape
    found: dict[str, Any] = {"of": what, "statistic": None, "p": None}
    found |= {"critical_difference": None, "ranks": []}
    if subjects < 2 or groups < 3:
        needs = "two or more subjects" if subjects < 2 else f"three or more {what}s with a score"
        return found | {"sentence": f"Friedman's test needs {needs}."}
    ranks = stats.rankdata(-scores.round(12), axis=1)
    if not np.ptp(ranks):
        return found | {"sentence": f"Every {what} has the same score, so none can be ranked."}
    statistic, p = map(float, stats.friedmanchisquare(*ranks.T))
    if ranks.size <= _SMALL_TABLE:
        p = _permuted_p(ranks)
    p = max(p, _corrected_p(ranks))
    means = ranks.mean(axis=0)
    spread = range_critical(groups) * math.sqrt(groups * (groups + 1) / 12)
    critical = spread / math.sqrt(subjects)
    figures = f"(χ²({groups - 1}) = {statistic:.1f}, {p_text(p)})"
    if (subjects - 1) * math.lgamma(groups + 1) <= -math.log(LEVEL):
        sentence = f"{subjects} subjects are too few for Friedman's test ever to be significant."
    elif p >= LEVEL:
        sentence = (
            f"With {subjects} subjects, the {what}s' ranks do not differ significantly {figures}."
        )
    else:
        sentence = f"The {what}s' ranks differ significantly {figures}."
    if critical >= groups - 1:
        needed = math.floor((spread / (groups - 1)) ** 2) + 1
        sentence += f" Nemenyi's test needs at least {needed} subjects to say which of them differ."
    elif p < LEVEL:
        behind = int(np.sum(means - means.min() > critical))
        sentence += (
            f" The first, {names[means.argmin()]}, leads {behind} of {count(groups - 1, 'other')} "
            f"by more than the critical difference of {critical:.1f} ranks."
        )
    else:
        sentence += " Pairs of them are therefore not compared."
    order = np.argsort(means, kind="stable")
    return found | {
        "statistic": statistic,
        "p": p,
        "critical_difference": critical,
        "ranks": [{"name": names[at], "mean_rank": float(means[at])} for at in order],
        "sentence": sentence,
    }


def _corrected_p(ranks: Array) -> float:
    """Friedman's own p takes any order of the alternatives to be as likely as any other, whereas
    those that share a feature rise and fall together. This is Greenhouse and Geisser's F test on
    the ranks, which allows for that."""
    subjects, groups = ranks.shape
    residuals = ranks - ranks.mean(axis=0)
    if not (error := float(np.sum(residuals**2))):
        return 0.0
    f = subjects * np.sum((ranks.mean(axis=0) - ranks.mean()) ** 2) * (subjects - 1) / error
    degrees = sphericity(residuals, groups - 1) * (groups - 1)
    return float(stats.f.sf(f, degrees, degrees * (subjects - 1)))


def _permuted_p(ranks: Array) -> float:
    tables = np.random.default_rng(0).permuted(np.tile(ranks, (_RESAMPLES, 1, 1)), axis=2)
    agreement = np.sum(tables.sum(axis=1) ** 2, axis=1)
    return float(1 + np.sum(agreement >= np.sum(ranks.sum(axis=0) ** 2))) / (_RESAMPLES + 1)
