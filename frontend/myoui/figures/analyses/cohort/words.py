"""A mean over subjects, in a table or a hint."""

from collections.abc import Callable
from typing import Any

from myoui.formatting import percent

DOTS = "Large dots are means with 95% confidence intervals, and each small dot is a subject."
LINES = "The thick line is the mean with its 95% confidence interval. Each thin line is a subject."
INTERVAL = "95% CI"


def span(found: dict[str, Any], form: Callable[[Any], str] = percent) -> str:
    return " to ".join(map(form, found["interval"] or ())) or "–"


def cells(found: dict[str, Any], form: Callable[[Any], str] = percent) -> list[str]:
    """The mean and its interval."""
    return [form(found["mean"]), span(found, form)]


def so_many(number: int, found: dict[str, Any]) -> str:
    return f"{number} of {found['subjects']}"
