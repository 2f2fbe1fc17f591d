"""The signal viewer: a stretch of one recording, fetched again on every move."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render

from myobench.datasets import contents
from myobench.datasets.models import Dataset, DatasetVersion, Recording, Session
from myocore.common.ordering import natural_key
from myocore.recordings.dataset import Channel
from myoui.figures.signals import LANES, signal_figure
from myoui.views.access import visible

_POINTS = 1000
_FEWEST_SAMPLES = 20
_NEIGHBOURS = 250


def whole_number(query: QueryDict, key: str, default: int = 0) -> int:
    value = query.get(key, "")
    return int(value) if value.isdecimal() and len(value) < 19 else default


def fragment(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    version = get_object_or_404(visible(request, Dataset, pk).versions, number=number)
    return render(request, "datasets/viewer.html", {"viewer": viewer(version, request.GET)})


def viewer(version: DatasetVersion, query: QueryDict) -> dict[str, Any]:
    """The query may give `recording` or `session` and `gesture`, `channel`, `start` and `stop`."""
    recording = _recording(version, query)
    first = min(whole_number(query, "channel"), len(version.channels) - 1) // LANES * LANES
    start = whole_number(query, "start")
    start, stop = _within(recording, start, whole_number(query, "stop", recording.samples) - start)
    found = contents.stretch(
        version, recording, slice(start, stop), slice(first, first + LANES), _POINTS
    )
    channels = [Channel(**channel) for channel in version.channels]
    gestures = version.gesture_names
    figure = signal_figure(
        found.envelope, channels[first:], found.trials, version.rate_hz, gestures, zoomable=True
    )
    paths = version.recordings.values_list("pk", "path")
    earlier, later = paths.filter(pk__lt=recording.pk), paths.filter(pk__gt=recording.pk)
    nearby = [
        *reversed(earlier.filter(session=recording.session).order_by("-pk")[:_NEIGHBOURS]),
        (recording.pk, recording.path),
        *later.filter(session=recording.session).order_by("pk")[:_NEIGHBOURS],
    ]
    sessions = Session.objects.filter(recordings__versions=version).distinct()
    return {
        "version": version,
        "recording": recording,
        "recordings": nearby,
        "previous": earlier.order_by("pk").last(),
        "next": later.order_by("pk").first(),
        "sessions": sorted(
            sessions.values_list("pk", "subject__label", "label"),
            key=lambda row: (natural_key(row[1]), natural_key(row[2])),
        ),
        "channel": first,
        "groups": [(at, channels[at : at + LANES]) for at in range(0, len(channels), LANES)],
        "start": start,
        "stop": stop,
        "seconds": [rows / version.rate_hz for rows in (start, stop, recording.samples)],
        "moves": _moves(recording, start, stop),
        "stretch": found,
        "more_trials": len(found.trials) == contents.MAX_TRIALS_SHOWN,
        "figure": figure,
    }


def _recording(version: DatasetVersion, query: QueryDict) -> Recording:
    every = contents.recordings(version)
    in_session = every.filter(session=whole_number(query, "session"))
    place = whole_number(query, "gesture", len(version.gestures))
    for candidates in (
        every.filter(pk=whole_number(query, "recording")),
        in_session.filter(trials__gesture__in=version.gestures[place : place + 1]),
        in_session,
    ):
        if found := candidates.first():
            return found
    return every[0]


def _within(recording: Recording, start: int, length: int) -> tuple[int, int]:
    length = min(max(length, _FEWEST_SAMPLES), recording.samples)
    start = min(max(start, 0), recording.samples - length)
    return start, start + length


def _moves(recording: Recording, start: int, stop: int) -> list[tuple[str, tuple[int, int], bool]]:
    """Each button's text, where it leads, and whether that is anywhere new."""
    length = stop - start
    moves = {
        "Earlier": (start - length // 2, length),
        "Later": (start + length // 2, length),
        "Zoom in": (start + length // 4, length // 2) if length > _FEWEST_SAMPLES else (start, 0),
        "Zoom out": (start - length // 2, length * 2),
        "Show all": (0, recording.samples),
    }
    ends = {name: _within(recording, *move) for name, move in moves.items()}
    return [(name, rows, rows != (start, stop)) for name, rows in ends.items()]
