"""Counting measures of a series. Each kernel takes a series a row, and gives a row of values."""

import numpy as np
from numba import njit

from myocore.parts.windows import Array


@njit(cache=True, nogil=True)
def _cut(series: Array, bins: int, closed_above: bool, cells: np.ndarray) -> None:
    """Fill `cells` with each sample's bin, among equal bins from the minimum to the maximum."""
    low = high = series[0]
    for value in series:
        low, high = min(low, value), max(high, value)
    step = (high - low) / bins
    if not 1e-300 < step < np.inf:
        cells[:] = 0
        return
    scale = 1 / step
    for i, value in enumerate(series):
        # Quantised samples often lie on an edge, so the nearest edge is compared exactly.
        nearest = int((value - low) * scale + 0.5)
        edge = nearest * step + low
        below = value <= edge if closed_above else value < edge
        cells[i] = min(max(nearest - below, 0), bins - 1)


@njit(cache=True, nogil=True)
def binned_entropy(x: Array, bins: np.ndarray) -> Array:
    """The Shannon entropy of the histogram, for each number of bins."""
    samples = x.shape[1]
    shares = np.arange(samples + 1) / samples
    terms = -shares * np.log(np.maximum(shares, 1 / samples))
    found = np.zeros((len(x), len(bins)))
    cells, counts = np.empty(samples, np.int64), np.zeros(bins.max(), np.int64)
    for row in range(len(x)):
        for column in range(len(bins)):
            _cut(x[row], bins[column], False, cells)
            for cell in cells:
                counts[cell] += 1
            entropy = 0.0
            for index in range(bins[column]):
                entropy += terms[counts[index]]
                counts[index] = 0
            found[row, column] = entropy
    return found


@njit(cache=True, nogil=True)
def lempel_ziv(x: Array, bins: np.ndarray) -> Array:
    """Distinct phrases per sample of the binned series, for each number of bins."""
    samples = x.shape[1]
    found = np.empty((len(x), len(bins)))
    cells, used = np.empty(samples, np.int64), np.empty(samples, np.int64)
    # A trie: the phrase that a phrase and one more symbol make, or 0 if that is new.
    longer = np.zeros((samples + 1) * bins.max(), np.int32)
    for row in range(len(x)):
        for column in range(len(bins)):
            _cut(x[row], bins[column], True, cells)
            phrase = phrases = 0
            for cell in cells:
                slot = phrase * bins[column] + cell
                phrase = longer[slot]
                if not phrase:
                    used[phrases] = slot
                    phrases += 1
                    longer[slot] = phrases
            for slot in used[:phrases]:
                longer[slot] = 0
            found[row, column] = phrases / samples
    return found


@njit(cache=True, nogil=True)
def sample_entropy(x: Array, tolerances: Array) -> Array:
    """−log of the share of matching runs of two samples that also match for a third."""
    samples = x.shape[1]
    found = np.empty((len(x), 1))
    close = np.empty(samples + 1, np.int32)
    for row in range(len(x)):
        series, tolerance = x[row], tolerances[row]
        twos = threes = 0
        for lag in range(1, samples - 1):
            later = series[lag:]
            for i in range(len(later)):
                close[i] = abs(series[i] - later[i]) <= tolerance
            close[len(later)] = 0
            for i in range(len(later) - 1):
                both = close[i] & close[i + 1]
                twos += both
                threes += both & close[i + 2]
        found[row, 0] = np.log(max(twos, 1) / max(threes, 1))
    return found
