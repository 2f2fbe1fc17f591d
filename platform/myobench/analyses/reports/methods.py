"""What was done, in words for a paper and in facts for running it again."""

from collections.abc import Iterable
from typing import Any

from myobench.analyses.reports.stored import Statistics
from myobench.experiments.models import Experiment
from myobench.experiments.results import selection
from myocore.common.wording import count, listing
from myocore.evaluation.protocols.description import SHARED_TRAINING
from myocore.evaluation.protocols.repetitions import SPREAD
from myocore.findings.statistics.comparisons import is_exact
from myocore.findings.statistics.factors import described
from myocore.parts.steps import swept
from myocore.pipelines.design import Selection


def provenance(statistics: Statistics) -> dict[str, Any]:
    experiment = statistics.experiment
    version = experiment.version
    return {
        "experiment": experiment.name,
        "dataset": version.dataset.name,
        "version": version.number,
        "simulated": version.dataset.simulated,
        "subjects": experiment.subjects,
        "seed": experiment.spec["seed"],
        "spec": experiment.spec,
        **statistics.provenance,
    }


def methods_paragraph(statistics: Statistics) -> str:
    experiment, metric = statistics.experiment, statistics.metric
    summaries = list(experiment.pipelines.values_list("summary", flat=True))
    settings = "; ".join(f"{title} {_all(levels)}" for title, levels in described(summaries))
    protocol, seeds = experiment.spec["protocol"], swept(experiment.spec["seed"])
    sentences = [
        _data(experiment),
        f"We evaluated {count(len(summaries), 'pipeline')}: {settings}.",
        experiment.description,
        *_trials(experiment),
        *_calibration(protocol),
        *_cap(summaries),
        *_plugins(summaries),
        "No trial was split between training and testing, and no test trial was used for fitting "
        "or tuning.",
        f"The score is {metric.noun}, {metric.meaning}, averaged over each subject's folds and "
        "then over subjects.",
        *_tests(statistics),
        f"The analysis used MyoBench {statistics.provenance['libraries']['myobench']} with "
        f"seed{'s' * (len(seeds) > 1)} {_all(seeds)}.",
    ]
    return " ".join(sentences)


def _all(items: Iterable[object]) -> str:
    return listing(items, 30)


def _data(experiment: Experiment) -> str:
    version = experiment.version
    gestures = experiment.spec["select"].get("gestures") or version.gestures
    return (
        f"The data were {'simulated' if version.dataset.simulated else 'the'} recordings of "
        f"{count(len(experiment.subjects), 'subject')} and {count(len(gestures), 'gesture')} in "
        f"“{version.dataset.name}” (version {version.number}), with "
        f"{count(len(version.channels), 'channel')} at {version.rate_hz:g} Hz."
    )


def _trials(experiment: Experiment) -> Iterable[str]:
    select = selection(experiment)
    for aspect, labels in Selection.parse(select).lists.items():
        if aspect not in ("subject", "gesture") and experiment.design:
            ending, verb = ("s", "were") if labels[1:] else ("", "was")
            yield f"Only {aspect}{ending} {_all(labels)} {verb} used."
    if least := select.get("min_trial_ms"):
        used = count(experiment.design["trials"], "trial")
        yield f"All pipelines used the same {used}, those of {least:,.0f} ms or longer."
    if any(warning.startswith(SPREAD) for warning in experiment.warnings):
        yield (
            "The trials of a gesture with many more than the others, or with no repetitions of its "
            "own, were spread in time order over the others' repetitions."
        )


def _calibration(protocol: dict[str, Any]) -> Iterable[str]:
    if repetitions := protocol.get("calibrate"):
        yield (
            f"The first {count(repetitions, 'repetition')} of each gesture in a tested session or "
            "subject served for calibration, and no pipeline was tested on them."
        )
    if protocol.get("labelled") is False:
        yield (
            "Self-training was given only their windows, shuffled and without labels; the baseline "
            "of labelled calibration was given the labels too."
        )


def _cap(summaries: list[dict[str, Any]]) -> Iterable[str]:
    if any("max_train_windows" in summary for summary in summaries):
        yield (
            "Where a fold had more training windows than the cap, they were thinned evenly within "
            "trials; all test windows were scored."
        )


def _plugins(summaries: list[dict[str, Any]]) -> Iterable[str]:
    parts = {part: own for one in summaries for part, own in one.get("plugins", {}).items()}
    if parts:
        yield f"Plug-ins supplied {_all(f'{part} ({own})' for part, own in parts.items())}."


def _tests(statistics: Statistics) -> Iterable[str]:
    found, subjects = statistics.found, len(statistics.experiment.subjects)
    if subjects > 1:
        yield "Intervals are Student's 95% confidence intervals over subjects."
    if subjects > 1 and statistics.experiment.spec["protocol"]["kind"] == "cross-subject":
        yield SHARED_TRAINING
    if found["comparisons"] and not statistics.stale:
        yield (
            "Each pipeline's gap to the best has a 95% interval from Hsu's multiple comparisons "
            "with the best, with each pair's variance shrunk toward the pooled one; a pipeline is "
            "ruled out if that interval lies above 0."
        )
    if found["comparisons"]:
        kind = "exact" if is_exact(subjects) else "Monte Carlo"
        yield (
            f"The best pipeline was compared with each other one by a two-sided {kind} paired "
            "permutation test, with Holm's correction and with a max-t correction over all pairs."
        )
    if any(test["ranks"] for test in found["friedman"]):
        corrected = ", corrected for non-sphericity," * (not statistics.stale)
        yield (
            f"Ranks were compared by Friedman's test{corrected} with Nemenyi's critical difference."
        )
    if found["anova"] and found["anova"]["tukey"]:
        follow_up = (
            "Tukey's HSD" if statistics.stale else "paired t-tests with Bonferroni's correction"
        )
        factors = _all(one["factor"] for one in found["anova"]["tukey"])
        yield (
            f"A repeated-measures ANOVA over {factors} used the Greenhouse-Geisser correction, "
            f"and was followed by {follow_up}."
        )
        if outside := found.get("outside_grid"):
            yield f"It covered the full grid of features and classifiers, without {_all(outside)}."
