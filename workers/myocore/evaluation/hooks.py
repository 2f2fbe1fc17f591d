"""Asking a part what it will cost. A plug-in need not say, and its answer may be faulty."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.parts.registry import Size
from myocore.parts.steps import Step
from myocore.parts.windows import Windows
from myocore.pipelines.extraction import extract


def estimate(step: Step, hook: str, size: Size, default: Any) -> Any:
    """What the part's hook of that name says."""
    if ask := getattr(step.part, hook):
        with suppress(*[Exception] * bool(step.plugin)):
            return ask(size, step.parameters) + 0
    return default


def feature_width(step: Step, size: Size) -> int:
    if step.plugin and not (step.part.width or step.part.learn):
        x = np.random.default_rng(0).uniform(-1, 1, (1, size.channels, size.samples))
        names = tuple(map(str, range(size.channels)))
        # One that fails does so again in its own cells, which then say why.
        with suppress(Exception, SystemExit):
            return len(extract(step, Windows(x, size.rate_hz, names, (-1, 1))).names)
    return estimate(step, "width", size, size.channels)


def checks(step: Step, size: Size) -> Iterator[str]:
    """Its warnings. Raises InputError if it refuses."""
    if step.part.unavailable:
        raise InputError(step.part.unavailable, step.key)
    try:
        yield from (step.part.check(size, step.parameters) or ()) if step.part.check else ()
    except InputError as error:
        raise InputError(str(error), error.field or step.key, error.fix) from None
    except Exception as error:
        if not step.plugin:
            raise
        yield f"The check of {step.name} failed with {type(error).__name__}: {error}"
