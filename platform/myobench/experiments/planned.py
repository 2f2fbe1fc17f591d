"""From a stored work unit to what myocore needs to run it. Planning again gives the same plan."""

from dataclasses import dataclass, replace
from functools import lru_cache
from uuid import UUID

from myobench.experiments.models import Experiment, WorkUnit
from myobench.experiments.services import plan_experiment
from myocore.common.errors import InputError
from myocore.evaluation.protocols import Fold
from myocore.evaluation.units import Cell, Unit
from myocore.pipelines.spec import Spec


@dataclass(frozen=True)
class PlannedUnit:
    unit: Unit
    timed: str
    """Only one fold of each subject is timed, so that timing costs an experiment little."""
    keys: dict[Cell, str]
    """Each cell's cache key."""

    @property
    def timed_keys(self) -> list[str]:
        return [key for (fold, _), key in self.keys.items() if fold == self.timed]


def planned_unit(row: WorkUnit) -> PlannedUnit:
    """The row may have been halved, or grouped otherwise by an earlier release."""
    planned, subject = _planned(row.experiment_id), row.subject.label
    first, folds = planned[subject, row.positions[0]]
    unit = replace(
        first,
        folds=tuple(folds[name] for name in row.folds),
        pipelines={at: planned[subject, at][0].pipelines[at] for at in row.positions},
    )
    keys = {cell: unit.cache_key(cell) for cell in unit.cells}
    return PlannedUnit(unit, first.folds[0].name, keys)


@lru_cache(maxsize=4)
def _planned(experiment_id: UUID) -> dict[tuple[str, int], tuple[Unit, dict[str, Fold]]]:
    """By subject and pipeline: the first unit, and all the folds by their names."""
    experiment = Experiment.objects.get(pk=experiment_id)
    planned = plan_experiment(experiment.version, Spec.parse(experiment.spec), experiment)
    stored = list(experiment.pipelines.values_list("settings", flat=True))
    if stored != [pipeline.written() for pipeline in planned.pipelines]:
        raise InputError("This version of MyoBench reads the spec differently. Run a copy of it.")
    found: dict[tuple[str, int], tuple[Unit, dict[str, Fold]]] = {}
    plugins = list(experiment.pipelines.values_list("summary__plugins", flat=True))
    for unit in planned.units:
        if any(plugins[at] for at in unit.pipelines):
            unit = _planned_with(unit, plugins)
        named = {fold.name: fold for fold in unit.folds}
        for position in unit.pipelines:
            found.setdefault((unit.subject, position), (unit, {}))[1].update(named)
    return found


def _planned_with(unit: Unit, plugins: list[dict[str, str] | None]) -> Unit:
    """With the versions that the results will name. If this worker has others, those cells fail."""
    pipelines = {at: one.planned_with(plugins[at] or {}) for at, one in unit.pipelines.items()}
    framing = replace(unit.framing, preparation=next(iter(pipelines.values())).preparation)
    return replace(unit, pipelines=pipelines, framing=framing)
