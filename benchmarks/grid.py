"""The 12 x 10 grid on the 3DC recordings, against the same grid scripted with LibEMG.

    python -m venv peer && peer/bin/pip install libemg
    ./run exec python benchmarks/grid.py [--peer peer/bin/python] [--rounds 3] [FOLDER]

FOLDER holds data/, cases/ and bench/peer_grid.py. Our times are those of the whole command. The
script's time is its own figure, which leaves out its imports. The runs take turns, since a shared
machine's speed drifts.
"""

import argparse
import tempfile
import zipfile
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any

from serving import COMMAND, real_data, serving
from timing import Times

from myocore import Spec
from myocore.common.documents import dump_yaml

TIMES = Times()


def ours(shared: Path, scratch: Path, *command: str) -> Any:
    spec, wider = shared / "cases/3dc-grid.spec.yaml", scratch / "wider.yaml"
    keys = Spec.from_file(spec).to_dict()
    wider.write_text(dump_yaml(keys | {"classifiers": [*keys["classifiers"], "SLDA"]}))
    inputs = [shared / "data/3dc.zip", "--layout", shared / "cases/3dc.layout.yaml", "--json"]
    runs = {"with nothing cached": spec, "again": spec, "with one more classifier": wider}
    cache = {"MYOBENCH_CACHE_DIR": str(scratch / "cache")}
    first, second, _ = (
        TIMES.run(f"`{command[0]}` {title}", COMMAND, *command, *inputs, "--spec", file, **cache)
        for title, file in runs.items()
    )
    assert first == second
    return first


def compare(report: Any, theirs: dict[str, float | None]) -> None:
    scores = defaultdict(list)
    for row in report["results"]:
        scores[row["feature"], row["classifier"]].append(row["balanced_accuracy"])
    gaps = defaultdict(list)
    for (feature, classifier), own in scores.items():
        if (other := theirs[f"{feature}/{classifier}"]) is not None:
            gaps[classifier].append(fmean(own) - other)
    print("\nOur score less the script's, over the features that it scores:")
    for classifier, own in gaps.items():
        print(f"{classifier:8} {fmean(own):+.4f} on average over {len(own)}")


def one_round(shared: Path, scratch: Path, peer: str | None) -> tuple[Any, Any]:
    local = ours(shared, scratch, "evaluate")
    with serving() as server:
        account = ("--url", server.url, f"--token={server.token()}")
        assert ours(shared, scratch, "submit", *account) == local
    if not peer:
        return local, None
    with zipfile.ZipFile(shared / "data/3dc.zip") as archive:
        archive.extractall(scratch)
    folder = next(scratch.rglob("Participant*")).parent
    return local, TIMES.run("The script", peer, shared / "bench/peer_grid.py", folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=real_data())
    parser.add_argument("--peer", help="a Python that has LibEMG")
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    for _ in range(given.rounds):
        with tempfile.TemporaryDirectory() as scratch:
            local, script = one_round(given.shared, Path(scratch), given.peer)
    TIMES.print_table()
    if script:
        ratio = TIMES.median("The script") / TIMES.median("`evaluate` with nothing cached")
        print(f"\n{ratio:.2f} times as fast.")
        compare(local, script["balanced_accuracy"])


if __name__ == "__main__":
    main()
