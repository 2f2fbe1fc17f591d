"""The studentised range, which Tukey's and Nemenyi's tests refer to.

SciPy integrates each value by itself, and a grid has thousands of pairs. Here they share nodes.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import optimize, special, stats

from myocore.findings.statistics.comparisons import LEVEL
from myocore.parts.windows import Array

_WIDEST = 16.0
"""No range of normal values is wider than this, to double precision."""


def range_p(q: Array, groups: int, degrees: float = math.inf) -> Array:
    """The chance that the studentised range of so many groups exceeds each q."""
    q = np.maximum(np.asarray(q, dtype=float), 1e-12)
    widths, above = _normal_range(groups)
    if math.isinf(degrees):
        return np.interp(q, widths, above)
    # The mean over the distribution of the estimated SD, taken on a logarithmic scale.
    least, most = stats.chi2.ppf(1e-12, degrees), stats.chi2.isf(1e-12, degrees)
    squares = np.geomspace(least, most, 1500)
    weights = special.softmax(degrees / 2 * np.log(squares) - squares / 2)
    return np.minimum(
        np.interp(q[..., None] * np.sqrt(squares / degrees), widths, above) @ weights, 1
    )


@lru_cache(maxsize=256)
def range_critical(groups: int, degrees: float = math.inf) -> float:
    return optimize.brentq(lambda q: range_p(q, groups, degrees) - LEVEL, 0.1, 1000, xtol=1e-8)


@lru_cache(maxsize=32)
def _normal_range(groups: int) -> tuple[Array, Array]:
    """Widths, and the chance that the range of so many standard normal values exceeds each."""
    widths, largest = np.linspace(0, _WIDEST, 4001), np.linspace(-8, 9, 171)
    within = special.ndtr(largest) - special.ndtr(largest - widths[:, None])
    density = groups * stats.norm.pdf(largest) * within ** (groups - 1)
    return widths, np.clip(1 - np.trapezoid(density, largest), 0, 1)
