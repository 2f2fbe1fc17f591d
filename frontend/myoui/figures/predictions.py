"""A recording's signal, shaded by the gestures that a model predicts."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from myobench.trained.models import Prediction
from myocore.recordings.dataset import Channel
from myocore.recordings.importing.envelope import Envelope
from myoui.figures import Figure
from myoui.figures.colours import gesture_markers
from myoui.figures.signals import signal_figure

MOST_RUNS = 5000


@dataclass
class Run:
    start: int
    stop: int
    gesture: str


def runs(rows: list[list[Any]], window: int, stride: int) -> list[Run]:
    """Each window speaks for the stride at its middle. A rejected one leaves a gap."""
    found: list[Run] = []
    margin, length = max(window - stride, 0) // 2, min(window, stride)
    for sample, gesture, _ in rows:
        start = sample + margin
        if found and found[-1].gesture == gesture and start - found[-1].stop <= 1:
            found[-1].stop = start + length
        elif gesture is not None:
            found.append(Run(start, start + length, gesture))
    return found


def prediction_figure(job: Prediction) -> Figure:
    version, outline = job.model.version, job.outline
    every = {channel["name"]: Channel(**channel) for channel in version.channels}
    # Where there are too many to draw, the briefest would not be a pixel wide.
    longest = sorted(
        runs(job.rows, outline["window"], outline["stride"]), key=lambda r: r.start - r.stop
    )
    return signal_figure(
        Envelope(**outline["envelope"]),
        [every[name] for name in job.model.about["channels"]],
        sorted(longest[:MOST_RUNS], key=lambda run: run.start),
        version.rate_hz,
        version.gesture_names,
        zoomable=True,
    )


def shares(job: Prediction) -> list[dict[str, Any]]:
    """Each gesture that was predicted, the commonest first, with its colour in the chart."""
    names = job.model.version.gesture_names
    markers, counts = gesture_markers(names), Counter(row[1] for row in job.rows)
    return [
        {
            "name": "Rejected" if label is None else names.get(label, label),
            "colour": markers.get(label, {}).get("color", "transparent"),
            "windows": windows,
            "share": windows / len(job.rows),
        }
        for label, windows in counts.most_common()
    ]
