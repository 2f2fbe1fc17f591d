"""A seed is luck and not a setting, so a sweep of seeds is read by its mean and its range."""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from myocore.common.wording import count
from myocore.findings.statistics.grid import Grid

_SEED = re.compile(r", seed \d+(?=\]$)| \[seed \d+\]$")


def over_seeds(grid: Grid) -> dict[str, Any] | None:
    """The pipelines that have a score with every seed, best first."""
    if not (seeds := next((f.levels for f in grid.factors if f.key == "seed"), None)):
        return None
    alike, metric = defaultdict(list), grid.metric
    for row in np.flatnonzero(grid.complete).tolist():
        alike[_SEED.sub("", grid.names[row])].append(float(grid.scores[row].mean()))
    rows: list[dict[str, Any]] = [
        {"name": name, "mean": float(np.mean(own)), "range": [min(own), max(own)]}
        for name, own in alike.items()
        if len(own) == len(seeds)
    ]
    if not rows:
        return None
    best, *_ = rows = sorted(rows, key=lambda row: -metric.sign * round(row["mean"], 12))
    low, high = map(metric.number, best["range"])
    sentence = (
        f"Report the mean over all {count(len(seeds), 'seed')}, not the luckiest one. On average, "
        f"{best['name']} {'leads with' if rows[1:] else 'has'} {metric.text(best['mean'])} "
        f"(from {low} to {high})."
    )
    return {"sentence": sentence, "pipelines": rows}
