"""Which of MyoBench's own two pipelines suits a protocol."""

from functools import cache

from myocore.pipelines.design import Protocol
from myocore.pipelines.presets import RECOMMENDED, ROBUST
from myocore.pipelines.spec import Spec


def suited(protocol: Protocol) -> str:
    """`robust` where the electrodes may have moved, and no labelled trial shows where they went."""
    sides = protocol.sides
    across = protocol.kind in ("cross-session", "cross-subject", "rolling") or "session" in (
        protocol.by,
        *sides["train"],
        *sides["test"],
    )
    shown = protocol.calibrate and protocol.labelled is not False
    return ROBUST if across and not shown else RECOMMENDED


@cache
def part_names(preset: str) -> set[str]:
    pipelines = Spec.parse({"preset": preset}).pipelines()
    return {step.name for pipeline in pipelines for step in pipeline.steps}
