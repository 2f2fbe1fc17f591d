"""Trained networks as plain arrays, so that deciding needs no PyTorch.

Signals in here are windows by samples by channels.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from myocore.parts.windows import Array

LEAST_POWER = 1e-5
_BATCH = 64


@dataclass(frozen=True, eq=False)
class Convolution:
    weights: Array
    """Taps by channels in by channels out."""
    bias: Array
    stride: int = 1
    dilation: int = 1
    causal: bool = False
    """Whether zeros come before the first sample, so that there is an output for each."""

    def __call__(self, x: Array) -> Array:
        reach = (len(self.weights) - 1) * self.dilation
        if self.causal:
            x = np.concatenate([np.zeros((len(x), reach, x.shape[2])), x], axis=1)
        seen = sliding_window_view(x, reach + 1, axis=1)[:, :: self.stride, :, :: self.dilation]
        rows = seen.swapaxes(2, 3).reshape(-1, self.weights[..., 0].size)
        found = rows @ self.weights.reshape(rows.shape[1], -1) + self.bias
        return found.reshape(*seen.shape[:2], -1)


@dataclass(frozen=True, eq=False)
class Network:
    """Filters, the log of their power in stretches of `pool` outputs, any residual blocks, the
    mean over time, and a logit for each gesture."""

    centre: Array
    spread: Array
    filters: Convolution
    pool: int
    gain: Array
    shift: Array
    blocks: list[tuple[Convolution, Convolution]]
    weights: Array
    bias: Array

    def logits(self, windows: Array) -> Array:
        """From windows by channels by samples."""
        batches = (windows[at : at + _BATCH] for at in range(0, len(windows), _BATCH))
        return np.concatenate([self._logits(batch.swapaxes(1, 2)) for batch in batches])

    def _logits(self, x: Array) -> Array:
        x = np.square(self.filters((x - self.centre) / self.spread))
        x = x[:, x.shape[1] % self.pool :].reshape(len(x), -1, self.pool, x.shape[2]).mean(axis=2)
        x = np.log(x + LEAST_POWER) * self.gain + self.shift
        for first, second in self.blocks:
            x = x + np.maximum(second(np.maximum(first(x), 0)), 0)
        return x.mean(axis=1) @ self.weights + self.bias
