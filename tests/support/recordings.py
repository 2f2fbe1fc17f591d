"""Small archives of simulated recordings."""

from myocore.recordings.simulation import GESTURES, Simulation

SPEC = {"window_ms": 250, "features": ["MAV", "WL"], "classifiers": ["LDA", "KNN"]}


def simulation(**changes):
    usual = {"subjects": 2, "sessions": 1, "gestures": GESTURES[:3], "repetitions": 3}
    return Simulation("EMG", 200, **usual | {"seconds": 1.5, "channels": 4} | changes)


LAYOUT = simulation().layout


def archive(folder, name="recordings.zip", **changes):
    return simulation(**changes).write_zip(folder / name)
