"""Every feature and named set of LibEMG against ours: the values, and CPU time on one thread.

    ./run exec python benchmarks/libemg_features.py PEER_PYTHON [REAL_DATA]

PEER_PYTHON has libemg 2.0, which needs NumPy 1 and so an environment of its own. There it runs
libemg_peer.py. REAL_DATA holds data/3dc.zip and data/myo-readings.zip (default ../shared); without
them only simulated windows are used. The exit status is 0 if all values agree, or differ as
docs/methods/feature-library.md says, and no set is slower.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from libemg_peer import seconds
from threadpoolctl import threadpool_limits

from myocore.parts.steps import read_step
from myocore.parts.windows import Array, Windows
from myocore.pipelines.signals import BATCH_VALUES, extract

COMPARED, TIMED = 12, 1000
"""Windows. LibEMG's entropies and L-scale loop in Python, so sets with them are timed on fewer."""

SPELT = {
    "VAR": "VARP",
    "SSC": {"SSC": {"threshold": 0}},
    "WAMP": {"WAMP": {"threshold": 0.002}},
}
DIFFERENCES = {
    "VAR": "with VARP",
    "SSC": "at threshold 0",
    "WAMP": "at threshold 0.002",
    "CC": "only in the first coefficient: LibEMG's recursion is not the cepstrum's",
    "COMP": "when LibEMG gets one channel of one window at a time",
    "HJORTH": "when LibEMG gets one channel of one window at a time",
    "COMB": "when LibEMG's AR of order 9, which its set skips, is added",
}
BAND_BY_BAND = {"DFTR": 1, "WENG": 1, "WV": 1, "WWL": 1, "WENT": 1, "MSWT": 4}
"""LibEMG orders these by band and then channel. The number is that of the members."""


def recorded(archive: Path, folder: str, channels: int, samples: int) -> Array:
    """Windows from the archive's first text files, scaled as `normalize: peak` does."""
    pieces: list[Array] = []
    with zipfile.ZipFile(archive) as files:
        for name in sorted(files.namelist()):
            if folder in name and name.endswith(".txt") and sum(map(len, pieces)) < TIMED:
                signal = np.loadtxt(files.open(name), delimiter=",", usecols=range(channels))
                whole = signal[: len(signal) // samples * samples]
                pieces.append(whole.reshape(-1, samples, channels).swapaxes(1, 2))
    x = np.concatenate(pieces)[:TIMED]
    return np.ascontiguousarray(x / np.abs(x).max(axis=(0, 2), keepdims=True))


def cases(real: Path) -> Iterator[tuple[str, float, Array]]:
    yield "simulated", 2000.0, np.random.default_rng(0).normal(0, 0.2, (TIMED, 4, 333))
    for name, folder, rate_hz, channels, samples in (
        ("myo-readings", "_readings_right_hand", 200.0, 8, 50),
        ("3dc", "EMG/", 1000.0, 10, 250),
    ):
        if (archive := real / "data" / f"{name}.zip").exists():
            yield name, rate_hz, recorded(archive, folder, channels, samples)


def ours(name: str, x: Array, rate_hz: float) -> Array:
    """In batches, with names and the check for finite values, as the engine does it."""
    (step,) = read_step("features", SPELT.get(name, name))
    channels, size = tuple(map(str, range(x.shape[1]))), BATCH_VALUES // x[0].size
    batches = (Windows(x[at : at + size], rate_hz, channels) for at in range(0, len(x), size))
    return np.vstack([extract(step, batch).values for batch in batches])


def agrees(name: str, x: Array, rate_hz: float, theirs: Array) -> bool:
    found = ours(name, x, rate_hz)
    if name in BAND_BY_BAND:
        found = found.reshape(len(x), BAND_BY_BAND[name], x.shape[1], -1).swapaxes(2, 3)
        found = found.reshape(len(x), -1)
    if name == "CC":
        found, theirs = found[:, ::4], theirs[:, ::4]
    if found.shape != theirs.shape:
        return False
    if not (finite := np.isfinite(theirs)).all():
        print(f"  {name}: {(~finite).sum()} of LibEMG's {finite.size} values are not finite")
    # LibEMG holds the phasors' angles in single precision.
    slack = 1e-6 if "PHASOR" in name else 1e-11
    return np.allclose(found[finite], theirs[finite], rtol=1e-7, atol=slack)


def ask_peer(python: str, x: Array, few: Array, rate_hz: float) -> tuple[dict, dict]:
    one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
    with tempfile.TemporaryDirectory() as folder:
        given, answer = Path(folder, "given.npz"), Path(folder, "answer.npz")
        np.savez(given, x=x, few=few, rate_hz=rate_hz, batch=BATCH_VALUES // x[0].size)
        command = [python, "-I", Path(__file__).with_name("libemg_peer.py"), given, answer]
        times = subprocess.check_output(command, env=os.environ | one_thread)
        with np.load(answer) as values:
            return dict(values), json.loads(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("peer_python")
    parser.add_argument("real_data", nargs="?", type=Path, default=Path("../shared"))
    arguments = parser.parse_args()
    failed_on: dict[str, list[str]] = {}
    slower = False
    for case, rate_hz, x in cases(arguments.real_data):
        print(f"{case}: {rate_hz:g} Hz, {x.shape[1]} channels, {x.shape[2]} samples")
        few = x[np.linspace(0, len(x) - 1, COMPARED).astype(int)]
        values, times = ask_peer(arguments.peer_python, x, few, rate_hz)
        for name, theirs in values.items():
            failed_on.setdefault(name, [])
            failed_on[name] += [] if agrees(name, few, rate_hz, theirs) else [case]
        for name, (count, peer) in times.items():
            own = seconds(ours, name, x[:count], rate_hz)
            slower |= own > peer
            print(
                f"  {name:7} ours {1e6 * own / count:8.1f} µs a window, "
                f"LibEMG {1e6 * peer / count:9.1f}, {peer / own:6.1f} times as fast"
            )
    for name, where in failed_on.items():
        verdict = f"DIFFERS on {', '.join(where)}" if where else "agrees"
        print(f"{name:10} {verdict} {DIFFERENCES.get(name, '')}".rstrip())
    return int(slower or any(failed_on.values()))


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
