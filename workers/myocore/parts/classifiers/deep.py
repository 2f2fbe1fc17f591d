"""Networks that learn their own features from a window's samples."""

from typing import Annotated, Any

from pydantic import Field

from myocore.parts.classifiers.classic import Rate
from myocore.parts.classifiers.networks import GROUP
from myocore.parts.networks.sizes import FEWEST_ROUNDS, PATIENCE, Stem, most_rounds
from myocore.parts.registry import CLASSIFIERS, Size

Filters = Annotated[int, Field(ge=1, le=1024, description="Learned, each over all channels")]
Dropout = Annotated[float, Field(ge=0, le=0.9)]
Epochs = Annotated[int, Field(ge=1, le=1000, description="About the most before early stopping")]

_STRETCHES = 12


def _products(size: Size, p: Any) -> float:
    """For one window, weighted by what each kind was measured to cost."""
    stem = Stem.of(size.samples)
    blocks = getattr(p, "blocks", 0) * _STRETCHES * 6 * p.filters**2
    return stem.outputs * p.filters * (stem.taps * size.channels + 40) + 2 * blocks


def _seconds(size: Size, p: Any) -> float:
    search = (most_rounds(size.windows, p.epochs) + PATIENCE) / 2
    rounds = search + max(search - PATIENCE, FEWEST_ROUNDS)
    return rounds * (0.06 + 0.1 * getattr(p, "blocks", 0) + 2e-7 * _products(size, p))


_TRAITS = {
    "group": GROUP,
    "raw": True,
    "needs_torch": True,
    "seconds": _seconds,
    "predict_seconds": lambda s, p: 1e-10 * _products(s, p),
    "memory": lambda s, p: 4e8 + 4 * s.windows * s.columns,
}


@CLASSIFIERS.add("CONVNET", **_TRAITS)
def shallow_convnet(
    seed: int,
    *,
    filters: Filters = 64,
    dropout: Dropout = 0.1,
    learning_rate: Rate = 0.003,
    epochs: Epochs = 20,
) -> Any:
    """Compact convolutional network on the samples: learned filters, and the log of their power."""
    from myocore.parts.estimators.deep import DeepClassifier

    return DeepClassifier(filters, 1, 0, dropout, learning_rate, epochs, seed)


@CLASSIFIERS.add("TCN", **_TRAITS)
def temporal_convolutional_network(
    seed: int,
    *,
    filters: Filters = 48,
    blocks: Annotated[int, Field(ge=1, le=6, description="Each doubles the dilation")] = 2,
    dropout: Dropout = 0.1,
    learning_rate: Rate = 0.003,
    epochs: Epochs = 20,
) -> Any:
    """Temporal convolutional network on the samples: residual blocks of causal convolutions."""
    from myocore.parts.estimators.deep import DeepClassifier

    return DeepClassifier(filters, _STRETCHES, blocks, dropout, learning_rate, epochs, seed)
