"""The field's named sets, with LibEMG's members and defaults. DFTR is a set of one feature."""

from math import inf, nextafter
from typing import Any

import numpy as np

from myocore.parts.features.common import SharedWindows
from myocore.parts.registry import FEATURES, Size
from myocore.parts.steps import Step
from myocore.parts.windows import Columns, Windows

# LibEMG counts the steps above its threshold, and WA those that reach it.
_WAMP = Step("features", "WA", (("threshold", nextafter(0.002, inf)),))
_SSC = Step("features", "SSC", (("threshold", 0.0),))
_AR9 = Step("features", "AR", (("order", 9),))

_HTD = ("MAV", "ZC", _SSC, "WL")
_LS4 = ("LS", "MFL", "MSR", _WAMP)
_TDPSD = ("M0", "M2", "M4", "SPARSI", "IRF", "WLF")


def _add(
    name: str, title: str, members: tuple[str | Step, ...], min_samples: int, nanoseconds: float
) -> None:
    """`nanoseconds` is what a sample costs beyond the slowest member, since members share work."""
    steps = [one if isinstance(one, Step) else Step("features", one) for one in members]

    def joined(w: Windows) -> Columns:
        sharing = SharedWindows(w.x, w.rate_hz, w.channels)
        found = []
        for step in steps:
            one = step(sharing)
            found.append(one if isinstance(one, Columns) else w.per_channel(one, [step.name]))
        names = [f"{column} ({name})" for columns in found for column in columns.names]
        return Columns(np.hstack([columns.values for columns in found]), names)

    def width(size: Size, _: Any) -> int:
        return sum(
            step.part.width(size, step.parameters) if step.part.width else size.channels
            for step in steps
        )

    def seconds(size: Size, _: Any) -> float:
        slowest = [step.part.seconds(size, step.parameters) for step in steps if step.part.seconds]
        return max(slowest, default=0) + 1e-9 * nanoseconds * size.values

    joined.__doc__ = f"{title}: {', '.join(step.name for step in steps)}."
    traits = {"min_samples": min_samples, "width": width, "seconds": seconds}
    FEATURES.add(name, group="Named sets", **traits)(joined)


_add("HTD", "Hudgins' time domain", _HTD, 3, 10)
_add("TDAR", "Time domain and autoregression", (*_HTD, "AR"), 5, 10)
_add("TDPSD", "Time-domain power spectrum descriptors", _TDPSD, 3, 0)
_add("LS4", "Four for low sampling rates", _LS4, 2, 15)
_add("LS9", "Nine for low sampling rates", (*_LS4, "ZC", "RMS", "IEMG", "DASDV", "VARP"), 2, 25)
_add("TSTD", "Temporal-spatial", ("MAVFD", "DASDV", _WAMP, "ZC", "MFL", "SAMPEN", *_TDPSD), 4, 30)
_add("ITD", "Invariant time domain", ("SSI", "COR", "MDIFF", "MLK"), 3, 6)
_add("HJORTH", "Hjorth's parameters", ("ACT", "MOB", "COMP"), 3, 4)
_add("COMB", "Combined, with AR of order 9", ("WL", _SSC, "LD", _AR9), 10, 7)
_add("MSWT", "Multi-scale wavelet transform", ("WENG", "WV", "WWL", "WENT"), 2, 30)
