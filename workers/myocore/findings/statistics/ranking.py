"""Ranks with their uncertainty. This needs only NumPy, so the web process may import it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from myocore.evaluation.scoring.metrics import Bounds
from myocore.evaluation.scoring.scores import ranks, whole_mean
from myocore.findings.statistics.comparisons import LEVEL, fewest_subjects, sign_patterns
from myocore.findings.statistics.intervals import interval
from myocore.parts.windows import Array

Key = TypeVar("Key", bound=Hashable)

SUBJECTS_NEEDED = fewest_subjects(1)
"""With fewer, not even a pipeline that loses on every subject can be told from the best."""

# The work grows with sign patterns x pipelines², so large grids draw fewer patterns.
_FEWEST_PATTERNS, _MOST_PATTERNS, _WORK = 1024, 8192, 1e8


@dataclass(frozen=True)
class Standing:
    rank: int | None = None
    mean: float | None = None
    interval: Bounds | None = None
    """The 95% confidence interval of the mean over subjects."""
    tied_with_best: bool | None = None
    """Whether it may be the best. None if it is unranked, or the subjects are too few to tell."""
    p_all_pairs: float | None = None
    """Against the first, corrected for every pair that could have been compared."""


def standings(
    scores: Mapping[Key, Sequence[float | None]],
    *,
    lower_is_better: bool = False,
    bounds: Bounds = (0.0, 1.0),
) -> dict[Key, Standing]:
    """Rank pipelines, best first, from their scores for the same subjects in the same order.

    A pipeline with a missing score comes last and has no rank. Equal means share a rank.
    """
    if len({len(own) for own in scores.values()}) > 1:
        raise ValueError("Only scores of the same subjects can be ranked together.")
    means = {key: whole_mean(own) for key, own in scores.items()}
    complete = {key: mean for key, mean in means.items() if mean is not None and np.isfinite(mean)}
    sign = -1 if lower_is_better else 1
    table = np.array([scores[key] for key in complete], dtype=float)
    places = ranks([sign * mean for mean in complete.values()])
    tests = _against_best(sign * table, places.index(1)) if complete else []
    found = {
        key: Standing(place, complete[key], interval(row, bounds), *test)
        for key, place, row, test in zip(complete, places, table, tests, strict=True)
    }
    best_first = dict(sorted(found.items(), key=lambda item: item[1].rank or 0))
    return best_first | {key: Standing() for key in scores if key not in found}


def _against_best(table: Array, first: int) -> list[tuple[bool | None, float | None]]:
    """Each pipeline's `tied_with_best` and `p_all_pairs`, by max-t permutation tests.

    A pipeline is ruled out when its strongest rival leads it by more than the strongest of so many
    rivals would by chance. Taking the maximum again under each pattern of signs pays for having
    picked the winner from the data, and pays only once for rivals that are much alike.
    """
    pipelines, subjects = table.shape
    if subjects < 2:
        return [(None, None)] * pipelines
    most = int(np.clip(_WORK / pipelines**2, _FEWEST_PATTERNS, _MOST_PATTERNS))
    signs = sign_patterns(subjects, most).T.astype(np.float32, order="C")
    tied, behind_first, of_all_pairs = [], [], np.zeros(signs.shape[1])
    for own in table:
        leads = np.round(table - own, 12)
        # Over a row's length, the sum rises with the paired t and needs no division by a zero SD.
        leads /= np.maximum(np.linalg.norm(leads, axis=1, keepdims=True), 1e-12)
        strongest = (leads.astype(np.float32) @ signs).max(axis=0)
        # At half the level, two pipelines get the verdict of the two-sided test between them.
        tied.append(_reaching(strongest, strongest[0]) >= LEVEL / 2)
        behind_first.append(leads[first].sum())
        of_all_pairs = np.maximum(of_all_pairs, strongest)
    # A t counts only how steady a lead is. With few subjects that can spare a hopeless pipeline,
    # so one that loses on every subject to a pipeline that is ruled out goes with it.
    out = table[~np.array(tied)]
    tied = [
        kept and not (out > own).all(axis=1).any() for kept, own in zip(tied, table, strict=True)
    ]
    return [
        (
            tied[row] if subjects >= SUBJECTS_NEEDED else None,
            None if row == first else _reaching(of_all_pairs, behind_first[row]),
        )
        for row in range(pipelines)
    ]


def _reaching(by_chance: Array, observed: float) -> float:
    return float(np.mean(by_chance >= observed - 1e-5))
