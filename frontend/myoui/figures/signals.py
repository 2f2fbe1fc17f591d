"""A signal: a lane for each channel, over its trials shaded by gesture, with a legend."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby
from math import ceil
from typing import Any, Protocol

from myocore.recordings.dataset import Channel
from myocore.recordings.importing.envelope import Envelope
from myoui.figures import Figure, figure, text
from myoui.figures.colours import gesture_markers

LANES = 16
_TOP = 22
_GAP = 10
# Faint, so that a signal shows on it in light and dark.
_SHADE = "44"
_LEGEND_ROW, _MOST_LEGEND_ROWS = 19, 10


class Marked(Protocol):
    @property
    def start(self) -> int: ...
    @property
    def stop(self) -> int: ...
    @property
    def gesture(self) -> str: ...


def signal_figure(
    outline: Envelope,
    channels: Sequence[Channel],
    trials: Sequence[Marked],
    rate_hz: float,
    gestures: Mapping[str, str],
    zoomable: bool = False,
) -> Figure:
    """The first LANES channels. `gestures` are all labels, in order, with the names to show."""
    channels = channels[:LANES]
    lane = max(42, min(110, 380 // len(channels)))
    height = _TOP + lane * len(channels)
    start = outline.rows[0] if outline.rows else outline.stop
    extent = (start / rate_hz, outline.stop / rate_hz)
    times = [round(row / rate_hz, 7) for row in outline.rows]
    data, notes = _shading(trials, rate_hz, gestures), _labels(trials, rate_hz, gestures, extent)
    keys = _legend_keys(trials, gestures)
    data += keys
    axes: dict[str, Any] = {"yaxis": {"range": [0, 1], "visible": False}}
    for place, channel in enumerate(channels):
        top = (height - _TOP - place * lane) / height
        axes[f"yaxis{place + 2}"] = {
            "domain": [max(top - (lane - _GAP) / height, 0), top],
            "anchor": "x",
            "nticks": 3,
            "tickfont": {"size": 10, "color": "--muted"},
            "exponentformat": "SI" if not channel.unit else "e",
            "showgrid": False,
        }
        # A bare number would be taken for a gesture's label.
        name = "Ch " * channel.name.isdecimal() + text(channel.name, 24)
        name += f" ({text(channel.unit, 12)})" if channel.unit else ""
        above = top + _GAP / 2 / height
        notes.append(_note(name, 0, above, xref="paper", xanchor="left", bgcolor="--surface"))
        # One line that swings between each step's extremes fills in as the samples would.
        extremes = zip(outline.low[place], outline.high[place], strict=True)
        data.append(
            {
                "type": "scatter",
                "mode": "lines",
                "x": [time for time in times for _ in range(2)],
                "y": [float(f"{value:.7g}") for pair in extremes for value in pair],
                "yaxis": f"y{place + 2}",
                "line": {"width": 1, "color": "--text" if channel.kind == "EMG" else "--accent"},
                "showlegend": False,
                "hovertemplate": f"{name}: %{{y}} at %{{x:.3f}} s<extra></extra>",
            }
        )
    time_axis = {"title": {"text": "Time (s)"}, "range": extent, "fixedrange": not zoomable}
    legend = {
        "title": {"text": "Gesture", "font": {"size": 12, "color": "--muted"}},
        "font": {"size": 12},
        "traceorder": "normal",
        "itemclick": False,
        "itemdoubleclick": False,
    }
    return figure(
        data,
        height + 65 + _legend_height(keys),
        xaxis=time_axis,
        annotations=notes,
        showlegend=bool(keys),
        legend=legend,
        **axes,
    )


def _legend_keys(trials: Sequence[Marked], gestures: Mapping[str, str]) -> list[dict[str, Any]]:
    """An empty trace for each gesture in view. A shaded trace's own key is too thin to read."""
    shown = {trial.gesture.casefold() for trial in trials}
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "x": [None],
            "y": [None],
            "name": text(gestures[label], 24),
            "marker": {
                "symbol": "square",
                "size": 13,
                "color": marker["color"] + _SHADE,
                "line": {"width": 1, "color": marker["color"]},
            },
            "hoverinfo": "skip",
        }
        for label, marker in gesture_markers(gestures).items()
        if label.casefold() in shown
    ]


def _legend_height(keys: Sequence[Mapping[str, Any]]) -> int:
    """Its room comes out of the lanes. This allows for a chart about half a page wide."""
    if not keys:
        return 0
    in_a_row = max(1, 420 // (45 + 6 * max(len(key["name"]) for key in keys)))
    return _LEGEND_ROW * min(ceil(len(keys) / in_a_row), _MOST_LEGEND_ROWS)


def _shading(
    trials: Sequence[Marked], rate_hz: float, gestures: Mapping[str, str]
) -> list[dict[str, Any]]:
    corners: dict[str, list[float | None]] = defaultdict(list)
    for trial in trials:
        start, stop = trial.start / rate_hz, trial.stop / rate_hz
        corners[trial.gesture] += [start, start, stop, stop, start, None]
    markers = gesture_markers(gestures)
    shades = {label.casefold(): markers[label]["color"] + _SHADE for label in gestures}
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "fill": "toself",
            "x": times,
            "y": [0, 1, 1, 0, 0, None] * (len(times) // 6),
            "fillcolor": (colour := shades.get(label.casefold(), "--line")),
            "line": {"width": 1, "color": colour},
            "text": text(gestures.get(label, label)),
            "hoverinfo": "text",
            "showlegend": False,
        }
        for label, times in corners.items()
    ]


def _labels(
    trials: Sequence[Marked],
    rate_hz: float,
    gestures: Mapping[str, str],
    extent: tuple[float, float],
) -> list[dict[str, Any]]:
    """Over each series of trials of one gesture, its name, where there is room for it."""
    first, last = extent
    notes, free = [], first - (last - first)
    for label, own in groupby(trials, lambda trial: trial.gesture):
        series, name = list(own), gestures.get(label, label)
        start, stop = max(series[0].start / rate_hz, first), min(series[-1].stop / rate_hz, last)
        width = (min(len(name), 24) + 1) * (last - first) / 45
        # It would stand mostly over other gestures' trials. The legend names it instead.
        if width > 2 * (stop - start):
            continue
        # The middle of the series itself may be a pause.
        central = series[(len(series) - 1) // 2]
        middle = (max(central.start / rate_hz, first) + min(central.stop / rate_hz, last)) / 2
        # Near an edge a label reads inward, as on a phone it is about twice as wide.
        x, anchor, left = middle, "center", middle - width / 2
        if middle - width < first:
            x, anchor, left = start, "left", start
        elif middle + width > last:
            x, anchor, left = stop, "right", stop - width
        if left >= free:
            notes.append(_note(text(name, 24), x, 1, xanchor=anchor))
            free = left + width
    return notes


def _note(words: str, x: float, y: float, **more: str) -> dict[str, Any]:
    place = {"x": x, "y": y, "yref": "paper", "yanchor": "top", "showarrow": False}
    return {"text": words, "font": {"size": 11}, **place, **more}
