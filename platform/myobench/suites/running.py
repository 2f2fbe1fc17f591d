"""Running a spec on a suite. Each task has a job of its own, so one that fails holds up none."""

from collections.abc import Callable
from functools import partial

from django.db import transaction
from django.db.models import QuerySet

from myobench.accounts.labs import lock
from myobench.accounts.models import User
from myobench.datasets.catalogue import add_to
from myobench.datasets.geometry import state_geometry
from myobench.datasets.models import Dataset, DatasetVersion
from myobench.datasets.versions import load
from myobench.experiments.services import plan_experiment
from myobench.infrastructure.jobs.models import ACTIVE, claim
from myobench.infrastructure.jobs.queues import wake
from myobench.leaderboards.benchmarks import create_benchmark, open_version
from myobench.leaderboards.entries import submit_spec
from myobench.leaderboards.models import Benchmark, Entry
from myobench.suites.models import Run, Suite, SuiteTask
from myobench.suites.scores import method_name, task_filters
from myobench.suites.services import attach, standard_benchmark
from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.settings import entry_settings
from myocore.recordings.dataset import KINDS
from myocore.standard.catalogue import StandardTask, standard_tasks, task_named
from myocore.standard.methods import Methods, divide, on_same_windows
from myocore.standard.packing import check_whole


@transaction.atomic
def run_on_suite(suite: Suite, methods: Methods, user: User | None) -> list[Run]:
    """Datasets that the lab lacks are fetched first."""
    lock(suite.lab_id)
    runs, tasks = [], list(suite.tasks.select_related("benchmark"))
    _refuse_channel_names(methods)
    if not any(task.benchmark and task.benchmark.frozen.protocol.calibrate for task in tasks):
        methods.refuse_adapting()
    for task in tasks:
        if task.standard or task.benchmark:
            run = Run(on=task, user=user, methods=methods.keys)
            standard = standard_tasks().get(task.standard)
            if standard and not standard_benchmark(suite.lab, standard.name):
                run.waits_for = add_to(standard.entry, suite.lab, user)
            runs.append(run)
    if not runs:
        raise InputError("All of this suite's benchmarks have been deleted. Make a new suite.")
    Run.objects.bulk_create(runs)
    wake(Run, len(runs))
    return runs


def _refuse_channel_names(methods: Methods) -> None:
    """Entries hold channels by number, and a name may have another number in each dataset."""
    kinds = {kind.casefold() for kind in KINDS}
    for channel in (
        one for pipeline in methods.pipelines() for one in pipeline.preparation.channels
    ):
        if isinstance(channel, str) and channel.casefold() not in kinds:
            raise InputError(
                f"A suite cannot choose the channel '{channel:.80}' by name, since its datasets "
                "may differ. Choose channels by number, or by kind such as EMG.",
                "select",
            )


def ready_runs() -> QuerySet[Run]:
    return Run.objects.filter(status__in=ACTIVE).exclude(waits_for__status__in=ACTIVE)


def claim_run(**only: object) -> Run | None:
    return claim(ready_runs().filter(**only))


def perform_run(run: Run, checkpoint: Callable[[], None]) -> None:
    benchmark = _benchmark_for(run)
    version, name = open_version(benchmark), partial(method_name, benchmark)
    methods = Methods.parse(run.methods).after(task_filters(benchmark))
    seed, dataset = methods.first_seed, load(version)
    names = [
        name(entry_settings(pipeline.written(), seed, dataset)) for pipeline in methods.pipelines()
    ]
    entered = benchmark.entries.exclude(status=Entry.Status.INCOMPLETE).exclude(settings=None)
    known = set(map(name, entered.values_list("settings", flat=True)))
    terms = benchmark.frozen
    division = divide(
        methods,
        terms,
        lambda spec: on_same_windows(plan_experiment(version, spec, benchmark), dataset, terms),
    )
    unsuited = {names[at]: why for at, why in division.unsuited.items()}
    checkpoint()
    with transaction.atomic():
        if not run.held().select_for_update().exists():
            return
        for spec, positions in division.suited:
            if wanted := {names[at] for at in positions} - known:
                try:
                    submit_spec(benchmark, spec.to_dict(), run.user)
                except InputError as error:
                    unsuited |= dict.fromkeys(wanted, str(error))
        run.finish(unsuited=unsuited)


@transaction.atomic
def _benchmark_for(run: Run) -> Benchmark:
    lock(run.on.suite.lab_id)
    task = SuiteTask.objects.select_related("suite__lab", "benchmark").get(pk=run.on_id)
    if task.standard and not (task.benchmark and not task.benchmark.closed):
        standard = task_named(task.standard)
        lab = task.suite.lab
        benchmark = standard_benchmark(lab, standard.name) or _make(standard, _version_for(run))
        attach(benchmark)
        return benchmark
    if task.benchmark is None:
        raise InputError("This benchmark has been deleted.")
    return task.benchmark


def _version_for(run: Run) -> DatasetVersion:
    if run.waits_for is None:
        raise InputError("The dataset was deleted meanwhile. Run this again to fetch it anew.")
    if run.waits_for.version is None:
        raise InputError(run.waits_for.error or "The dataset was not imported. Run this again.")
    return run.waits_for.version


def _make(task: StandardTask, version: DatasetVersion) -> Benchmark:
    if task.entry.layout.geometry and not version.geometry:
        # Release 0.1.0 imported the same files, and knew of no geometry.
        version = state_geometry(version.dataset, task.entry.layout.geometry)
    try:
        check_whole(task.entry, load(version))
    except InputError:
        raise InputError(
            f"The lab's copy of {task.entry.name} is not the whole dataset, as when a subject has "
            "been deleted from it. Delete the copy, and run this again to fetch it anew."
        ) from None
    words = {"name": f"{task.name}: {task.title}", "description": task.description}
    return create_benchmark(version, task.terms, False, standard_task=task.name, **words)


def forget_runs(dataset: Dataset) -> None:
    """For a deletion: the reasons in them can name subjects."""
    Run.objects.filter(on__benchmark__version__dataset=dataset).delete()
