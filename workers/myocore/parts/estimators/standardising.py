"""For estimators whose result must not depend on the units of their columns."""

import numpy as np

from myocore.parts.windows import Array


def centre_and_spread(x: Array) -> tuple[Array, Array]:
    """Each column's mean and deviation. A constant column's is infinite, so it divides to 0."""
    spread = x.std(axis=0)
    return x.mean(axis=0), np.where((np.ptp(x, axis=0) > 0) & (spread > 0), spread, np.inf)
