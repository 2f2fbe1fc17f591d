"""The pairing study's two rankings: classifiers within each feature, and the reverse."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from myocore.common.wording import count, listing
from myocore.evaluation.scoring.metrics import Metric
from myocore.evaluation.scoring.scores import ranks
from myocore.findings.statistics.block import complete_block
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
    planned = defaultdict(list)
    for name in names:
        planned[name.variant].append((name.row, name.column))
    found = []
    for variant, own in variants.items():
        cells = {(names[p].row, names[p].column): p for p in own}
        block = complete_block(planned[variant])
        outside = [position for cell, position in cells.items() if cell not in block]
        turned = {(column, row): position for (row, column), position in cells.items()}
        found.append(
            {
                "variant": variant,
                "features": _within(cells, outside, means, metric, "feature"),
                "classifiers": _within(turned, outside, means, metric, "classifier"),
                "left_out": outside,
            }
        )
    return found


def _within(
    cells: Mapping[tuple[str, str], int],
    outside: Sequence[int],
    means: Mapping[int, float],
    metric: Metric,
    noun: str,
) -> dict[str, Any]:
    """Pipelines that are `outside` the complete block are listed, but count toward nothing."""
    table: dict[str, dict[str, float]] = defaultdict(dict)
    block: dict[str, dict[str, float]] = defaultdict(dict)
    for (name, partner), position in cells.items():
        table[name][partner] = means[position]
        block[name] |= {} if position in outside else {partner: means[position]}
    lines: list[dict[str, Any]] = []
    for name, mean in margins(block, metric).items():
        own = sorted(table[name].items(), key=lambda item: -metric.sign * item[1])
        places = ranks([metric.sign * score for _, score in own])
        partners = [
            {"name": partner, "rank": rank, "mean": score, "position": cells[name, partner]}
            for (partner, score), rank in zip(own, places, strict=True)
        ]
        lines.append({"name": name, "mean": mean, "partners": partners})
    counted = [block[line["name"]] for line in lines if block[line["name"]]]
    return {"lines": lines, "sentence": _winners(counted, metric, noun) if counted else ""}


def _winners(lines: Sequence[Mapping[str, float]], metric: Metric, noun: str) -> str:
    wins = Counter(
        partner
        for line in lines
        for partner, rank in zip(line, ranks([metric.sign * s for s in line.values()]), strict=True)
        if rank == 1
    )
    most = max(wins.values())
    leaders = [name for name, won in wins.items() if won == most]
    scores = "each score" if leaders[1:] else "scores"
    return f"{listing(leaders)} {scores} best with {most} of {count(len(lines), noun)}."
