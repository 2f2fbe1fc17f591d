"""Cutting samples into batches of windows."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from myocore.parts.windows import Array, Windows
from myocore.pipelines.framing import Framing

# Overlapping windows are views. They are copied a batch at a time, small enough for the CPU's
# cache, and the batches are kept for the next feature only where they are few.
BATCH_VALUES = 2**17
KEPT_VALUES = 2**23


def cut(samples: Array, framing: Framing) -> Array:
    """Windows by channels by samples, as a view, from samples by channels."""
    view = sliding_window_view(np.ascontiguousarray(samples.T), framing.window, axis=1)
    return view[:, :: framing.stride].swapaxes(0, 1)


def in_batches(views: Iterable[Array], framing: Framing) -> Iterator[Windows]:
    """The windows of all the views, in their order."""
    size = max(1, BATCH_VALUES // (len(framing.channels) * framing.window))
    pieces: list[Array] = []
    room = size
    for view in views:
        while len(view):
            pieces.append(view[:room])
            view, room = view[room:], room - len(pieces[-1])
            if not room:
                yield _batch(pieces, framing)
                pieces, room = [], size
    if pieces:
        yield _batch(pieces, framing)


def _batch(pieces: list[Array], framing: Framing) -> Windows:
    x = np.empty((sum(map(len, pieces)), *pieces[0].shape[1:]))
    np.concatenate(pieces, out=x)
    return Windows(x, framing.rate_hz, framing.channels)
