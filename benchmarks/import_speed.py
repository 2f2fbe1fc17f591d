"""Import of simulated text recordings: speed on one core, and peak memory at two sizes.

    ./run exec python benchmarks/import_speed.py [MEGABYTES]

Each import runs in a fresh process. "Heap" is the peak of anonymous memory. "Resident" adds mapped
files (libraries and disk-backed arrays), which the system takes back when it needs the room.
"""

import io
import os
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from myocore.recordings.importing import import_source
from myocore.recordings.layout import Layout
from myocore.recordings.sources import open_source
from myocore.recordings.store import FolderStore

TARGET_MB_S = 50
ROWS = 10_000
LAYOUT = {"path": r"S(?P<subject>\d+)_", "rate_hz": 1000, "gesture_from": "label"}
HEADER = ",".join([*(f"emg{number}" for number in range(1, 9)), "label"]) + "\n"


def write(folder: Path, megabytes: int, one_file: bool) -> None:
    """Eight channels and a label. Blocks of about 0.75 MB differ in their first row."""
    text = io.StringIO()
    rows = np.c_[np.random.default_rng(0).normal(size=(ROWS, 8)), np.arange(ROWS) // 2000]
    np.savetxt(text, rows, fmt=["%.6f"] * 8 + ["%d"], delimiter=",")
    block = text.getvalue()
    folder.mkdir()
    for number in range(max(1, round(megabytes * 1e6 / len(block)))):
        path = folder / ("S1_all.csv" if one_file else f"S{number // 50}_{number}.csv")
        with path.open("a") as file:
            file.write(f"{'' if file.tell() else HEADER}{number / 1e4},0,0,0,0,0,0,0,0\n{block}")


def status_mb(key: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) / 1000


def run(folder: Path) -> None:
    with open_source(folder) as source, tempfile.TemporaryDirectory() as store:
        import_source(source, Layout.parse(LAYOUT), FolderStore(Path(store)), jobs=1)


def measure(folder: Path, warm_up: Path) -> tuple[float, float, float, float]:
    """CPU seconds, seconds by the clock, and the peaks of heap and resident memory."""
    run(warm_up)
    heap = [0.0]

    def watch() -> None:
        while True:
            heap[0] = max(heap[0], status_mb("RssAnon"))
            time.sleep(0.02)

    threading.Thread(target=watch, daemon=True).start()
    cpu, clock = time.process_time(), time.perf_counter()
    run(folder)
    return time.process_time() - cpu, time.perf_counter() - clock, heap[0], status_mb("VmHWM")


def main(megabytes: int) -> None:
    os.environ["POLARS_MAX_THREADS"] = "1"
    print(f"{'':12}{'MB':>6}{'MB/CPU s':>10}{'MB/s':>8}{'heap MB':>9}{'resident MB':>13}")
    for one_file in (False, True):
        for size in (megabytes, 10 * megabytes):
            with tempfile.TemporaryDirectory() as scratch:
                folder, warm_up = Path(scratch, "data"), Path(scratch, "warm-up")
                write(folder, size, one_file)
                write(warm_up, 1, one_file)
                with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                    cpu, clock, heap, resident = pool.submit(measure, folder, warm_up).result()
                read = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
            name = "one file" if one_file else "many files"
            print(f"{name:12}{read:6.0f}{read / cpu:10.0f}{read / clock:8.0f}", end="")
            print(f"{heap:9.0f}{resident:13.0f}")
    print(f"Target: {TARGET_MB_S} MB/s, with the heap flat at ten times the size.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
