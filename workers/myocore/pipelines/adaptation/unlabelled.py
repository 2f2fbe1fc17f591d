"""Calibration trials as a heap of windows, with no labels, order or trial bounds."""

from collections.abc import Sequence
from hashlib import blake2b

import numpy as np

from myocore.parts.windows import Array
from myocore.pipelines.framing import Framing
from myocore.pipelines.signals import TrialSignals
from myocore.pipelines.windowing import cut
from myocore.recordings.dataset import Trial

_MOST_WINDOWS, _MOST_VALUES = 4000, 2**24


def most_unlabelled(channels: int, samples: int) -> int:
    return max(200, min(_MOST_WINDOWS, _MOST_VALUES // (channels * samples)))


def heaped(signals: TrialSignals, trials: Sequence[Trial]) -> Array | None:
    """None if there are no trials."""
    return heap_of([signals[trial] for trial in trials], signals.framing) if trials else None


def heap_of(pieces: Sequence[Array], framing: Framing) -> Array:
    """The windows of filtered samples, as windows by channels by samples.

    They are sorted by a hash of their samples. That shuffles them, and leaves no trace of the order
    in which they came, which a seeded shuffle would leave.
    """
    windows = [window for piece in pieces for window in cut(piece, framing)]
    windows.sort(key=lambda window: blake2b(window.tobytes(), digest_size=16).digest())
    return np.array(windows[: most_unlabelled(*windows[0].shape)])
