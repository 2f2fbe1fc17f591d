"""A whole dataset, from its files to a score, against the same task scripted with LibEMG.

    ./run exec python benchmarks/multiday.py MULTIDAY --peer peer/bin/python [--rounds 3]

MULTIDAY is the unpacked repository LibEMG/MultiDay, and the peer a Python that has LibEMG. Our time
is that of the whole command, with nothing cached. The script's leaves out its imports.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import fmean

from serving import COMMAND, real_data
from timing import Times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peer", required=True, help="a Python that has LibEMG")
    parser.add_argument("--rounds", type=int, default=3)
    given, bench, times = parser.parse_args(), Path(real_data(), "bench"), Times()
    inputs = ["--layout", bench / "multiday.layout.yaml", "--spec", bench / "multiday.spec.yaml"]
    for _ in range(given.rounds):
        with tempfile.TemporaryDirectory() as cache:
            command = [COMMAND, "evaluate", given.folder, *inputs, "--json"]
            ours = times.run("`evaluate`", *command, MYOBENCH_CACHE_DIR=cache)
        theirs = times.run("The script", given.peer, bench / "peer_multiday.py", given.folder)
    times.print_table()
    print(f"\n{times.median('The script') / times.median('`evaluate`'):.2f} times as fast.")
    accuracy = fmean(row["accuracy"] for row in ours["results"])
    print(f"Accuracy: {accuracy:.2%}, and the script's {theirs['accuracy']:.2%}.")


if __name__ == "__main__":
    main()
