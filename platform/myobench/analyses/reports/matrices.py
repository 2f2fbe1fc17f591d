"""The confusion matrices that a report shows."""

from dataclasses import dataclass

from myobench.analyses.reports.stored import Statistics
from myobench.experiments.models import FoldResult
from myocore.common.wording import count
from myocore.evaluation.scoring.confusion import Confusion, pooled


@dataclass(frozen=True)
class Matrix:
    title: str
    counts: Confusion
    folds: int

    @property
    def windows(self) -> int:
        return sum(sum(row.values()) for row in self.counts.values())


def report_matrices(statistics: Statistics) -> list[Matrix]:
    """The two top pipelines over all subjects, then the first for its best and worst subject."""
    top, subjects = statistics.ranked[:2], statistics.experiment.subjects
    folds = FoldResult.objects.filter(
        result__pipeline__experiment=statistics.experiment,
        result__pipeline__position__in=[row["position"] for row in top],
    ).values_list("result__pipeline__position", "result__subject__label", "confusion")

    def matrix(title: str, position: int, among: list[str]) -> Matrix:
        own = [counts for at, subject, counts in folds if at == position and subject in among]
        return Matrix(title, pooled(own), len(own))

    everyone = count(len(subjects), "subject")
    found = [
        matrix(f"{row['name']} (rank {row['rank']}), over {everyone}", row["position"], subjects)
        for row in top
    ]
    if top and subjects[1:]:
        scores = dict(zip(subjects, top[0]["scores"], strict=True))
        best, *_, worst = sorted(subjects, key=lambda one: -statistics.metric.sign * scores[one])
        found += [
            matrix(
                f"{top[0]['name']}, for subject {label} (its {kind})", top[0]["position"], [label]
            )
            for kind, label in (("best", best), ("worst", worst))
        ]
    return [one for one in found if one.counts]
