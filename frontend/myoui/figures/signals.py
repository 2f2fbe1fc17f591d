"""A signal: a lane for each channel, over its trials shaded by gesture."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from myocore.recordings.dataset import Channel
from myocore.recordings.importing.envelope import Envelope
from myoui.figures import Figure, figure, text
from myoui.figures.colours import gesture_markers

LANES = 16
_MOST_LABELLED = 60
_TOP = 22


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
    lane = max(36, min(110, 380 // len(channels)))
    height = _TOP + lane * len(channels)
    start = outline.rows[0] if outline.rows else outline.stop
    extent = (start / rate_hz, outline.stop / rate_hz)
    times = [round(row / rate_hz, 7) for row in outline.rows]
    data, notes = _shading(trials, rate_hz, gestures), _labels(trials, rate_hz, gestures, extent)
    axes: dict[str, Any] = {"yaxis": {"range": [0, 1], "visible": False}}
    for place, channel in enumerate(channels):
        top = (height - _TOP - place * lane) / height
        axes[f"yaxis{place + 2}"] = {
            "domain": [max(top - (lane - 6) / height, 0), top],
            "anchor": "x",
            "nticks": 3,
            "tickfont": {"size": 10, "color": "--muted"},
            "exponentformat": "SI" if not channel.unit else "e",
            "showgrid": False,
        }
        name = text(channel.name, 24) + (f" ({text(channel.unit, 12)})" if channel.unit else "")
        notes.append(_note(name, 0, top, xref="paper", xanchor="left", bgcolor="--surface"))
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
                "hovertemplate": f"{name}: %{{y}} at %{{x:.3f}} s<extra></extra>",
            }
        )
    time_axis = {"title": {"text": "Time (s)"}, "range": extent, "fixedrange": not zoomable}
    return figure(data, height + 65, xaxis=time_axis, annotations=notes, **axes)


def _shading(
    trials: Sequence[Marked], rate_hz: float, gestures: Mapping[str, str]
) -> list[dict[str, Any]]:
    corners: dict[str, list[float | None]] = defaultdict(list)
    for trial in trials:
        start, stop = trial.start / rate_hz, trial.stop / rate_hz
        corners[trial.gesture] += [start, start, stop, stop, start, None]
    markers = gesture_markers(gestures)
    # Faint, so that a signal shows on them in light and dark.
    shades = {label.casefold(): f"{markers[label]['color']}44" for label in gestures}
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
        }
        for label, times in corners.items()
    ]


def _labels(
    trials: Sequence[Marked],
    rate_hz: float,
    gestures: Mapping[str, str],
    extent: tuple[float, float],
) -> list[dict[str, Any]]:
    """Over each trial, its gesture, where the label before it leaves room."""
    first, last = extent
    notes, free = [], first - (last - first)
    for trial in trials[:: len(trials) // _MOST_LABELLED + 1]:
        name = gestures.get(trial.gesture, trial.gesture)
        start, stop = max(trial.start / rate_hz, first), min(trial.stop / rate_hz, last)
        width = (min(len(name), 24) + 1) * (last - first) / 45
        # Near an edge a label reads inward, as on a phone it is about twice as wide.
        x, anchor, left = (middle := (start + stop) / 2), "center", middle - width / 2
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
