"""The classifier of the recommended pipeline."""

from typing import Any

from myocore.parts.registry import CLASSIFIERS


@CLASSIFIERS.add(
    "SLDA",
    group="Recommended",
    seconds=lambda s, _: 0.004 + 8e-11 * s.windows * s.columns * (min(s.windows, s.columns) + 500),
    memory=lambda s, _: 16 * min(s.windows, s.columns) ** 2,
)
def shrunk_discriminant(seed: int) -> Any:
    """Linear discriminant analysis that sets its own shrinkage, and is quick on wide tables."""
    from myocore.parts.estimators.lda import ShrunkLDA

    return ShrunkLDA()
