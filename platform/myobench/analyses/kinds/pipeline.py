"""The analyses of one pipeline. Each description is the question that it answers."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Annotated

from django.db.models import QuerySet
from pydantic import Field

from myobench.analyses.registry import REQUIRED, Answer, Progress, kind
from myobench.analyses.targets import (
    Parameters,
    one_or_all,
    pipeline_at,
    scored_subject,
    shared_subjects,
    target,
    without_all_subjects,
)
from myobench.datasets.versions import load
from myobench.experiments.models import Experiment, FoldResult, Pipeline
from myobench.experiments.results import pipeline_spec
from myocore.common.documents import Label
from myocore.common.errors import InputError
from myocore.common.wording import listing
from myocore.parts.registry import CLASSIFIERS
from myocore.pipelines.adaptation.methods import ROTATE, UNCALIBRATED
from myocore.pipelines.framing import Framing
from myocore.pipelines.spec import Spec

Position = Annotated[int, Field(ge=0, lt=2**31, description="A pipeline's `position`")]
Subject = Annotated[Label | None, Field(description="By default the first that has a score")]
AllSubjects = Annotated[bool, Field(description="One answer over all subjects, in place of one")]
AllAnyway = Annotated[bool, Field(description="The same as giving no subject")]

_SCIENCE = "myocore.findings.analyses"


def _add(
    name: str,
    title: str,
    question: str,
    analyse: str,
    pooled_in: str,
    applies: Callable[[Pipeline], None] = lambda _: None,
    pooled_key: str = "",
) -> None:
    """`analyse` is named rather than imported, to keep its libraries out of the web process.
    A function of the same name in the module `pooled_in` pools the subjects' answers."""

    def run(
        experiment: Experiment,
        progress: Progress,
        *,
        pipeline: Position = REQUIRED,
        subject: Subject = None,
        all_subjects: AllSubjects = False,
    ) -> Answer:
        function = resolve_name(f"{_SCIENCE}.{analyse}")
        return function(target(experiment, pipeline, subject, progress))

    run.__doc__ = question
    pool = f"{_SCIENCE}.cohort.{pooled_in}:{analyse.partition(':')[2]}"
    kind(name, title=title, settle=one_or_all(applies), pool=pool, pooled_key=pooled_key)(run)


def _has_features(pipeline: Pipeline) -> None:
    classifier = pipeline.summary["classifier"]
    if any(part.raw and part.name == classifier for part in CLASSIFIERS):
        raise InputError(
            f"{classifier} is a network that learns from raw samples, so it has no feature columns "
            "to analyse. Permutation importance shows which channels it depends on."
        )


def _explains_trees(pipeline: Pipeline) -> None:
    suitable = [part.name for part in CLASSIFIERS if part.explains_trees]
    if (classifier := pipeline.summary["classifier"]) not in suitable:
        raise InputError(
            f"This analysis needs {listing(suitable)}, and the classifier here is {classifier}."
        )


def _has_channels(pipeline: Pipeline) -> None:
    preparation = Spec.parse(pipeline_spec(pipeline)).pipelines()[0].preparation
    if len(Framing.of(preparation, load(pipeline.experiment.version)).channels) < 2:
        raise InputError("This pipeline has only one channel.")
    if preparation.adapts(ROTATE):
        raise InputError(
            "This pipeline rotates the whole ring of electrodes, and a subset of the channels is "
            "not a ring. Choose a pipeline without rotate."
        )


_add(
    "feature-space",
    "Feature space",
    "How well are the gestures separated, and do they move between sessions?",
    "feature_space:feature_space",
    "spaces",
    _has_features,
)
_add(
    "t-sne",
    "t-SNE",
    "Which gestures form clusters in the classifier's input?",
    "feature_space:tsne",
    "spaces",
    _has_features,
    "nearest_neighbour",
)
_add(
    "permutation-importance",
    "Permutation importance",
    "Which channels and features does the score depend on?",
    "importance:permutation_importance",
    "importance",
)
_add(
    "shap",
    "SHAP values",
    "Which feature columns have the most influence on CatBoost's output?",
    "boosting:shap",
    "importance",
    _explains_trees,
    "all_columns",
)
_add(
    "boosting-rounds",
    "Boosting rounds",
    "How do CatBoost's accuracy, MCC, kappa, AUC and log loss change round by round?",
    "boosting:boosting_rounds",
    "curves",
    _explains_trees,
)
_add(
    "channel-count",
    "Number of channels",
    "How many channels are enough, and which ones are they?",
    "curves:channel_curve",
    "curves",
    _has_channels,
)
_add(
    "learning-curve",
    "Learning curve",
    "How many repetitions does training need, and how long does it take?",
    "curves:learning_curve",
    "curves",
)
_add(
    "stress-test",
    "Stress test (simulated)",
    "What happens if the band turns, a channel is lost or reversed, or the gain or noise changes?",
    "stress:stress_test",
    "stress",
)
_add(
    "leakage",
    "Leakage check",
    "How much would the score be inflated by shuffling windows across folds?",
    "leakage:leakage",
    "leakage",
)
_add(
    "feature-tests",
    "Feature tests",
    "Which feature columns differ significantly between gestures?",
    "feature_tests:feature_tests",
    "significance",
    _has_features,
    "all_columns",
)


def _selecting(pipeline: Pipeline, subject: str | None) -> QuerySet[FoldResult]:
    folds = FoldResult.objects.filter(result__pipeline=pipeline, result__score__isnull=False)
    own = folds.filter(result__subject__label=subject) if subject else folds
    return own.exclude(selected=[]).order_by("result__subject__label", "fold")


def _selects(experiment: Experiment, given: Parameters) -> Parameters:
    given = without_all_subjects(given)
    pipeline = pipeline_at(experiment, given["pipeline"])
    scored_subject(pipeline, given["subject"])
    _has_features(pipeline)
    if not _selecting(pipeline, given["subject"]).exists():
        raise InputError(
            "This pipeline keeps every column. To select some, add a transform such as ANOVA."
        )
    return given


@kind("selected-features", title="Selected features", settle=_selects)
def selected_features(
    experiment: Experiment,
    progress: Progress,
    *,
    pipeline: Position = REQUIRED,
    subject: Annotated[Label | None, Field(description="By default all of them")] = None,
    all_subjects: AllAnyway = False,
) -> Answer:
    """How often was each column selected, and from which families and channels?"""
    from myocore.findings.analyses.selection import selection_counts

    folds = _selecting(pipeline_at(experiment, pipeline), subject)
    rows = folds.values_list("result__subject__label", "fold", "selected")
    kept = {(label, fold): selected for label, fold, selected in rows}
    return selection_counts(target(experiment, pipeline, subject, progress), kept)


def _can_be_halved(pipeline: Pipeline) -> None:
    if pipeline.summary.get("adapt", UNCALIBRATED) != UNCALIBRATED:
        raise InputError(
            f"{pipeline.name} calibrates on a new session or subject, but this test has the same "
            "sessions in both halves. Use the experiment's own comparison over subjects."
        )


def _are_two(experiment: Experiment, given: Parameters) -> Parameters:
    given = one_or_all(_can_be_halved)(experiment, given)
    if given["other"] == given["pipeline"]:
        raise InputError(
            "This test needs another pipeline of the experiment to compare with.", "other"
        )
    _can_be_halved(other := pipeline_at(experiment, given["other"], "other"))
    scored_subject(other, given["subject"])
    if not shared_subjects(experiment, given):
        raise InputError("No subject has a score from both pipelines.", "other")
    return given


@kind(
    "5x2cv",
    title="5x2cv t-test",
    settle=_are_two,
    pool=f"{_SCIENCE}.cohort.significance:five_by_two",
)
def five_by_two(
    experiment: Experiment,
    progress: Progress,
    *,
    pipeline: Position = REQUIRED,
    other: Position = REQUIRED,
    subject: Subject = None,
    all_subjects: AllSubjects = False,
) -> Answer:
    """Is this pipeline better than another one, on the same trials of each subject?"""
    from myocore.findings.analyses.five_by_two import five_by_two

    first, second = (target(experiment, at, subject, progress) for at in (pipeline, other))
    names = pipeline_at(experiment, pipeline).name, pipeline_at(experiment, other).name
    return five_by_two(first, second, names)
