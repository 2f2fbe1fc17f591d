"""Trials from a protocol with fixed timing."""

from itertools import count, cycle

from myocore.common.errors import InputError
from myocore.recordings.importing.marked_trials import MAX_RUNS_IN_A_FILE, Span
from myocore.recordings.importing.notices import Notices
from myocore.recordings.layout import Timed

# A recording is often stopped a moment early. A last trial with this share of its length is kept.
_NEARLY_WHOLE = 0.9


def timed_spans(
    timed: Timed, gesture: str, samples: int, rate_hz: float, file: str, notices: Notices
) -> list[Span]:
    per_ms, period = rate_hz / 1000, timed.trial_ms + timed.rest_ms
    length = timed.trial_ms * per_ms
    if length < 2 or samples / (period * per_ms) > MAX_RUNS_IN_A_FILE:
        raise InputError(
            f"Trials of {timed.trial_ms:g} ms are too short for {file} at {rate_hz:g} Hz. "
            "Give 'trial_ms' in milliseconds.",
            "segment",
        )
    spans = []
    for number, name in zip(count(), cycle(timed.gestures or [gesture])):
        begins = (timed.start_ms + number * period) * per_ms
        start, stop = round(begins), min(round(begins + length), samples)
        if stop - start < min(_NEARLY_WHOLE * length, length - 1):
            if stop > start:
                notices.add("It ends within a trial, which was left out.", file)
            break
        spans.append(Span(start, stop, name))
    return spans
