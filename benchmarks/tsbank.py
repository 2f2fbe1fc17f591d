"""TSBANK against tsfresh on the same features of simulated windows, in CPU time on one core.

    ./run exec python benchmarks/tsbank.py

tsfresh's calculators are called directly, which spares it the cost of its data frames. TSBANK is
also charged for the matrix profile, which tsfresh leaves out.
"""

import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from myocore.parts.features.tsbank import time_series_bank
from myocore.parts.windows import Windows
from myocore.pipelines.signals import BATCH_VALUES

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support.tsfresh_columns import by_tsfresh

CHANNELS = tuple("12345678")
TARGET = 30


def seconds(work: Callable[[], object]) -> float:
    """The best of three, after a run that loads and compiles."""
    work()
    spent = []
    for _ in range(3):
        started = time.process_time()
        work()
        spent.append(time.process_time() - started)
    return min(spent)


def compare(rate_hz: float, samples: int) -> float:
    shape = (BATCH_VALUES // (len(CHANNELS) * samples), len(CHANNELS), samples)
    batch = Windows(np.random.default_rng(0).normal(size=shape), rate_hz, CHANNELS)
    few = batch.x[:5]
    ours = seconds(lambda: time_series_bank(batch)) / len(batch.x)
    theirs = seconds(lambda: by_tsfresh(few.reshape(-1, samples))) / len(few)
    columns = len(time_series_bank(batch).names) // len(CHANNELS)
    print(
        f"{samples} samples, {columns} columns a channel: TSBANK {1000 * ours:.2f} ms a window of "
        f"{len(CHANNELS)} channels, tsfresh {1000 * theirs:.0f} ms, {theirs / ours:.0f} times"
    )
    return theirs / ours


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        least = min(compare(200, 60), compare(1000, 300))
    sys.exit(0 if least >= TARGET else f"TSBANK is less than {TARGET} times faster.")
