"""The form's default grid across all subjects of SS-STM, with the cap that the form offers.

    ./run exec python benchmarks/cap.py SS_STM/data [--against all]

SS_STM is the unpacked repository Suguru55/SS-STM_for_MyoDatasets. After the grid, its best three
pipelines are run again with each cap in `--against`, to show what the cap cost them.
"""

import argparse
import time
from pathlib import Path
from typing import Any

from serving import serving, watching

from myobench.client import Client
from myocore.parts.registry import CLASSIC, CLASSIFIERS, FEATURES

LAYOUT = {
    "path": r"sub(?P<subject>\d+)/M(?P<gesture>\d+)T(?P<repetition>\d+)\.csv$",
    "rate_hz": 200,
}
TEST = {"protocol": "cross-subject", "window_ms": 250}
GRID = TEST | {
    "features": [part.name for part in FEATURES if part.group == CLASSIC],
    "classifiers": [part.name for part in CLASSIFIERS if part.group == CLASSIC],
}


def ranking(client: Client, dataset: str, spec: dict[str, Any]) -> list[dict[str, Any]]:
    experiment = client.start(dataset, spec)["id"]
    client.wait(f"experiments/{experiment}/")
    return list(client.each(f"experiments/{experiment}/pipelines/"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--against", nargs="*", default=["all"], help="numbers, or all")
    given = parser.parse_args()
    with serving() as server, server.client() as client:
        started = time.monotonic()
        dataset = client.upload(given.folder, LAYOUT)["dataset"]
        print(f"Uploaded and imported in {time.monotonic() - started:.0f} s.")
        plan = client.request("POST", "experiments/plan/", json={"dataset": dataset, "spec": GRID})
        print(f"Estimated at {plan['cpu_seconds'] / 3600:.0f} CPU hours: {plan['suggested_cap']}")
        cap = plan["suggested_cap"]["max_train_windows"]
        with watching(server) as used:
            ranked = ranking(client, dataset, GRID | {"max_train_windows": cap})
        failed = sum(bool(row["error"]) for row in ranked)
        print(
            f"With {cap} windows: {used['seconds']:.0f} s, {used['cpu']:.0f} CPU s and "
            f"{used['peak'] / 1e6:.0f} MB. Of {len(ranked)} pipelines, {failed} failed."
        )
        print(*(f"{row['name']} {row['balanced_accuracy']:.1%}" for row in ranked[:12]), sep=", ")
        for other in given.against:
            for row in ranked[:3]:
                parts = {f"{key}s": [row["summary"][key]] for key in ("feature", "classifier")}
                keys = TEST | parts | {"max_train_windows": other if other == "all" else int(other)}
                started = time.monotonic()
                (again,) = ranking(client, dataset, keys)
                print(
                    f"{row['name']}: {row['balanced_accuracy']:.1%}, and with {other} "
                    f"{again['balanced_accuracy']:.1%} in {time.monotonic() - started:.0f} s."
                )


if __name__ == "__main__":
    main()
