"""Which of one factor's levels differ: paired t-tests with Bonferroni's correction, and Tukey's
HSD as papers give it."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

from myocore.common.wording import count, listing
from myocore.evaluation.scoring.metrics import Metric
from myocore.findings.statistics.comparisons import LEVEL
from myocore.findings.statistics.grid import Cube
from myocore.findings.statistics.ranges import range_critical, range_p
from myocore.parts.windows import Array

NOISE = 1e-20
"""A sum of squares below this is rounding error."""
ALL_PAIRS_UP_TO = 25


def tukey(cube: Cube, factor: int, metric: Metric, within: tuple[float, int]) -> dict[str, Any]:
    """`within` is the ordinary ANOVA's error: its sum of squares and degrees of freedom."""
    table, names = cube.by_level(factor), cube.levels[factor]
    subjects, levels = table.shape
    means = table.mean(axis=0)
    order = np.argsort(-metric.sign * means.round(12), kind="stable")
    chosen = list(combinations(order, 2))[: None if levels <= ALL_PAIRS_UP_TO else levels - 1]
    differences = np.array([table[:, a] - table[:, b] for a, b in chosen])
    mean = differences.mean(axis=1)
    pooled = np.full(len(mean), within[0] / within[1] * levels / cube.values.size)
    paired = differences.var(axis=1, ddof=1) / subjects
    pairs = [
        {"a": names[a], "b": names[b], "difference": lead, "ordinary": plain, "repeated": repeated}
        for (a, b), lead, plain, repeated in zip(
            chosen,
            mean.tolist(),
            _range_tests(mean, pooled, levels, within[1]),
            _paired_tests(mean, paired, levels, subjects - 1),
            strict=True,
        )
    ]
    lead = f"The best {cube.titles[factor]} is {names[order[0]]} ({metric.text(means[order[0]])})."
    return {
        "factor": cube.titles[factor],
        "means": [{"level": names[at], "mean": float(means[at])} for at in order],
        "pairs": pairs,
        "sentence": f"{lead} {_verdict(pairs[: levels - 1], subjects)}",
    }


def _range_tests(leads: Array, variances: Array, levels: int, degrees: int) -> list[Any]:
    errors = np.sqrt(np.maximum(variances, NOISE))
    p = range_p(np.abs(leads) / errors, levels, degrees)
    return _listed(leads, variances, p.tolist(), range_critical(levels, degrees) * errors)


def _paired_tests(leads: Array, variances: Array, levels: int, degrees: int) -> list[Any]:
    """Each pair has its own error, so sphericity is not assumed. The studentised range would then
    be too lenient, as it counts on one error for all pairs."""
    errors, pairs = np.sqrt(np.maximum(variances, NOISE)), levels * (levels - 1) / 2
    p = np.minimum(1, 2 * pairs * stats.t.sf(np.abs(leads) / errors, degrees))
    return _listed(leads, variances, p.tolist(), stats.t.isf(LEVEL / 2 / pairs, degrees) * errors)


def _listed(leads: Array, variances: Array, p: list[float], halves: Array) -> list[Any]:
    intervals = np.c_[leads - halves, leads + halves].tolist()
    return [
        {"p": p[at], "interval": intervals[at]} if variance > NOISE else None
        for at, variance in enumerate(variances)
    ]


def _verdict(against_best: list[dict[str, Any]], subjects: int) -> str:
    tested = {pair["b"]: pair["repeated"]["p"] for pair in against_best if pair["repeated"]}
    # Unquoted, to be "better than none" would say the opposite.
    tested = {"“none”" if name == "none" else name: p for name, p in tested.items()}
    behind = [name for name, p in tested.items() if p < LEVEL]
    close = [name for name in tested if name not in behind]
    fixed = [pair["b"] for pair in against_best if not pair["repeated"]]
    parts = [
        (behind, f"It is significantly better than {listing(behind, 12)}."),
        (
            close,
            f"With {count(subjects, 'subject')}, its lead over {listing(close, 12)} is not "
            "significant.",
        ),
        (
            fixed,
            f"Its difference from {listing(fixed)} cannot be tested, because it is the same in "
            "every subject.",
        ),
    ]
    return " ".join(sentence for names, sentence in parts if names)
