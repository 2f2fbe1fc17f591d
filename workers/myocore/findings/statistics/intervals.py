"""Student's confidence interval, without SciPy: the web process uses it too."""

import math
from collections.abc import Sequence
from functools import cache
from statistics import fmean

import numpy as np

from myocore.evaluation.scoring.metrics import Bounds
from myocore.findings.statistics.comparisons import LEVEL


def interval(values: Sequence[float], bounds: Bounds = (0.0, 1.0)) -> Bounds | None:
    """The 95% interval of the mean, cut to what the score can be. One value gives none."""
    if len(values) < 2:
        return None
    mean = fmean(values)
    half = t_critical(len(values) - 1) * float(np.std(values, ddof=1)) / math.sqrt(len(values))
    return max(bounds[0], mean - half), min(bounds[1], mean + half)


@cache
def t_critical(degrees: int) -> float:
    # With t = sqrt(degrees) tan(angle), Student's density is cos(angle)^(degrees - 1).
    angles = np.linspace(0, math.pi / 2, 100_001)
    density = np.cos((angles[1:] + angles[:-1]) / 2) ** (degrees - 1)
    angle = np.interp(1 - LEVEL, np.cumsum(density) / density.sum(), angles[1:])
    return math.sqrt(degrees) * math.tan(angle)
