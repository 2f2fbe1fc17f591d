"""The twelve features of the pairing study."""

from typing import Annotated

import numpy as np
from pydantic import Field

from myocore.parts.features.common import steps, total, with_next
from myocore.parts.registry import CLASSIC, FEATURES
from myocore.parts.windows import Array, Columns, Windows

Threshold = Annotated[float, Field(ge=0, description="In the units of the normalised signal")]


@FEATURES.add("RMS", group=CLASSIC)
def root_mean_square(w: Windows) -> Array:
    """Root mean square."""
    return np.sqrt(simple_square_integral(w) / w.x.shape[-1])


@FEATURES.add("IEMG", group=CLASSIC, aliases=("IAV",))
def integrated_emg(w: Windows) -> Array:
    """Integrated EMG: the sum of absolute values."""
    return total(np.abs(w.x))


@FEATURES.add("MAV", group=CLASSIC)
def mean_absolute_value(w: Windows) -> Array:
    """Mean absolute value."""
    return integrated_emg(w) / w.x.shape[-1]


@FEATURES.add("WL", group=CLASSIC, min_samples=2)
def waveform_length(w: Windows) -> Array:
    """Waveform length: the sum of absolute steps between samples."""
    return total(np.abs(steps(w)))


@FEATURES.add("LOG", group=CLASSIC)
def log_detector(w: Windows) -> Array:
    """Log detector: the geometric mean of absolute values, each at least 1e-12."""
    return np.exp(np.log(np.maximum(np.abs(w.x), 1e-12)).mean(axis=-1))


@FEATURES.add("SSI", group=CLASSIC, aliases=("ISD",))
def simple_square_integral(w: Windows) -> Array:
    """Simple square integral: the sum of squares."""
    return np.vecdot(w.x, w.x)


@FEATURES.add("VAR", group=CLASSIC, min_samples=2)
def variance(w: Windows) -> Array:
    """Variance about the window's mean, divided by N − 1."""
    return w.x.var(axis=-1, ddof=1)


@FEATURES.add("WA", group=CLASSIC, aliases=("WAMP",), min_samples=2)
def willison_amplitude(w: Windows, *, threshold: Threshold = 0.065) -> Array:
    """Willison amplitude: how many steps between samples reach the threshold."""
    return total((np.abs(steps(w)) >= threshold)[..., :-1])


@FEATURES.add("SSC", group=CLASSIC, min_samples=3)
def slope_sign_changes(w: Windows, *, threshold: Threshold = 0.0066) -> Array:
    """Slope sign changes: turns at which the product of the two steps reaches the threshold."""
    return total((with_next(np.multiply, steps(w)) <= -threshold)[..., :-2])


@FEATURES.add("SKW", group=CLASSIC, aliases=("SKEW",))
def skewness(w: Windows) -> Array:
    """Skewness; 0 for a flat window."""
    z = standard_scores(w.x)
    return (z * z * z).mean(axis=-1)


@FEATURES.add("KURT", group=CLASSIC)
def kurtosis(w: Windows) -> Array:
    """Kurtosis, with nothing subtracted; 0 for a flat window."""
    return np.square(np.square(standard_scores(w.x))).mean(axis=-1)


@FEATURES.add(
    "HIST",
    group=CLASSIC,
    uses_span=True,
    width=lambda _, p: p.bins,
    seconds=lambda s, _: 3e-8 * s.values,
)
def histogram(w: Windows, *, bins: Annotated[int, Field(ge=2, le=1000)] = 30) -> Columns:
    """Amplitude histogram over the normalisation range, averaged over channels."""
    assert w.span
    count, channels, _ = w.x.shape
    inner_edges = np.linspace(*w.span, bins + 1)[1:-1]
    cells = np.searchsorted(inner_edges, w.x.reshape(count, -1), side="left")
    cells += bins * np.arange(count)[:, None]
    counts = np.bincount(cells.ravel(), minlength=count * bins).reshape(count, bins)
    return Columns(counts / channels, [f"HIST bin {index + 1}" for index in range(bins)])


def standard_scores(x: Array) -> Array:
    """(x − mean) / s along the last axis, and 0 throughout a flat window."""
    centred = x - x.mean(axis=-1, keepdims=True)
    spread = np.sqrt(np.square(centred).mean(axis=-1, keepdims=True))
    # The rounded mean of a constant need not equal it, so a zero spread alone misses flat windows.
    varies = (np.ptp(x, axis=-1, keepdims=True) > 0) & (spread > 0)
    return centred / np.where(varies, spread, np.inf)
