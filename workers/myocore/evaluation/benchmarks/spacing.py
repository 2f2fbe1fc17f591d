"""Gaps between the windows that entrants get without labels.

Windows that can be put end to end become trials again, and a vote over a trial beats any honest
model. Repeated rows, slow signals and counters all allow that, so the gap is found by trying it.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from operator import attrgetter

import numpy as np

from myocore.evaluation.benchmarks.terms import Task
from myocore.pipelines.framing import Framing
from myocore.recordings.dataset import Trial
from myocore.recordings.store import Signal

Starts = dict[Trial, list[int]]

_POOL, _TRIES = 1000, 1000
_TOLERATED = 0.1
"""The share of windows, beyond chance, whose successor may be the window that fits it best."""


def window_starts(framing: Framing, trial: Trial) -> range:
    return framing.kept(trial)[:: framing.stride][: framing.windows(trial)]


def spaced(task: Task, gap: int) -> Starts:
    """The withheld trials' windows that are `gap` rows apart, and a window's length from any
    other trial's. A trial that has no such window is left out."""
    framing, labelled = task.framing, defaultdict(list)
    step, reach = -(-(framing.window + gap) // framing.stride), 2 * framing.window
    for trial in task.train:
        if starts := window_starts(framing, trial):
            labelled[trial.signal].append((starts[0] - reach, starts[-1] + reach))
    found: Starts = {}
    in_order = sorted(dict.fromkeys(task.withheld), key=attrgetter("signal", "start"))
    for signal, trials in groupby(in_order, attrgetter("signal")):
        earliest = 0
        for trial in trials:
            near = [(a, b) for a, b in labelled[signal] if a < trial.stop and trial.start < b]
            free = [
                start
                for start in window_starts(framing, trial)
                if start >= earliest and not any(a < start < b for a, b in near)
            ]
            if free:
                found[trial] = free[(len(free) - 1) % step // 2 :: step]
                earliest = free[-1] + reach
    return found


def handed_out(task: Task) -> list[Trial]:
    """The test trials that give a window. A wider gap leaves each of them at least one."""
    starts = spaced(task, task.framing.window)
    return [trial for trial in task.test if trial in starts]


def safe_gap(task: Task, signal: Callable[[str], Signal]) -> int:
    """A window's length, doubled until chaining fails. At worst each trial gives one window."""
    gap = task.framing.window
    while chainable(spaced(task, gap), task.framing.window, signal) > _TOLERATED:
        gap *= 2
    return gap


def chainable(
    starts: Mapping[Trial, Sequence[int]], window: int, signal: Callable[[str], Signal]
) -> float:
    """How often, beyond chance, the first row that is nearest to a window's last is its
    successor's. It is the best of trying all channels together and each alone."""
    sessions: dict[tuple[str, str], list[tuple[Trial, int]]] = defaultdict(list)
    for trial, own in starts.items():
        sessions[trial.subject, trial.session] += ((trial, start) for start in own)
    gains = []
    for windows in sessions.values():
        pool = windows[:_POOL]
        followed = [n for n in range(len(pool) - 1) if pool[n][0] == pool[n + 1][0]]
        first, last = (
            np.array([signal(trial.signal)[start + row] for trial, start in pool], float)
            for row in (0, window - 1)
        )
        spread = np.where((deviation := first.std(axis=0)) > 0, deviation, 1)
        for n in followed[:: len(followed) * len(sessions) // _TRIES + 1]:
            apart = np.square((first - last[n]) / spread)
            apart = np.column_stack([apart, apart.sum(axis=1)])
            apart[n] = np.inf
            nearest = apart == apart.min(axis=0)
            gains.append(nearest[n + 1] / nearest.sum(axis=0) - 1 / (len(pool) - 1))
    if not gains:
        return 0.0
    # Among many channels and few windows, one does well by luck.
    return float(np.max(np.mean(gains, axis=0) - 2 * np.std(gains, axis=0) / np.sqrt(len(gains))))
