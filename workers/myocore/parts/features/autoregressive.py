"""The coefficients of a linear prediction of each sample from those before it."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from myocore.parts.features.common import needs_samples
from myocore.parts.features.time_domain import GROUP
from myocore.parts.registry import FEATURES
from myocore.parts.windows import Array, Columns, Windows

Order = Annotated[int, Field(ge=1, le=50)]


def _traits(name: str) -> dict[str, Any]:
    return {
        "group": GROUP,
        "width": lambda s, p: s.channels * p.order,
        "seconds": lambda s, p: 8e-10 * s.values * (p.order + 1),
        "check": lambda s, p: needs_samples(name, p.order + 1, s, "a lower order"),
    }


def _coefficients(w: Windows, order: int) -> Array:
    from myocore.parts.kernels.series import burg

    return burg(w.x.reshape(-1, w.x.shape[-1]), order)


@FEATURES.add("AR", **_traits("AR"))
def autoregression(w: Windows, *, order: Order = 4) -> Columns:
    """Autoregressive coefficients by Burg's method: x[i] + a1 x[i−1] + ... is the error."""
    return w.per_channel(_coefficients(w, order), (f"AR {lag + 1}" for lag in range(order)))


@FEATURES.add("CC", **_traits("CC"))
def cepstrum(w: Windows, *, order: Order = 4) -> Columns:
    """Cepstral coefficients of the autoregressive model."""
    a = _coefficients(w, order)
    c = -a
    for known in range(1, order):
        weights = np.arange(1, known + 1) / (known + 1)
        c[:, known] -= np.vecdot(weights * c[:, :known], a[:, known - 1 :: -1])
    return w.per_channel(c, (f"CC {lag + 1}" for lag in range(order)))
