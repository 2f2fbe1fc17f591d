import numpy as np

from myocore.recordings.dataset import Channel
from myocore.recordings.importing.envelope import envelope
from myoui.figures.predictions import Run
from myoui.figures.signals import signal_figure

NAMES = {"1": "Fist", "2": "Open", "10": "Little finger extension"}


def drawn(*trials):
    outline = envelope(np.zeros((1000, 1)), 0, 1000, 10)
    channels = [Channel(name="1", kind="EMG")]
    return signal_figure(outline, channels, [Run(*one) for one in trials], 100, NAMES)


def test_the_legend_has_each_gesture_in_view_once_in_the_colour_of_its_trials():
    figure = drawn((0, 100, "10"), (200, 300, "1"), (400, 500, "10"))
    keys = [trace for trace in figure["data"] if trace.get("showlegend", True)]
    shades = {one["text"]: one["fillcolor"] for one in figure["data"] if "fillcolor" in one}
    assert figure["layout"]["showlegend"]
    assert [key["name"] for key in keys] == ["Fist", "Little finger extension"]
    assert {key["name"]: key["marker"]["color"] for key in keys} == shades


def test_a_stretch_without_trials_has_no_legend():
    assert not drawn()["layout"]["showlegend"]


def test_a_name_is_written_once_over_its_trials_and_never_over_other_gestures():
    figure = drawn((200, 300, "1"), (400, 500, "1"), (700, 720, "10"), (800, 900, "2"))
    notes = [(note["text"], note["x"]) for note in figure["layout"]["annotations"]]
    assert notes == [("Fist", 2.5), ("Open", 8.5), ("Ch 1", 0)]
