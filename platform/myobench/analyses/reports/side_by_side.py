"""Several experiments on one dataset version, next to each other."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django.db.models import TextField
from django.db.models.functions import Cast

from myobench.analyses.reports.stored import Statistics, stored_statistics
from myobench.experiments.comparing import took_same_test
from myobench.experiments.models import Experiment
from myobench.experiments.results import selection
from myocore.common.errors import InputError
from myocore.common.wording import count, listing
from myocore.evaluation.scoring.scores import whole_mean
from myocore.findings.statistics.intervals import interval
from myocore.findings.statistics.ranking import SUBJECTS_NEEDED, standings

MOST = 8
Row = dict[str, Any]


def side_by_side(experiments: Sequence[Experiment], metric: str | None = None) -> Row:
    """Each one's best pipeline, and the pipelines that they share, on the subjects they share.

    They are ranked together only if they were given the same test.
    """
    if not 2 <= len(experiments) <= MOST:
        raise InputError(f"Choose from 2 to {MOST} experiments to compare.", "other")
    if len({experiment.version_id for experiment in experiments}) > 1:
        raise InputError("Only experiments on the same dataset version can be compared.", "other")
    stored = [stored_statistics(experiment, metric) for experiment in experiments]
    for one in (one for one in stored if not one.ranked):
        raise InputError(f"“{one.experiment.name}” has no ranking to compare yet.", "other")
    subjects = [s for s in experiments[0].subjects if all(s in e.subjects for e in experiments)]
    measure = stored[0].metric
    tables = [_on(one, subjects or one.experiment.subjects) for one in stored]
    rows = [
        {"experiment": e.pk, "name": e.name, "protocol": e.spec["protocol"]["kind"], "rank": None}
        | max(table.values(), key=lambda row: round(measure.sign * row["mean"], 12))
        for e, table in zip(experiments, tables, strict=True)
    ]
    differing = _differing(experiments) + ["subjects"] * (not subjects)
    rows = [row | {"interval": interval(row["scores"], measure.bounds)} for row in rows]
    # A longer window may leave trials out.
    bests = zip(experiments, (row["position"] for row in rows), strict=True)
    if not differing and not took_same_test(bests, subjects):
        differing = ["trials or folds"]
    if not differing:
        scores = {at: row["scores"] for at, row in enumerate(rows)}
        found = standings(scores, lower_is_better=measure.lower_is_better, bounds=measure.bounds)
        rows = [row | asdict(found[at]) for at, row in enumerate(rows)]
    if undecided := any(one.stale for one in stored) and len(subjects) < SUBJECTS_NEEDED:
        # As their own stored rankings have it, until those are computed again.
        rows = [row | dict.fromkeys(("gap", "ruled_out", "tied_with_best")) for row in rows]
    return {
        "metric": measure.key,
        "subjects": subjects,
        "comparable": not differing,
        "sentence": _sentence(rows, differing, len(subjects), stored[0], undecided),
        "notes": _notes(experiments, subjects),
        "experiments": rows,
        "shared": [
            {"pipeline": _longest(t[key]["pipeline"] for t in tables)}
            | {"means": [table[key]["mean"] for table in tables]}
            for key in tables[0]
            if all(key in table for table in tables)
        ],
    }


def _longest(names: Any) -> str:
    """The longest of a pipeline's names says the most about it."""
    return max(names, key=len)


def _on(statistics: Statistics, subjects: Sequence[str]) -> dict[str, Row]:
    """The ranked pipelines by their settings, scored on these subjects only."""
    experiment = statistics.experiment
    columns = [experiment.subjects.index(subject) for subject in subjects]
    # PostgreSQL writes equal settings as equal text.
    settings = dict(experiment.pipelines.values_list("position", Cast("settings", TextField())))
    return {
        settings[row["position"]]: {
            "pipeline": row["name"],
            "position": row["position"],
            "scores": (scores := [row["scores"][column] for column in columns]),
            "mean": whole_mean(scores),
        }
        for row in statistics.ranked
    }


def _differing(experiments: Sequence[Experiment]) -> list[str]:
    def conditions(experiment: Experiment) -> dict[str, Any]:
        protocol, select, version = (
            experiment.spec["protocol"],
            selection(experiment),
            experiment.version,
        )
        everything = {"sessions": version.sessions, "gestures": version.gestures, "repetitions": []}
        chosen = {
            aspect: set(select.get(aspect) or labels)
            for aspect, labels in (everything | version.conditions).items()
        }
        # Across subjects, those who are selected are also what the models are trained on.
        across = protocol["kind"] == "cross-subject"
        trained = {"training subjects": experiment.subjects} if across else {}
        return {"protocols": protocol, **chosen, **trained}

    first, *others = map(conditions, experiments)
    return [key for key, own in first.items() if any(o.get(key, own) != own for o in others)]


def _sentence(
    rows: list[Row], differing: list[str], subjects: int, first: Statistics, undecided: bool
) -> str:
    if differing:
        return (
            f"These experiments use different {listing(differing)}. Their scores answer different "
            "questions, so they stand side by side and are not ranked."
        )
    best = min(rows, key=lambda row: row["rank"])
    lead = (
        f"“{best['name']}” leads with {best['pipeline']}: {first.metric.text(best['mean'])} "
        f"{first.metric.noun} over {count(subjects, 'subject')}."
    )
    if undecided:
        return f"{lead} No difference can be significant with fewer than {SUBJECTS_NEEDED}."
    if subjects < 2:
        return f"{lead} One subject is too few to say which is really the best."
    if kept := [f"“{row['name']}”" for row in rows if row["tied_with_best"] and row is not best]:
        return f"{lead} {listing(kept, MOST)} could still be the best."
    return f"{lead} {'All others are' if rows[2:] else 'The other is'} significantly worse."


def _notes(experiments: Sequence[Experiment], subjects: Sequence[str]) -> list[str]:
    notes = []
    if not subjects:
        notes.append("These experiments share no subject, so each mean is over its own subjects.")
    elif any(len(experiment.subjects) > len(subjects) for experiment in experiments):
        notes.append(
            f"This uses only the {count(len(subjects), 'subject')} that the experiments share "
            f"({listing(subjects, 12)}), so the means differ from the experiments' own."
        )
    if len({experiment.pipelines.count() for experiment in experiments}) > 1:
        notes.append("The best of a larger grid gains more from luck than that of a smaller one.")
    return notes
