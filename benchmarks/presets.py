"""Each published method's preset on real recordings, through a real server's workers.

    ./run exec python benchmarks/presets.py [FOLDER_WITH_DATA_AND_CASES] [--only ssa]

Prints a Markdown table: time, a worker's peak memory, failed cells and the best pipelines.
"""

import argparse
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any

from serving import real_data, serving, watching

from myobench.client import Client
from myocore import InputError, Layout, Spec
from myocore.recordings.proposals import layout_from, propose
from myocore.recordings.sources import open_source

RUNS = [
    ("pairing-study", "khushaba"),
    ("pairing-study", "3dc"),
    ("fmg-pipeline", "myo-readings"),
    ("fmg-pipeline", "emg-fmg"),
    ("ensemble-selection", "asl-myo"),
    ("ensemble-selection", "ninapro-db1"),
    ("ssa-lgs-elm", "khushaba"),
]


def layout_of(shared: Path, name: str) -> Layout:
    """The case's layout or, where there is none, the import guide's proposal as it stands."""
    if (file := shared / f"cases/{name}.layout.yaml").exists():
        return Layout.from_file(file)
    with open_source(shared / f"data/{name}.zip") as source:
        return layout_from(propose(source))


def suited(client: Client, dataset: str, preset: str) -> tuple[Spec, float]:
    """The preset with any change that the planner offers, and its estimated CPU time."""
    keys: dict[str, Any] = {"preset": preset}
    while True:
        try:
            plan = client.request(
                "POST", "experiments/plan/", json={"dataset": dataset, "spec": keys}
            )
        except InputError as error:
            if not error.fix:
                raise
            print(f"{preset}: {error}", file=sys.stderr)
            keys |= error.fix
        else:
            return Spec.parse(keys), plan["cpu_seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=real_data())
    parser.add_argument("--only", default="", help="a part of the preset's or dataset's name")
    arguments = parser.parse_args()
    print("| Preset | Data | Fits | Time | CPU time (estimated) | Peak memory | Failed | Best |")
    print("|---|---|---|---|---|---|---|---|")
    for preset, name in (run for run in RUNS if arguments.only in " ".join(run)):
        # A server each, so that one run's memory is not counted in the next.
        with serving() as server:
            client = server.client()
            archive = arguments.shared / f"data/{name}.zip"
            dataset = client.upload(archive, layout_of(arguments.shared, name))["dataset"]
            spec, estimate = suited(client, dataset, preset)
            with watching(server) as used:
                started = client.start(dataset, spec)
                report = client.results(started["id"])
        scores = defaultdict(list)
        for row in report["results"]:
            scores[row["pipeline"]].append(row["balanced_accuracy"])
        means = {pipeline: fmean(own) for pipeline, own in scores.items() if None not in own}
        best = max(means, key=means.__getitem__)
        print(
            f"| {preset} | {name} | {started['fits']:,} | {used['seconds']:.0f} s "
            f"| {used['cpu']:.0f} s ({estimate:.0f}) | {used['peak'] / 1e6:.0f} MB "
            f"| {len(scores) - len(means)} | {best} {means[best]:.1%} |",
            flush=True,
        )
        every = ", ".join(f"{pipeline} {mean:.1%}" for pipeline, mean in means.items())
        print(f"{preset} on {name}: {every}", *report["warnings"], sep="\n  ", file=sys.stderr)


if __name__ == "__main__":
    main()
