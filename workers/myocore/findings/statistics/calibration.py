"""The best adapted pipeline against the two baselines of calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from myocore.common.wording import count
from myocore.evaluation.scoring.metrics import p_text
from myocore.findings.statistics.comparisons import LEVEL, fewest_subjects, sign_flip_p
from myocore.pipelines.adaptation.methods import BASELINES, CALIBRATION_ONLY, LABELLED, UNCALIBRATED

SHOWN = {
    "adapted": "adapted",
    UNCALIBRATED: "no_calibration",
    CALIBRATION_ONLY: "calibration_only",
    LABELLED: "labelled_calibration",
}
"""The verdict's keys. It has the third where calibration has labels, and else the fourth."""
_LEAST_SHOWN = 0.0005


@dataclass(frozen=True)
class _Best:
    name: str
    scores: Sequence[float]

    @property
    def mean(self) -> float:
        return fmean(self.scores)


def verdict(
    scores: Mapping[str, Sequence[float]], adapts: Mapping[str, str | None]
) -> dict[str, Any] | None:
    """`scores` are as for `compare`, and `adapts` gives each pipeline's `adapt` by its name.

    Each baseline is represented by its own best pipeline, since the one that suits adaptation
    best may suit it badly. None unless all three have a complete score.
    """
    best: dict[str, _Best] = {}
    for name, own in scores.items():
        kind = adapt if (adapt := adapts[name] or "") in BASELINES else "adapted"
        if kind not in best or fmean(own) > best[kind].mean:
            best[kind] = _Best(name, own)
    if len(best) < 3:
        return None
    labelled = LABELLED not in best
    gains = np.subtract(
        best["adapted"].scores, best[CALIBRATION_ONLY if labelled else UNCALIBRATED].scores
    )
    # Any of the adapted pipelines could have been the lucky one. A two-sided p pays for two.
    tries = max(1, sum(adapts[name] not in BASELINES for name in scores) / 2)
    p = min(1.0, tries * float(sign_flip_p(gains[None])[0])) if len(gains) > 1 else None
    return {
        **{
            key: {"pipeline": best[kind].name, "balanced_accuracy": best[kind].mean}
            for kind, key in SHOWN.items()
            if kind in best
        },
        "gain": fmean(gains),
        "p": p,
        "conclusion": _conclusion(gains, p, labelled),
    }


def _conclusion(gains: np.ndarray, p: float | None, labelled: bool) -> str:
    source = "The other recordings" if labelled else "The unlabelled windows"
    if (gain := fmean(gains)) < _LEAST_SHOWN:
        rival = "training on the calibration trials alone" if labelled else "no calibration"
        return f"{source} add nothing over {rival}."
    rival = "calibration alone" if labelled else "no calibration"
    said = f"{source} add {100 * gain:.1f} points over {rival}"
    if p is None:
        return f"{said}, in this one subject."
    said += f", and help {(gains > 0).sum()} of {count(len(gains), 'subject')}"
    if len(gains) < fewest_subjects(1):
        return f"{said}. That is too few subjects to rule out chance."
    return f"{said} ({p_text(p)})" + ("." if p < LEVEL else ", which could be chance.")
