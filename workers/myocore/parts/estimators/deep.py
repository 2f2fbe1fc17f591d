"""A network on a window's samples, as a scikit-learn classifier."""

from typing import Any, Self

import numpy as np
from scipy.special import softmax

from myocore.common.errors import InputError
from myocore.common.machine import DEVICE_VARIABLE, device
from myocore.parts.estimators.probabilistic import ProbabilisticClassifier
from myocore.parts.networks.sizes import most_rounds
from myocore.parts.windows import Array


class DeepClassifier(ProbabilisticClassifier):
    """X is windows by channels by samples. `curve_` tells how the training went."""

    def __init__(
        self,
        filters: int = 64,
        stretches: int = 1,
        blocks: int = 0,
        dropout: float = 0.1,
        learning_rate: float = 0.003,
        epochs: int = 20,
        random_state: int = 0,
    ) -> None:
        self.filters = filters
        self.stretches = stretches
        self.blocks = blocks
        self.dropout = dropout
        self.learning_rate = learning_rate
        self.epochs = epochs
        self.random_state = random_state

    def fit(self, X: Array, y: Any, groups: Any = None, calibration: Any = None) -> Self:
        """`groups` numbers each window's trial. Without it nothing is held out to stop on.

        The windows that `calibration` marks are kept for a last stage of fine-tuning.
        """
        import torch

        from myocore.parts.networks.layers import PowerNet
        from myocore.parts.networks.schedule import Schedule

        self.classes_, codes = np.unique(y, return_inverse=True)
        given = np.zeros(len(X), bool) if calibration is None else calibration
        centre, spread = _levels(X)
        x = np.empty(X.shape, np.float32)
        np.subtract(X, centre[:, None], out=x, casting="same_kind")
        x /= spread[:, None]
        layers = self.filters, self.stretches, self.blocks, self.dropout
        threads, place = torch.get_num_threads(), _device()
        # Sums come out otherwise on several threads, and the caller keeps their random numbers.
        torch.set_num_threads(1)
        try:
            with torch.random.fork_rng(devices=[]):
                torch.manual_seed(self.random_state)
                net = PowerNet((X.shape[1], X.shape[2]), len(self.classes_), *layers).to(place)
                schedule = Schedule(net, x, codes, self.learning_rate, self.random_state)
                rows, trials = np.flatnonzero(~given), codes if groups is None else groups
                schedule.train(rows, trials, most_rounds(len(rows), self.epochs))
                if given.any():
                    schedule.fine_tune(np.flatnonzero(given), rows)
        finally:
            torch.set_num_threads(threads)
        self.network_, self.curve_ = net.exported(centre, spread), schedule.curve
        return self

    def predict_proba(self, X: Array) -> Array:
        return softmax(self.network_.logits(X), axis=1)


def _levels(x: Array) -> tuple[Array, Array]:
    """Each channel's mean and deviation. A flat channel's is infinite, so it divides to 0."""
    channels = x.swapaxes(0, 1)
    spread = [one.std() if np.ptp(one) else np.inf for one in channels]
    return np.array([one.mean() for one in channels]), np.array(spread)


def _device() -> Any:
    import torch

    try:
        return (torch.ones(1, device=device()) + 1).cpu().to(device()).device
    except (RuntimeError, AssertionError, NotImplementedError, ImportError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(
            f"{DEVICE_VARIABLE} names '{device()}', which PyTorch cannot use: {reason:.200}"
        ) from None
