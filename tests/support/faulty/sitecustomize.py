"""Loaded by every process of a server that has this folder on its PYTHONPATH.

It shortens the waits, and adds classifiers that are LDA but for how they misbehave.
"""

import os
import time
from pathlib import Path
from types import SimpleNamespace
from uuid import uuid4

from myobench.infrastructure.jobs import limits
from myocore.parts import plugins
from myocore.parts.registry import CLASSIFIERS

limits.LOST_SECONDS, limits.SLOW_SECONDS = 6, 5
GATE = Path(os.environ["FAULTY_GATE"])
FREE_FITS = 2
# Or each process would give these parts a version of its own, as it does a notebook's.
plugins._loading.append(plugins.Plugin("faulty", "1", (__name__,)))


def lda():
    return CLASSIFIERS["LDA"].function(0)


# The estimate makes its units slow, so that a spare process lets others pass them.
@CLASSIFIERS.add("GATED", group="Faulty", seconds=lambda *_: 20)
def gated(seed: int):
    """While the gate's folder exists, all but the first fits wait, and leave their pid in it."""
    if GATE.exists():
        for number in range(FREE_FITS):
            try:
                (GATE / f"passed-{number}").touch(exist_ok=False)
                return lda()
            except FileExistsError:
                continue
        (GATE / f"waiting-{uuid4().hex}.{os.getpid()}").touch()
    # On a spare process it has outstayed its welcome at once.
    usual, limits.SPARE_SECONDS = limits.SPARE_SECONDS, 0
    while GATE.exists():
        time.sleep(0.05)
    limits.SPARE_SECONDS = usual
    return lda()


@CLASSIFIERS.add("MINUTES", group="Faulty", seconds=lambda *_: 10)
def minutes(seed: int):
    """Its experiments are expected to take a few minutes, in short units."""
    return lda()


@CLASSIFIERS.add("HOURS", group="Faulty", seconds=lambda *_: 1800)
def hours(seed: int):
    """Each fit is expected to take half an hour."""
    return lda()


@CLASSIFIERS.add("GREEDY", group="Faulty")
def greedy(seed: int):
    """Takes far more memory than was planned."""
    held = [b"x" * 10**9]
    while held:
        time.sleep(0.05)


@CLASSIFIERS.add("ENDLESS", group="Faulty")
def endless(seed: int):
    """Never ends. Its worker's clock is put a day ahead, to spare the wait."""
    from myotasks import heartbeat

    heartbeat.time = SimpleNamespace(monotonic=lambda: time.monotonic() + 86400)
    while True:
        time.sleep(0.05)


plugins._loading.pop()
