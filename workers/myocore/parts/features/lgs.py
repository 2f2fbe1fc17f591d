"""Histograms of a local graph structure in the shape of the testosterone molecule."""

import numpy as np

from myocore.parts.features.ssa import GROUP
from myocore.parts.registry import FEATURES
from myocore.parts.windows import Columns, Windows

_ROWS, _COLUMNS = 6, 9
_BLOCK = _ROWS * _COLUMNS
_CODES = 256

# An edge goes from one cell to another. A cell is written as its row and column, counted from 1.
_GROUPS = (
    ((61, 52), (52, 42), (42, 33), (33, 44), (44, 54), (54, 63), (63, 52), (44, 34)),
    ((44, 35), (35, 46), (46, 56), (56, 65), (65, 54), (35, 25), (25, 16), (16, 27)),
    ((27, 37), (37, 46), (27, 17), (27, 18), (18, 29), (29, 38), (38, 37), (18, 19)),
)
_LABELS = [f"LGS group {group} code {code}" for group in (1, 2, 3) for code in range(_CODES)]


@FEATURES.add(
    "LGS",
    group=GROUP,
    min_samples=_BLOCK,
    width=lambda s, _: s.channels * len(_LABELS),
    seconds=lambda s, _: 5e-8 * s.values + 4e-6 * s.windows * s.channels,
)
def local_graph_structure(w: Windows) -> Columns:
    """Local graph structure: three histograms of the order of samples in blocks of 54."""
    signals = w.x.reshape(-1, w.x.shape[-1])
    blocks = signals.shape[1] - _BLOCK + 1

    def cell(written: int) -> np.ndarray:
        row, column = divmod(written, 10)
        place = (row - 1) * _COLUMNS + column - 1
        return signals[:, place : place + blocks]

    found = np.empty((len(signals), len(_GROUPS), _CODES))
    own_bins = _CODES * np.arange(len(signals))[:, None]
    for group, edges in enumerate(_GROUPS):
        codes = np.zeros((len(signals), blocks), np.uint8)
        for bit, (start, end) in enumerate(edges):
            codes += (cell(start) >= cell(end)) * np.uint8(1 << bit)
        counts = np.bincount((codes + own_bins).ravel(), minlength=_CODES * len(signals))
        found[:, group] = counts.reshape(-1, _CODES)
    return w.per_channel(found, _LABELS)
