"""The metrics that pipelines can be ranked by, and how each is written."""

import math
from dataclasses import dataclass

Bounds = tuple[float, float]


@dataclass(frozen=True)
class Metric:
    key: str
    noun: str
    meaning: str
    percent: bool = False
    bounds: Bounds = (0.0, 1.0)
    lower_is_better: bool = False

    @property
    def title(self) -> str:
        return self.noun[0].upper() + self.noun[1:]

    @property
    def sign(self) -> int:
        """Times this, a higher score is a better one."""
        return -1 if self.lower_is_better else 1

    def text(self, score: float | None) -> str:
        if score is None:
            return "–"
        return (f"{score:.1%}" if self.percent else f"{score:.3f}").replace("-", "−")

    def number(self, score: float | None) -> str:
        """With no unit, for a cell or a difference."""
        return self.text(score).removesuffix("%")


_SIGNED = (-1.0, 1.0)
METRICS = {
    metric.key: metric
    for metric in (
        Metric("balanced_accuracy", "balanced accuracy", "the mean recall over gestures", True),
        Metric("accuracy", "accuracy", "the share of windows that are classified correctly", True),
        Metric("macro_f1", "macro F1", "the mean F1 score over gestures"),
        Metric("mcc", "MCC", "Matthews' correlation of truth and prediction", bounds=_SIGNED),
        Metric("kappa", "kappa", "Cohen's agreement beyond chance", bounds=_SIGNED),
        Metric("auc", "AUC", "the mean area under each gesture's ROC curve against the rest"),
        Metric(
            "log_loss",
            "log loss",
            "the mean of minus the logarithm of the true gesture's probability (lower is better)",
            bounds=(0.0, math.inf),
            lower_is_better=True,
        ),
    )
}
MAIN = METRICS["balanced_accuracy"]


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
