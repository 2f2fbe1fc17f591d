"""Channels in the order in which they add to telling gestures apart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myocore.findings.analyses.column_origins import origins
from myocore.findings.analyses.target import Target
from myocore.parts.estimators.standardising import centre_and_spread
from myocore.parts.features.samples import SAMPLES
from myocore.parts.steps import read_step
from myocore.parts.windows import Array
from myocore.recordings.dataset import Trial

COLUMNS_A_CHANNEL = 4
_RIDGE = 1e-3


def rank_channels(target: Target, trials: Sequence[Trial]) -> list[int]:
    """Places among the target's channels, best first, from these training trials alone."""
    features = target.pipeline.features
    known = origins(features, target.framing)
    alone = {origin.channels for origin in known.values() if len(origin.channels) == 1}
    if len(alone) < len(target.framing.channels) or all(one.name == SAMPLES for one in features):
        # Amplitude stands in where channels have no columns of their own, as with HIST, and for a
        # network's raw samples, whose mean is the same for every gesture.
        amplitude = replace(target.pipeline, features=tuple(read_step("features", "MAV")))
        return rank_channels(replace(target, pipeline=amplitude), trials)
    sample = target.untrained(trials)
    centre, spread = centre_and_spread(sample.x)
    x = (sample.x - centre) / spread
    centres = np.array([x[sample.truth == code].mean(axis=0) for code in np.unique(sample.truth)])
    explained = np.bincount(sample.truth) @ centres**2
    best_first = np.argsort(-explained, kind="stable")
    blocks = [
        [at for at in best_first if known[sample.names[at]].channels == {channel}]
        for channel in target.framing.channels
    ]
    # As many of each channel, since a wider block would win by its width.
    width = min(COLUMNS_A_CHANNEL, *map(len, blocks))
    kept = np.array([block[:width] for block in blocks])
    x, centres = x[:, kept.ravel()], centres[:, kept.ravel()]
    return stepwise(x, x - centres[sample.truth], np.arange(kept.size).reshape(kept.shape))


def stepwise(total: Array, within: Array, blocks: np.ndarray) -> list[int]:
    """Forward selection of blocks of columns by Wilks' lambda, from centred and residual values.

    Each choice is regressed out of the rest, so a copy of a chosen channel adds nothing.
    """
    scatters = [x.T @ x / len(x) + _RIDGE * np.eye(x.shape[1]) for x in (total, within)]
    order: list[int] = []
    while len(order) < len(blocks):
        rest = [place for place in range(len(blocks)) if place not in order]
        own = blocks[rest]
        wide, narrow = (np.linalg.slogdet(s[own[:, :, None], own[:, None]])[1] for s in scatters)
        order.append(rest[int(np.argmax(np.round(wide - narrow, 10)))])
        at = blocks[order[-1]]
        scatters = [s - s[:, at] @ np.linalg.solve(s[np.ix_(at, at)], s[at]) for s in scatters]
    return order
