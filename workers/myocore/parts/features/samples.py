"""What a network is given."""

from myocore.parts.registry import FEATURES
from myocore.parts.windows import Columns, Windows

SAMPLES = "SAMPLES"


@FEATURES.add(
    SAMPLES,
    group="Time domain",
    width=lambda s, _: s.channels * s.samples,
    seconds=lambda s, _: 4e-9 * s.values,
)
def samples(w: Windows) -> Columns:
    """Every sample of the window. A network takes these, whatever features the spec lists."""
    return w.per_channel(w.x, (f"sample {at + 1}" for at in range(w.x.shape[-1])))
