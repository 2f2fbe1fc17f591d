"""The statistics of the SSA dissertation that the classic twelve lack, and the raw signal."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from myocore.parts.features.classic import Threshold, simple_square_integral, waveform_length
from myocore.parts.features.common import needs_samples, steps, total, with_next
from myocore.parts.registry import FEATURES, Size
from myocore.parts.windows import Array, Columns, Windows

GROUP = "Time domain"


def _suits_a_mean(size: Size, _: object) -> Iterator[str]:
    if size.raw_emg:
        yield (
            "RAW is a window's mean, and raw EMG swings about zero whatever its loudness. Unless "
            "these channels were recorded as envelopes, use MAV, or add the filter rectify."
        )


@FEATURES.add(
    "RAW",
    group=GROUP,
    aliases=("MEAN",),
    seconds=lambda s, _: 2.5e-9 * s.values,
    check=_suits_a_mean,
)
def raw(w: Windows) -> Array:
    """The sample itself, or a longer window's mean. For FMG and envelopes, not for raw EMG."""
    return w.x.mean(axis=-1)


def _weighted_mav(w: Windows, taper: bool) -> Array:
    count = w.x.shape[-1]
    i = np.arange(1, count + 1)
    ramp = 4 * np.minimum(i, count - i) / count
    return np.abs(w.x) @ np.where(ramp >= 1, 1.0, ramp if taper else 0.5) / count


@FEATURES.add("MAV1", group=GROUP, seconds=lambda s, _: 2e-9 * s.values)
def modified_mav_1(w: Windows) -> Array:
    """Mean absolute value, with half weight on the window's first and last quarters."""
    return _weighted_mav(w, taper=False)


@FEATURES.add("MAV2", group=GROUP, min_samples=2, seconds=lambda s, _: 2e-9 * s.values)
def modified_mav_2(w: Windows) -> Array:
    """Mean absolute value, with weights that fall to 0 over the first and last quarters."""
    return _weighted_mav(w, taper=True)


@FEATURES.add(
    "MAVSLP",
    group=GROUP,
    min_samples=2,
    width=lambda s, p: s.channels * (p.segments - 1),
    check=lambda s, p: needs_samples("MAVSLP", p.segments, s, "fewer segments"),
)
def mav_slope(w: Windows, *, segments: Annotated[int, Field(ge=2, le=100)] = 2) -> Array | Columns:
    """Mean absolute value slope: the MAV of each segment less that of the one before."""
    count, size = w.x.shape[-1], np.abs(w.x)
    length = round(count / segments)
    if (segments - 1) * length >= count:  # Rounding up would leave the last segment empty.
        length -= 1
    means = [size[..., i * length : (i + 1) * length].mean(axis=-1) for i in range(segments)]
    if segments == 2:
        return means[1] - means[0]
    slopes = np.diff(np.stack(means, axis=-1))
    return w.per_channel(slopes, (f"MAVSLP {number}" for number in range(1, segments)))


@FEATURES.add("VARE", group=GROUP, min_samples=2)
def variance_of_emg(w: Windows) -> Array:
    """Variance of EMG: the sum of squares divided by N − 1, with no mean subtracted."""
    return simple_square_integral(w) / (w.x.shape[-1] - 1)


@FEATURES.add("TM3", group=GROUP)
def third_temporal_moment(w: Windows) -> Array:
    """Third temporal moment: the mean of cubes."""
    return np.vecdot(w.x * w.x, w.x) / w.x.shape[-1]


@FEATURES.add("VORDER", group=GROUP, seconds=lambda s, _: 2.5e-8 * s.values)
def v_order(w: Windows, *, order: Annotated[float, Field(ge=0.1, le=10)] = 3.0) -> Array:
    """V-order: the v-th root of the mean v-th power of absolute values."""
    return (np.abs(w.x) ** order).mean(axis=-1) ** (1 / order)


@FEATURES.add("AAC", group=GROUP, min_samples=2)
def average_amplitude_change(w: Windows) -> Array:
    """Average amplitude change: waveform length divided by N."""
    return waveform_length(w) / w.x.shape[-1]


@FEATURES.add("DASDV", group=GROUP, min_samples=2)
def difference_deviation(w: Windows) -> Array:
    """Difference absolute standard deviation: the root mean square of steps between samples."""
    changes = steps(w)
    return np.sqrt(np.vecdot(changes, changes) / (w.x.shape[-1] - 1))


@FEATURES.add("ZC", group=GROUP, min_samples=2)
def zero_crossings(w: Windows, *, threshold: Threshold = 0.0) -> Array:
    """Zero crossings: changes of sign between samples whose step reaches the threshold."""
    crosses = with_next(np.multiply, w.x) < 0
    if threshold:
        crosses &= np.abs(steps(w)) >= threshold
    return total(crosses)


@FEATURES.add("MYOP", group=GROUP)
def myopulse_rate(w: Windows, *, threshold: Threshold = 0.016) -> Array:
    """Myopulse rate: the share of samples whose absolute value reaches the threshold."""
    return (np.abs(w.x) >= threshold).mean(axis=-1)


@FEATURES.add("IASD", group=GROUP, min_samples=3)
def integrated_second_difference(w: Windows) -> Array:
    """The sum of absolute second differences."""
    return np.abs(np.diff(w.x, 2)).sum(axis=-1)


@FEATURES.add("IATD", group=GROUP, min_samples=4)
def integrated_third_difference(w: Windows) -> Array:
    """The sum of absolute third differences."""
    return np.abs(np.diff(w.x, 3)).sum(axis=-1)


def _sum_of_exponentials(x: Array) -> Array:
    # The engine refuses an infinite column, and tells the user to normalise.
    with np.errstate(over="ignore"):
        return np.exp(x).sum(axis=-1)


@FEATURES.add("IEAV", group=GROUP)
def integrated_exponential_of_absolute(w: Windows) -> Array:
    """The sum of the exponentials of absolute values. It needs a normalised signal."""
    return _sum_of_exponentials(np.abs(w.x))


@FEATURES.add("IE", group=GROUP)
def integrated_exponential(w: Windows) -> Array:
    """The sum of the exponentials of the samples. It needs a normalised signal."""
    return _sum_of_exponentials(w.x)


@FEATURES.add("IALV", group=GROUP, seconds=lambda s, _: 1.3e-8 * s.values)
def integrated_absolute_log(w: Windows, *, offset: Threshold = 2.0) -> Array:
    """The sum of abs(log(x + offset)), where x + offset is taken as 1e-12 at least."""
    return np.abs(np.log(np.maximum(w.x + offset, 1e-12))).sum(axis=-1)
