"""Large experiments on simulated recordings, through a real server.

    ./run exec python benchmarks/scale.py [--only study|subjects]

`study` is the pairing study at its published size. While it runs, another user uploads files and
runs a small experiment. `subjects` is one experiment on a cohort, and on one ten times as large.
"""

import argparse
import io
import tempfile
import time
import zipfile
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from serving import serving, watching

from myobench.client import Client
from myocore.recordings.simulation import Simulation

SETS = [[f"{letter}{number}" for number in range(16)] for letter in "abc"]
STUDY = Simulation("EMG", 1000, 12, 2, tuple(np.ravel(SETS)), repetitions=5, seconds=5)
SMALL = Simulation("EMG", 500, subjects=2)
SPEC = {"window_ms": 250, "features": ["MAV", "WL", "HIST"], "classifiers": ["LDA", "KNN", "RF"]}


def upload(client: Client, simulation: Simulation) -> dict[str, Any]:
    """As NumPy files, since writing a gigabyte of text would take longer than reading it."""
    with tempfile.TemporaryDirectory() as scratch:
        with zipfile.ZipFile(path := Path(scratch, "simulated.zip"), "w") as archive:
            for name, signal in simulation.trials():
                np.save(file := io.BytesIO(), signal.round().astype(np.int16))
                archive.writestr(name.replace(".csv", ".npy"), file.getvalue())
        layout = simulation.layout | {"path": simulation.layout["path"].replace("csv", "npy")}
        return client.upload(path, layout)


def seconds(job: dict[str, Any], until: str) -> float:
    created, then = (datetime.fromisoformat(job[key]) for key in ("created_at", until))
    return (then - created).total_seconds()


def study() -> None:
    with serving() as server:
        client, other = server.client(), server.client()
        imported = upload(client, STUDY)
        print(f"The study's import: {seconds(imported, 'finished_at'):.0f} s", flush=True)
        with watching(server) as used:
            specs = [{"preset": "pairing-study", "select": {"gestures": own}} for own in SETS]
            started = [client.start(imported["dataset"], spec) for spec in specs]
            time.sleep(20)
            beside(other)
            rows = [row for one in started for row in client.results(one["id"])["results"]]
        print(
            f"The study: {sum(one['fits'] for one in started):,} fits in {used['seconds']:.0f} s, "
            f"{used['peak'] / 1e6:.0f} MB in a worker at most, "
            f"{sum('error' in row for row in rows)} failed"
        )


def beside(client: Client) -> None:
    imported = upload(client, SMALL)
    small = client.wait(f"experiments/{client.start(imported['dataset'], SPEC)['id']}/")
    print(
        f"Beside it, an import was done after {seconds(imported, 'finished_at'):.1f} s. An "
        f"experiment of {small['fits']} fits started after {seconds(small, 'started_at'):.1f} s "
        f"and was done after {seconds(small, 'finished_at'):.0f} s",
        flush=True,
    )


def subjects() -> None:
    for cohort in (3, 30):
        with serving() as server:
            client = server.client()
            # The workers load their libraries first, which would flatter the ratio.
            client.results(
                client.start(upload(client, replace(SMALL, seed=1))["dataset"], SPEC)["id"]
            )
            dataset = upload(client, replace(SMALL, subjects=cohort))["dataset"]
            with watching(server) as used:
                client.results((started := client.start(dataset, SPEC))["id"])
        print(
            f"{cohort} subjects: {started['fits']:,} fits in {used['seconds']:.1f} s, "
            f"{used['peak'] / 1e6:.0f} MB in a worker at most",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["study", "subjects"])
    only = parser.parse_args().only
    for part in (subjects, study):
        if only in (None, part.__name__):
            part()
