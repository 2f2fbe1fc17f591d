"""How each analysis of all subjects is shown."""

from collections.abc import Callable

from myoui.figures.analyses.cohort import curves, faults, importance, significance, spaces
from myoui.figures.analyses.sections import Section, Shown

POOLED_SECTIONS: dict[str, Callable[[Shown], list[Section]]] = {
    "feature-space": spaces.feature_space,
    "t-sne": spaces.tsne,
    "permutation-importance": importance.permutation,
    "shap": importance.shap,
    "feature-tests": significance.feature_tests,
    "channel-count": curves.channels,
    "learning-curve": curves.learning,
    "stress-test": faults.stress,
    "boosting-rounds": curves.rounds,
    "leakage": faults.leakage,
    "5x2cv": significance.five_by_two,
}
