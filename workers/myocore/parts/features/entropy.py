"""How much less often runs of samples resemble each other once they are a sample longer."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from myocore.parts.features.common import needs_samples
from myocore.parts.registry import FEATURES, Size
from myocore.parts.windows import Array, Windows

GROUP = "Entropy"

Dimension = Annotated[int, Field(ge=1, le=10, description="Samples in the shorter runs")]
Tolerance = Annotated[float, Field(gt=0, le=10, description="In standard deviations of a window")]


def _traits(name: str, spare: int, seconds_per_pair: float) -> dict[str, Any]:
    def long_enough(size: Size, p: Any) -> list[str]:
        return needs_samples(name, p.dimension + spare, size, "a lower dimension")

    def seconds(size: Size, p: Any) -> float:
        return size.values * (6e-8 + seconds_per_pair * size.samples * (p.dimension + 4) / 12)

    return {"group": GROUP, "check": long_enough, "seconds": seconds}


def _series(w: Windows) -> tuple[Array, Array]:
    """A row for each channel of each window, and their spreads: exactly 0 for a flat one."""
    x = w.x.reshape(-1, w.x.shape[-1])
    return x, (x - x[:, :1]).std(axis=1)


def _entropy(w: Windows, likeness: Array) -> Array:
    shorter, longer = likeness.T + np.spacing(1)
    return np.log(shorter / longer).reshape(w.x.shape[:2])


@FEATURES.add("SAMPEN", **_traits("SAMPEN", 2, 7e-10))
def sample_entropy(w: Windows, *, dimension: Dimension = 2, tolerance: Tolerance = 0.3) -> Array:
    """Sample entropy: −log of the chance that matching runs also match for one sample more."""
    from myocore.parts.kernels.template_matching import matching_runs

    x, spread = _series(w)
    return _entropy(w, matching_runs(x, tolerance * spread, dimension))


@FEATURES.add("FUZZYEN", **_traits("FUZZYEN", 3, 2e-8))
def fuzzy_entropy(
    w: Windows,
    *,
    dimension: Dimension = 2,
    tolerance: Tolerance = 0.3,
    power: Annotated[int, Field(ge=1, le=10, description="Of the distance between runs")] = 2,
) -> Array:
    """Fuzzy entropy: sample entropy of centred runs, with a likeness that fades with distance."""
    from myocore.parts.kernels.template_matching import similar_runs

    x, spread = _series(w)
    return _entropy(w, similar_runs(x, tolerance * spread, dimension, power))
