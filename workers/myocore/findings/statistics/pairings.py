"""The pairing study's two rankings: classifiers within each feature, and the reverse."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from myocore.common.wording import count, listing
from myocore.evaluation.scoring.metrics import Metric
from myocore.evaluation.scoring.scores import ranks
from myocore.pipelines.naming import Name

Table = Mapping[str, Mapping[str, float]]


def margins(table: Table, metric: Metric) -> dict[str, float | None]:
    """Each line's mean, best first, over the partners that every line has a score with.

    Otherwise a line would gain from having failed with a weak partner.
    """
    lines = [set(line) for line in table.values() if line]
    shared = set.intersection(*lines) if lines else set()
    means = {
        name: fmean(line[partner] for partner in shared) if line and shared else None
        for name, line in table.items()
    }
    known = {name: mean for name, mean in means.items() if mean is not None}
    return {
        name: means[name] for name in sorted(known, key=lambda n: -metric.sign * known[n])
    } | means


def pairings(names: Sequence[Name], means: Mapping[int, float], metric: Metric) -> list[Any]:
    """One entry for each variant, in the order of `means`, which is by position."""
    variants: dict[str, list[int]] = defaultdict(list)
    for position in means:
        variants[names[position].variant].append(position)
    return [
        {
            "variant": variant,
            "features": _within({(names[p].row, names[p].column): p for p in own}, means, metric),
            "classifiers": _within(
                {(names[p].column, names[p].row): p for p in own}, means, metric
            ),
        }
        for variant, own in variants.items()
    ]


def _within(
    cells: Mapping[tuple[str, str], int], means: Mapping[int, float], metric: Metric
) -> dict[str, Any]:
    table: dict[str, dict[str, float]] = defaultdict(dict)
    for (name, partner), position in cells.items():
        table[name][partner] = means[position]
    lines: list[dict[str, Any]] = []
    for name, mean in margins(table, metric).items():
        own = sorted(table[name].items(), key=lambda item: -metric.sign * item[1])
        places = ranks([metric.sign * score for _, score in own])
        partners = [
            {"name": partner, "rank": rank, "mean": score, "position": cells[name, partner]}
            for (partner, score), rank in zip(own, places, strict=True)
        ]
        lines.append({"name": name, "mean": mean, "partners": partners})
    wins = Counter(p["name"] for line in lines for p in line["partners"] if p["rank"] == 1)
    most = max(wins.values())
    leaders = [name for name, won in wins.items() if won == most]
    comes = "each come" if leaders[1:] else "comes"
    sentence = f"{listing(leaders)} {comes} first in {most} of {count(len(lines), 'row')}."
    return {"lines": lines, "sentence": sentence}
