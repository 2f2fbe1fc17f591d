"""Descriptors of the power spectrum that need no transform.

By Parseval's theorem, the energies of a signal and of its first two differences stand for the
spectrum's moments of order 0, 2 and 4.
"""

import numpy as np

from myocore.parts.features.common import floored_log, ratio, shared, total, with_next
from myocore.parts.registry import FEATURES
from myocore.parts.windows import Array, Windows

GROUP = "Power descriptors"


def _with_differences(x: Array) -> tuple[Array, Array, Array]:
    steps = with_next(np.subtract, x)
    return x, steps[..., :-1], with_next(np.subtract, steps)[..., :-2]


@shared
def _energies(w: Windows) -> list[Array]:
    return [np.vecdot(x, x) for x in _with_differences(w.x)]


@FEATURES.add("ACT", group=GROUP)
def activity(w: Windows) -> Array:
    """Hjorth activity: the mean of squares."""
    return np.vecdot(w.x, w.x) / w.x.shape[-1]


@FEATURES.add("MOB", group=GROUP, min_samples=2)
def mobility(w: Windows) -> Array:
    """Hjorth mobility: the root of the energy of the steps over that of the signal."""
    signal, steps, _ = _energies(w)
    return np.sqrt(ratio(steps, signal))


@FEATURES.add("COMP", group=GROUP, min_samples=3)
def complexity(w: Windows) -> Array:
    """Complexity: the root of the energy of second differences over that of the steps."""
    _, steps, bends = _energies(w)
    return np.sqrt(ratio(bends, steps))


@FEATURES.add("MDIFF", group=GROUP, min_samples=2)
def mean_squared_step(w: Windows) -> Array:
    """Mean difference derivative: the energy of the steps divided by N."""
    return _energies(w)[1] / w.x.shape[-1]


@FEATURES.add("MZP", group=GROUP, min_samples=2)
def power_times_peaks(w: Windows) -> Array:
    """Multiplication of power and peaks: the root of MDIFF."""
    return np.sqrt(mean_squared_step(w))


@FEATURES.add("COR", group=GROUP, min_samples=3)
def coefficient_of_regularisation(w: Windows) -> Array:
    """Coefficient of regularisation: 1 / (COMP² × the sum of squares)."""
    signal, steps, bends = _energies(w)
    return ratio(ratio(steps, bends), signal)


@FEATURES.add("PAP", group=GROUP, min_samples=3)
def peak_average_power(w: Windows) -> Array:
    """Peak average power: the root of the sum of squares, divided by COMP."""
    signal, steps, bends = _energies(w)
    return np.sqrt(signal * ratio(steps, bends))


def _log_descriptors(x: Array) -> dict[str, Array]:
    _, steps, bends = series = _with_differences(x)
    span = x.shape[-1] - 1
    # The first is divided by N − 1 outside the root and the others inside it, as in LibEMG.
    m0, m2, m4 = (
        10 * (np.vecdot(one, one) / divisor) ** 0.05
        for one, divisor in zip(series, (span**2, span, span), strict=True)
    )
    found = {
        "M0": m0,
        "M2": np.abs(m0 - m2),
        "M4": np.abs(m0 - m4),
        "SPARSI": ratio(np.sqrt(np.abs((m0 - m2) * (m0 - m4))), m0),
        "IRF": ratio(m2, np.sqrt(m0 * m4)),
        "WLF": np.sqrt(ratio(total(np.abs(steps)), total(np.abs(bends)))),
    }
    return {name: floored_log(value) for name, value in found.items()}


@shared
def _tdpsd(w: Windows) -> dict[str, Array]:
    """How alike each descriptor is for the signal and for its log power, from −1 to 1."""
    plain, logged = _log_descriptors(w.x), _log_descriptors(np.log(w.x * w.x + np.spacing(1)))
    return {
        name: ratio(-2 * plain[name] * logged[name], plain[name] ** 2 + logged[name] ** 2)
        for name in plain
    }


def _add_tdpsd(name: str, description: str) -> None:
    def descriptor(w: Windows) -> Array:
        return _tdpsd(w)[name]

    descriptor.__doc__ = f"TDPSD's {description}, compared between the signal and its log power."
    add = FEATURES.add(name, group=GROUP, min_samples=3, seconds=lambda s, _: 2e-8 * s.values)
    add(descriptor)


_add_tdpsd("M0", "moment of order 0")
_add_tdpsd("M2", "moment of order 2")
_add_tdpsd("M4", "moment of order 4")
_add_tdpsd("SPARSI", "sparseness")
_add_tdpsd("IRF", "irregularity factor")
_add_tdpsd("WLF", "waveform length ratio")
