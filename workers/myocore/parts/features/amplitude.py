"""LibEMG's measures of the size of a signal and of its steps."""

from typing import Annotated

import numpy as np
from pydantic import Field

from myocore.parts.features.classic import integrated_emg, waveform_length
from myocore.parts.features.common import floored_log
from myocore.parts.features.time_domain import GROUP
from myocore.parts.registry import FEATURES
from myocore.parts.windows import Array, Windows


@FEATURES.add("LS", group=GROUP, min_samples=2)
def l_scale(w: Windows) -> Array:
    """L-scale: half the mean absolute difference between any two samples."""
    count = w.x.shape[-1]
    return np.vecdot(np.sort(w.x), np.arange(1.0 - count, count, 2)) / (count * (count - 1))


@FEATURES.add("MFL", group=GROUP, min_samples=2)
def maximum_fractal_length(w: Windows) -> Array:
    """Maximum fractal length: log10 of the waveform length."""
    return floored_log(waveform_length(w)) / np.log(10)


@FEATURES.add("MSR", group=GROUP)
def mean_square_root(w: Windows) -> Array:
    """Mean square root: the modulus of the mean of the samples' complex square roots."""
    roots = np.sqrt(np.abs(w.x))
    imaginary = np.vecdot(roots, w.x < 0)
    return np.hypot(roots.sum(axis=-1) - imaginary, imaginary) / w.x.shape[-1]


@FEATURES.add("VARP", group=GROUP)
def population_variance(w: Windows) -> Array:
    """Variance about the window's mean, divided by N. LibEMG calls this VAR."""
    return w.x.var(axis=-1)


@FEATURES.add("LD", group=GROUP, seconds=lambda s, _: 2e-9 * s.values)
def shifted_log_detector(w: Windows) -> Array:
    """LibEMG's log detector: the geometric mean of 1 + abs x."""
    from myocore.parts.kernels.series import mean_log_magnitude

    return np.exp(mean_log_magnitude(w.x.reshape(-1, w.x.shape[-1]))).reshape(w.x.shape[:2])


@FEATURES.add("MAVFD", group=GROUP, min_samples=2)
def mean_absolute_step(w: Windows) -> Array:
    """Mean absolute first difference: waveform length divided by N − 1."""
    return waveform_length(w) / (w.x.shape[-1] - 1)


@FEATURES.add("MPK", group=GROUP)
def peak(w: Windows) -> Array:
    """Peak: the largest sample, with its sign."""
    return w.x.max(axis=-1)


@FEATURES.add("TM", group=GROUP, seconds=lambda s, _: 2e-8 * s.values)
def absolute_moment(w: Windows, *, order: Annotated[int, Field(ge=1, le=10)] = 3) -> Array:
    """Temporal moment: the mean of a power of absolute values."""
    return (np.abs(w.x) ** order).mean(axis=-1)


@FEATURES.add("MLK", group=GROUP)
def mean_logarithm_kernel(w: Windows) -> Array:
    """Mean logarithm kernel: the logarithm of the sum of absolute values, divided by N."""
    return np.log(integrated_emg(w) + np.spacing(1)) / w.x.shape[-1]
