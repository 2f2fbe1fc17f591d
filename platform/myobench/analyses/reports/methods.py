"""What was done, in words for a paper and in facts for running it again."""

from collections.abc import Iterable
from typing import Any

from myobench.analyses.reports.stored import Statistics
from myobench.experiments.models import Experiment
from myocore.common.wording import count, listing
from myocore.findings.statistics.comparisons import is_exact
from myocore.findings.statistics.factors import described

_PROTOCOLS = {
    "within-session": "Within each session, each repetition was tested in turn after training on "
    "the others.",
    "cross-session": "Each subject's models were trained on {train} and tested on each of their "
    "other sessions.",
    "cross-subject": "Each subject was tested in turn after training on all the others.",
}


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
    protocol = experiment.spec["protocol"]
    train = f"session {_all(protocol['train'])}" if protocol.get("train") else "their first session"
    sentences = [
        _data(experiment),
        f"We evaluated {count(len(summaries), 'pipeline')}: {settings}.",
        _PROTOCOLS[protocol["kind"]].format(train=train),
        *_calibration(protocol.get("calibrate")),
        *_cap(summaries),
        "No trial was split between training and testing, and no test trial was used for fitting "
        "or tuning.",
        f"The score is {metric.noun}, {metric.meaning}, averaged over each subject's folds and "
        "then over subjects.",
        *_tests(statistics),
        f"The analysis used MyoBench {statistics.provenance['libraries']['myobench']} with seed "
        f"{experiment.spec['seed']}.",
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


def _calibration(repetitions: int | None) -> Iterable[str]:
    if repetitions:
        yield (
            f"The first {count(repetitions, 'repetition')} of each gesture in a tested session or "
            "subject served for calibration, and no pipeline was tested on them."
        )


def _cap(summaries: list[dict[str, Any]]) -> Iterable[str]:
    if any("max_train_windows" in summary for summary in summaries):
        yield (
            "Where a fold had more training windows than the cap, they were thinned evenly within "
            "trials; all test windows were scored."
        )


def _tests(statistics: Statistics) -> Iterable[str]:
    found, subjects = statistics.found, len(statistics.experiment.subjects)
    if subjects > 1:
        yield "Intervals are Student's 95% confidence intervals over subjects."
    if found["comparisons"]:
        kind = "exact" if is_exact(subjects) else "Monte Carlo"
        yield (
            f"The best pipeline was compared with each other one by a two-sided {kind} paired "
            "permutation test, with Holm's correction and with a max-t correction over all pairs."
        )
    if any(test["ranks"] for test in found["friedman"]):
        yield "Ranks were compared by Friedman's test with Nemenyi's critical difference."
    if found["anova"] and found["anova"]["tukey"]:
        factors = _all(one["factor"] for one in found["anova"]["tukey"])
        yield (
            f"A repeated-measures ANOVA over {factors} used the Greenhouse-Geisser correction, "
            "and was followed by Tukey's HSD."
        )
