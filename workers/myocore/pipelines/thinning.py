"""`max_train_windows`: which training windows are kept. No signal, test trial or seed has a say."""

from collections.abc import Sequence

import numpy as np

LEAST_PER_GESTURE = 10
"""The smallest cap, for each gesture. Calibration may take half, which leaves it 5 of each."""

_GOLDEN = (5**0.5 - 1) / 2


def thinned(
    counts: Sequence[int], gestures: Sequence[str], most: int, calibration: int = 0
) -> np.ndarray:
    """The rising row numbers of `most` windows, among those of trials with so many each.

    The last `calibration` trials are few and say the most about the test, so they keep all their
    windows, up to half of the cap.
    """
    sizes, labels, sources = np.array(counts), np.array(gestures), len(counts) - calibration
    given = min(sizes[sources:].sum(), max(most // 2, most - sizes[:sources].sum()))
    quotas = np.zeros(len(sizes), int)
    for side, share in ((slice(sources), most - given), (slice(sources, None), given)):
        quotas[side] = _quotas(sizes[side], labels[side], share)
    trial = np.repeat(np.arange(len(sizes)), quotas)
    turn = np.arange(len(trial)) - (np.cumsum(quotas) - quotas)[trial]
    # Each trial starts at another phase. Else trials that keep one window would all keep the same.
    phase = ((0.5 + _GOLDEN * trial) % 1 * sizes[trial]).astype(int)
    return (np.cumsum(sizes) - sizes)[trial] + (turn * sizes[trial] + phase) // quotas[trial]


def _quotas(sizes: np.ndarray, labels: np.ndarray, most: int) -> np.ndarray:
    """Each trial's. A gesture keeps its share of the windows, but a rare one is not lost."""
    if sizes.sum() <= most:
        return sizes
    _, codes = np.unique(labels, return_inverse=True)
    totals = np.bincount(codes, sizes).astype(int)
    floors = np.minimum(totals, min(LEAST_PER_GESTURE // 2, most // len(totals)))
    quotas = np.zeros(len(sizes), int)
    for code, share in enumerate(floors + _shares(totals - floors, most - floors.sum())):
        quotas[codes == code] = _shares(sizes[codes == code], share)
    return quotas


def _shares(sizes: np.ndarray, total: int) -> np.ndarray:
    """Whole numbers in proportion to the sizes, which add up to `total`."""
    return np.diff((2 * total * np.cumsum(sizes) + sizes.sum()) // (2 * sizes.sum()), prepend=0)
