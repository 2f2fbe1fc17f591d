"""A suite's scores, read from its benchmarks' entries. These hold nothing private."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count
from typing import Any

from myobench.infrastructure.jobs.models import ACTIVE
from myobench.leaderboards.models import Benchmark, Entry
from myobench.suites.models import Run, Suite, SuiteTask
from myocore.evaluation.benchmarks.settings import entry_name
from myocore.evaluation.benchmarks.titles import EntryPart, entry_parts, entry_title
from myocore.findings.statistics.across_tasks import Overall, rank_across
from myocore.pipelines.adaptation.methods import BASELINES, RECENTRE, SELF_TRAIN
from myocore.standard.catalogue import Published, standard_tasks


def task_filters(benchmark: Benchmark) -> list[Any]:
    known = standard_tasks().get(benchmark.standard_task)
    return known.filters if known else []


def method_name(
    benchmark: Benchmark,
    settings: Mapping[str, Any],
    name: Callable[[Mapping[str, Any]], object] = entry_name,
) -> str:
    """The same on every benchmark: without the filters that a task puts first, and without the
    adaptation that any spec has by default where there are calibration trials."""
    first = task_filters(benchmark)
    if settings["filters"][: len(first)] != first:
        return f"{name(settings)} [without the filter of {benchmark.standard_task}]"
    settings = {**settings, "filters": settings["filters"][len(first) :]}
    usual = [SELF_TRAIN if benchmark.terms["protocol"].get("labelled") is False else RECENTRE]
    own = {k: value for k, value in settings.items() if (k, value) != ("adapt", usual)}
    return str(name(own))


@dataclass
class TaskScores:
    name: str
    """Unique in the suite."""
    task: SuiteTask
    entries: dict[str, Entry] = field(default_factory=dict)
    """By method."""

    @property
    def benchmark(self) -> Benchmark | None:
        return self.task.benchmark

    @property
    def standard(self) -> str:
        return self.benchmark.standard_task if self.benchmark else self.task.standard

    @property
    def title(self) -> str:
        known = standard_tasks().get(self.standard)
        return known.title if known else ""

    @property
    def simulated(self) -> bool:
        return bool(self.benchmark and self.benchmark.simulated)

    @property
    def published(self) -> list[Published]:
        known = standard_tasks().get(self.standard)
        return known.published if known else []

    @property
    def scored(self) -> dict[str, Entry]:
        return {m: one for m, one in self.entries.items() if one.status == Entry.Status.SCORED}

    @property
    def best(self) -> tuple[str, Entry] | None:
        return max(self.scored.items(), key=lambda pair: pair[1].score or 0, default=None)

    @property
    def beside_ours(self) -> list[tuple[Published, Entry | None]]:
        """Each published score, with the entry of the same name."""
        return [(one, self.scored.get(one.method)) for one in self.published]


class Table:
    """With `public`, only of the benchmarks that are published."""

    def __init__(self, suite: Suite, public: bool) -> None:
        self.suite, everything = suite, list(suite.tasks.select_related("benchmark"))
        shown = [task for task in everything if _is_shown(task, public)]
        self.left_out = len(everything) - len(shown)
        self.tasks: list[TaskScores] = []
        for task in shown:
            names = chain([str(task)], (f"{task} ({number})" for number in count(2)))
            taken = {one.name for one in self.tasks}
            self.tasks.append(TaskScores(next(n for n in names if n not in taken), task))
        boards = {one.benchmark.pk: (one.benchmark, one) for one in self.tasks if one.benchmark}
        for entry in Entry.objects.filter(benchmark__in=boards, kind=Entry.Kind.VERIFIED):
            benchmark, own = boards[entry.benchmark_id]
            if entry.whole_scores:
                # A round scores only some of the windows, and a suite's tasks are all of them.
                entry.scores, entry.score = entry.whole_scores, entry.whole_score
            if BASELINES.keys().isdisjoint(entry.settings.get("adapt", ())):
                own.entries[method_name(benchmark, entry.settings)] = entry

    @cached_property
    def scores(self) -> dict[str, dict[str, list[float | None]]]:
        """By method, task and subject."""
        found: dict[str, dict[str, list[float | None]]] = defaultdict(dict)
        for task in self.tasks:
            scored = task.scored
            for method, entry in task.entries.items():
                found[method][task.name] = entry.scores if method in scored else []
        return dict(found)

    @cached_property
    def ranking(self) -> list[Overall]:
        return rank_across(self.scores)

    @cached_property
    def titles(self) -> dict[str, str]:
        """What readers call each method."""
        return {
            method: method_name(benchmark, entry.settings, entry_title)
            for method, (benchmark, entry) in self._examples.items()
        }

    @cached_property
    def parts(self) -> dict[str, list[EntryPart]]:
        """By method, without the filters that a task puts first."""
        found = {}
        for method, (benchmark, entry) in self._examples.items():
            first, filters = task_filters(benchmark), entry.settings["filters"]
            own = filters[len(first) :] if filters[: len(first)] == first else filters
            found[method] = entry_parts(entry.settings | {"filters": own})
        return found

    @property
    def _examples(self) -> dict[str, tuple[Benchmark, Entry]]:
        """One entry of each method."""
        return {
            method: (task.benchmark, entry)
            for task in self.tasks
            if task.benchmark
            for method, entry in task.entries.items()
        }

    @property
    def unscored(self) -> list[str]:
        """The tasks that the ranking leaves out, since no method has them."""
        return [task.name for task in self.tasks if not task.scored]

    @property
    def simulated(self) -> bool:
        return any(task.simulated for task in self.tasks)

    @cached_property
    def is_running(self) -> bool:
        entries = (entry for task in self.tasks for entry in task.entries.values())
        runs = Run.objects.filter(on__in=[one.task for one in self.tasks], status__in=ACTIVE)
        return any(entry.status == Entry.Status.PENDING for entry in entries) or runs.exists()


def _is_shown(task: SuiteTask, public: bool) -> bool:
    if task.benchmark is None:
        return bool(task.standard)
    return bool(task.benchmark.published_at) or not public
