"""Telling clocks and counters from channels, by their names and their values."""

import re
from itertools import pairwise

import numpy as np

from myocore.recordings.readers.names import doubtful_role, kind_of, role_of
from myocore.recordings.readers.spill import leading
from myocore.recordings.readers.table import Column, Role

_ROWS_USED = 5000
# 'Motion 2' may be a sensor. A trigger never is: as a channel it would give the gesture away.
_NUMBERED = re.compile(r"(?!.*(trig|mark|event|stim|status|label)).*\d", re.IGNORECASE).match


def by_name(column: Column) -> Column:
    """Set the role and kind of a column that the file names."""
    column.role = "label" if column.words is not None else role_of(column.name)
    if column.role == "signal" and (role := doubtful_role(column.name)):
        steps = np.diff(leading(column.values, _ROWS_USED))
        if len(steps) and np.mean(steps > 0) > 0.3 and np.mean(steps < 0) <= 0.07:
            column.role = role
    elif column.role == "label" and column.words is None and _NUMBERED(column.name):
        values = leading(column.values, _ROWS_USED)
        if np.mean(values % 1 > 0) > 0.5 and np.mean(np.diff(values) != 0) > 0.5:
            column.role = "signal"
    column.kind = kind_of(column.name) if column.role == "signal" else None
    return column


def by_values(columns: list[Column]) -> None:
    """Among unnamed columns, a counter or a clock may come first, and a clock last."""
    numeric = [column for column in columns if column.role == "signal"]
    if len(numeric) < 2:
        return
    found = [_evident(numeric[0])]
    if found[0] != "signal":
        found.append(_evident(numeric[1]))
        if found[1] == found[0]:  # Channels that all drift upwards are still channels.
            return
    for column, role in zip(numeric[:-1], found, strict=False):
        column.role = role
    if numeric[-1].values[0] > 9e8 and _evident(numeric[-1]) == "time":
        numeric[-1].role = "time"


def _evident(column: Column) -> Role:
    start = column.values[:12].tolist()
    if len(start) < 8 or sum(b < a for a, b in pairwise(start)) > 1:
        return "signal"
    steps = np.diff(leading(column.values, _ROWS_USED))
    if np.all(steps == 1) or (len(steps) > 30 and np.mean(steps == 1) > 0.9 and _wraps(steps)):
        return "counter"
    steady = steps.min() > 0 and np.ptp(steps) <= 0.02 * steps.mean()
    rising = len(steps) >= 100 and steps.min() >= 0 and np.mean(steps > 0) > 0.3
    return "time" if steady or rising else "signal"


def _wraps(steps: np.ndarray) -> bool:
    return bool(np.all(steps[steps != 1] < 0))
