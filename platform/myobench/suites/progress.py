"""For a suite's lab alone: what each task is waiting for, and why a method lacks it."""

from dataclasses import dataclass

from myobench.datasets.models import Import
from myobench.experiments.models import Experiment, Pipeline
from myobench.infrastructure.jobs.models import ACTIVE
from myobench.leaderboards.models import Entry
from myobench.suites.models import Run
from myobench.suites.scores import Table, TaskScores


@dataclass(frozen=True)
class TaskProgress:
    task: str
    importing: Import | None
    running: bool
    error: str
    """Why its last run could not start."""
    reasons: dict[str, str]
    """By method, why it has no score."""
    job: Run | Experiment | None
    """The first of those that it is waiting for."""


def progress_of(table: Table) -> list[TaskProgress]:
    runs = list(Run.objects.filter(on__suite=table.suite).select_related("waits_for"))
    failed = Pipeline.objects.filter(
        entries__benchmark__in_suites__suite=table.suite, entries__status=Entry.Status.INCOMPLETE
    )
    errors = dict(failed.values_list("pk", "error"))
    return [
        _progress(task, [run for run in runs if run.on_id == task.task.pk], errors)
        for task in table.tasks
    ]


def _progress(task: TaskScores, runs: list[Run], errors: dict[int, str]) -> TaskProgress:
    reasons = {m: why for run in runs for m, why in run.unsuited.items() if m not in task.entries}
    for method, entry in task.entries.items():
        if entry.status == Entry.Status.INCOMPLETE:
            why = errors.get(entry.pipeline_id or 0)
            reasons[method] = why or "Its experiment was stopped before every fold was scored."
    active = [run for run in runs if run.is_active]
    imports = (run.waits_for for run in active if run.waits_for and run.waits_for.is_active)
    pending = any(entry.status == Entry.Status.PENDING for entry in task.entries.values())
    error = runs[-1].error if runs else ""
    job: Run | Experiment | None = next(iter(active), None)
    if pending and not job:
        own = Experiment.objects.filter(pipelines__entries__in=task.entries.values())
        job = own.filter(status__in=ACTIVE).last()
    running = bool(active) or pending
    return TaskProgress(task.name, next(imports, None), running, error, reasons, job)
