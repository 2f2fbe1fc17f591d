"""`max_train_windows` in a plan: the cap that is offered, and what is said of one that is used."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from myocore.common.errors import InputError
from myocore.common.machine import cores
from myocore.evaluation.packing import Family, Shapes
from myocore.pipelines.thinning import LEAST_PER_GESTURE

PATIENCE_SECONDS = 600.0
CAPS = (500, 750, 1000, 1500, 2000, 3000, 5000, 10_000, 20_000, 50_000, 100_000)
_WORTHWHILE = 1.25

Workload = Counter[tuple[Family, Shapes]]
"""How many bundles of folds there are of each size."""


@dataclass(frozen=True)
class Offer:
    max_train_windows: int
    seconds: float
    """Estimated CPU time with the cap."""
    windows: int
    """That the largest fold trains on without it."""


def offer_cap(workload: Workload, whole: float) -> Offer | None:
    """The largest cap that brings `whole` CPU seconds within PATIENCE_SECONDS on this machine.

    If none does, the largest that saves about as much as the smallest. None if the experiment is
    short, or if its time does not come from the number of training windows.
    """
    if whole <= (budget := PATIENCE_SECONDS * cores()):
        return None
    shapes = [shape for _, own in workload for shape in own]
    windows = max(shape.train for shape in shapes)
    least, best = LEAST_PER_GESTURE * max(shape.gestures for shape in shapes), None
    for cap in (cap for cap in CAPS if least <= cap < windows):
        # A part may refuse so few windows.
        with suppress(InputError):
            seconds = _seconds(workload, cap)
            if best is None and seconds > budget:
                budget = _WORTHWHILE * seconds
            if seconds > budget:
                break
            best = Offer(cap, seconds, windows)
    return best if whole > budget else None


def _seconds(workload: Workload, cap: int) -> float:
    return sum(
        times * seconds
        for (family, shapes), times in workload.items()
        for _, seconds in family.pack(family.costs(tuple(shape.capped(cap) for shape in shapes)))
    )


def refuse_small_cap(cap: int | None, shapes: Shapes) -> None:
    for shape in shapes:
        if cap and cap < (least := LEAST_PER_GESTURE * shape.gestures) and cap < shape.uncapped:
            raise InputError(
                f"A cap of {cap:,} training windows is too few for {shape.gestures} gestures. "
                f"Allow {least:,} or more.",
                "max_train_windows",
                {"max_train_windows": least},
            )


def cap_warnings(workload: Workload) -> Iterator[str]:
    """A sentence for each cap that leaves windows out."""
    had = defaultdict(list)
    for shape in (shape for _, own in workload for shape in own if shape.train < shape.uncapped):
        had[shape.train].append(shape.uncapped)
    for cap, windows in sorted(had.items()):
        yield (
            f"Training was capped at {cap:,} windows a fold, of up to {max(windows):,}, thinned "
            "evenly within trials. Every test window is scored. With all training windows the "
            "scores and their order may differ."
        )
