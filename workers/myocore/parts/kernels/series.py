"""Recursions along a series. Each kernel takes a series a row."""

import numpy as np
from numba import njit

from myocore.parts.windows import Array


# Letting sums be reordered is what allows vector instructions.
@njit(cache=True, nogil=True, fastmath={"reassoc"})
def burg(x: Array, order: int) -> Array:
    """Burg's coefficients: x[i] + a1 x[i−1] + ... is the error of prediction."""
    samples = x.shape[1]
    found = np.zeros((len(x), order))
    ahead, behind, before = np.empty(samples), np.empty(samples), np.empty(order)
    for row in range(len(x)):
        series, total = x[row], 0.0
        for i in range(samples):
            ahead[i] = behind[i] = series[i]
            total += series[i] * series[i]
        for lag in range(order):
            forward, energy, cross = ahead[lag + 1 :], 0.0, 0.0
            for i in range(len(forward)):
                energy += forward[i] * forward[i] + behind[i] * behind[i]
                cross += forward[i] * behind[i]
            # Once a series is predicted exactly, the errors left are rounding: do not fit them.
            if energy <= 1e-20 * total:
                break
            reflection = -2 * cross / energy
            for k in range(lag):
                before[k] = found[row, k]
            for k in range(lag):
                found[row, k] += reflection * before[lag - 1 - k]
            found[row, lag] = reflection
            for i in range(len(forward)):
                f, b = forward[i], behind[i]
                forward[i], behind[i] = f + reflection * b, b + reflection * f
    return found


@njit(cache=True, nogil=True)
def mean_log_magnitude(x: Array) -> Array:
    """The mean of log(1 + abs x), with a logarithm only when the running product grows large."""
    found = np.empty(len(x))
    for row in range(len(x)):
        total, product = 0.0, 1.0
        for value in x[row]:
            product *= 1 + abs(value)
            if product > 1e100:
                total, product = total + np.log(product), 1.0
        found[row] = (total + np.log(product)) / x.shape[1]
    return found
