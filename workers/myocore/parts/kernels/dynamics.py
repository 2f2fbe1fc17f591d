"""How a series moves and repeats. Each kernel takes a series a row, and gives a row of values."""

import numpy as np
from numba import njit

from myocore.parts.windows import Array

_FLAT = 1e-12


@njit(cache=True, nogil=True)
def matrix_profile(z: Array, length: int) -> Array:
    """Each subsequence's z-normalised distance to its nearest one, over `length` / 4 away.

    `z` holds standard scores. The covariance of two subsequences is updated from that of the two
    before them, so the cost does not grow with their length.
    """
    count, gap = z.shape[1] - length + 1, (length + 3) // 4 + 1
    nearest = np.zeros((len(z), count))
    if count < 2 * gap:
        return nearest
    means, scales, covariances = np.empty(count), np.empty(count), np.empty(count)
    steps, sums = np.zeros(count), np.zeros(count)
    for row in range(len(z)):
        series, best = z[row], nearest[row]
        for i in range(count):
            total = squares = product = 0.0
            for j in range(length):
                total += series[i + j]
            means[i] = total / length
            for j in range(length):
                centred = series[i + j] - means[i]
                squares += centred * centred
                product += centred * (series[j] - means[0])
            scales[i] = 1 / np.sqrt(squares) if squares > _FLAT * length else 0.0
            covariances[i] = product
        for i in range(1, count):
            entering, leaving = series[i + length - 1], series[i - 1]
            steps[i] = (entering - leaving) / 2
            sums[i] = entering - means[i] + leaving - means[i - 1]
        best[:] = -1
        for i in range(count - gap):
            # Slices that start at 0 let the compiler vectorise the loop.
            start, lagged = i + gap, covariances[gap:]
            far_steps, far_sums = steps[start:], sums[start:]
            far_scales, far_best = scales[start:], best[start:]
            step, total, scale, most = steps[i], sums[i], scales[i], best[i]
            for j in range(len(far_best)):
                lagged[j] += step * far_sums[j] + far_steps[j] * total
                correlation = lagged[j] * scale * far_scales[j]
                far_best[j] = max(far_best[j], correlation)
                most = max(most, correlation)
            best[i] = most
    return np.sqrt(2 * length * np.maximum(1 - nearest, 0))


@njit(cache=True, nogil=True)
def _drift(levels: Array, steps: Array, level_means: Array, step_means: Array) -> int:
    """Fill in the means of each quantile bin of the sorted levels that holds any, and count those.

    The count is 0 if two edges coincide.
    """
    bins, last = len(level_means), len(levels) - 1
    filled = start = 0
    before = levels[0]
    for number in range(1, bins + 1):
        index, rest = divmod(number * last, bins)
        edge = levels[index] + (levels[min(index + 1, last)] - levels[index]) * rest / bins
        if not edge > before:
            return 0
        stop, level, step = start, 0.0, 0.0
        while stop <= last and levels[stop] <= edge:
            level, step, stop = level + levels[stop], step + steps[stop], stop + 1
        if stop > start:
            level_means[filled], step_means[filled] = level / (stop - start), step / (stop - start)
            filled += 1
        start, before = stop, edge
    return filled


@njit(cache=True, nogil=True, error_model="numpy")
def friedrich(levels: Array, steps: Array, bins: int, degree: int) -> Array:
    """The polynomial, highest power first, that fits the mean next step to the mean level.

    It is summed from orthogonal polynomials, which stay exact where normal equations would not.
    """
    found = np.zeros((len(levels), degree + 1))
    at, left = np.empty(bins), np.empty(bins)
    values, earlier_values = np.empty(bins), np.empty(bins)
    powers, earlier_powers = np.empty(degree + 2), np.empty(degree + 2)
    for row in range(len(levels)):
        points = _drift(levels[row], steps[row], at, left)
        if points <= degree:
            continue
        values[:], earlier_values[:], powers[:], earlier_powers[:] = 1, 0, 0, 0
        powers[degree], earlier_norm = 1, 1.0
        for _ in range(degree + 1):
            norm = centre = weight = 0.0
            for i in range(points):
                norm += values[i] ** 2
                centre += values[i] ** 2 * at[i]
                weight += values[i] * left[i]
            centre, weight, ratio = centre / norm, weight / norm, norm / earlier_norm
            for i in range(points):
                left[i] -= weight * values[i]
                following = (at[i] - centre) * values[i] - ratio * earlier_values[i]
                earlier_values[i], values[i] = values[i], following
            for i in range(degree + 1):
                found[row, i] += weight * powers[i]
                following = powers[i + 1] - centre * powers[i] - ratio * earlier_powers[i]
                earlier_powers[i], powers[i] = powers[i], following
            earlier_norm = norm
        if not np.isfinite(found[row].sum()):
            found[row] = 0
    return found
