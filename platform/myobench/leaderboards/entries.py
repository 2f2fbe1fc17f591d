"""Verified entries: pipelines that this server's workers ran."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from myobench.accounts.models import User
from myobench.datasets.models import Frozen
from myobench.datasets.versions import load
from myobench.experiments.models import Experiment, FoldResult, Pipeline
from myobench.experiments.outdated import as_it_ran
from myobench.experiments.results import selection
from myobench.experiments.services import start_experiment
from myobench.infrastructure.jobs.models import ACTIVE
from myobench.leaderboards.answer_file import load_answers, score_pipelines
from myobench.leaderboards.benchmarks import basis_of, locked, open_version, set_published
from myobench.leaderboards.models import Benchmark, Entry
from myobench.leaderboards.ranks import rank_entries
from myocore.common.errors import InputError
from myocore.common.wording import listing
from myocore.evaluation.benchmarks.settings import entry_name, entry_settings
from myocore.evaluation.benchmarks.terms import Terms, differences
from myocore.evaluation.scoring.scores import whole_mean
from myocore.pipelines.adaptation.methods import LABELLED
from myocore.pipelines.spec import Spec

MAX_ENTRIES = 500


def mismatches(
    benchmark: Benchmark, experiment: Experiment, positions: Collection[int] | None = None
) -> dict[Pipeline, str]:
    """These pipelines or all, each with what keeps it off the leaderboard, or ''."""
    version, own = open_version(benchmark), experiment.pipelines
    pipelines = list(own.filter(position__in=positions) if positions else own.all())
    if experiment.version.dataset_id != version.dataset_id:
        return dict.fromkeys(pipelines, "it was run on another dataset")
    if experiment.version != version:
        cause = f"it was run on version {experiment.version.number}, not {version.number}"
        return dict.fromkeys(pipelines, cause)
    if experiment.spec["protocol"]["kind"] == "cross-subject" and experiment.erasures.exists():
        return dict.fromkeys(pipelines, "it was trained on a subject who has since been deleted")
    keys = experiment.spec | {"select": selection(experiment)}
    found = _causes(benchmark, experiment, keys, [pipeline.settings for pipeline in pipelines])
    return dict(zip(pipelines, found, strict=True))


def _causes(
    benchmark: Benchmark,
    run: Frozen,
    spec: Mapping[str, Any],
    pipelines: Sequence[Mapping[str, Any]],
) -> list[str]:
    frozen = basis_of(benchmark, version := open_version(benchmark), benchmark.frozen)
    known: dict[str, str] = {}
    keys = [json.dumps([own.get(k) for k in (*Terms.model_fields, "filters")]) for own in pipelines]
    for key, own in zip(keys, pipelines, strict=True):
        if key not in known:
            other = basis_of(run, version, Terms.of({**spec, **own}))
            known[key] = listing(differences(frozen, other, own["filters"]), 8)
    saw_labels = "it is given the labels of the calibration trials"
    return [
        known[key] or saw_labels * (own.get("adapt") == [LABELLED])
        for key, own in zip(keys, pipelines, strict=True)
    ]


@transaction.atomic
def enter_pipelines(
    benchmark: Benchmark,
    experiment: Experiment,
    user: User | None,
    positions: Collection[int] | None = None,
) -> list[Entry]:
    """Enter these pipelines, or all that match. One that is there already is not entered twice."""
    benchmark = locked(benchmark)
    causes = mismatches(benchmark, experiment, positions)
    if absent := set(positions or ()) - {pipeline.position for pipeline in causes}:
        raise InputError(f"The experiment has no pipeline {min(absent)}.", "pipelines")
    chosen = [pipeline for pipeline, cause in causes.items() if positions or not cause]
    for pipeline in chosen or causes:
        if causes[pipeline]:
            message = f"{pipeline.name} was not run on this benchmark: {causes[pipeline]}."
            raise InputError(message, "experiment")

    dataset = load(experiment.version)
    present = {_key(one.settings): one for one in benchmark.entries.exclude(settings=None)}
    entries = {}
    for pipeline in chosen:
        ran: dict[str, Any] = {
            "classifiers": as_it_ran(experiment, pipeline.settings["classifiers"])
        }
        # After an edit, a plug-in is another method.
        ran |= {"plugins": pipeline.plugins} if pipeline.plugins else {}
        settings = entry_settings(pipeline.settings | ran, experiment.spec["seed"], dataset)
        entry = present.get(key := _key(settings))
        unscored = entry and entry.whole_scores and not entry.private_scores
        if entry is None or entry.status == Entry.Status.INCOMPLETE or unscored:
            entry = entry or Entry(benchmark=benchmark, kind=Entry.Kind.VERIFIED, settings=settings)
            entry.name, entry.status = str(entry_name(settings)), Entry.Status.PENDING
            entry.pipeline, entry.code_version = pipeline, experiment.code_version
            entry.user, entry.created_at, entry.final = user, timezone.now(), None
        entries[key] = entry
    check_room(benchmark, len(entries.keys() - present.keys()))
    for entry in entries.values():
        entry.save()
    _settle(benchmark)
    return list(benchmark.entries.filter(pk__in=[entry.pk for entry in entries.values()]))


def _key(settings: Any) -> str:
    return json.dumps(settings, sort_keys=True)


def check_room(benchmark: Benchmark, more: int) -> None:
    if (total := benchmark.entries.count() + more) > MAX_ENTRIES:
        raise InputError(
            f"That would make {total:,} entries, and a leaderboard holds {MAX_ENTRIES}. "
            "Enter fewer, or have some removed."
        )


@transaction.atomic
def submit_spec(benchmark: Benchmark, given: object, user: User | None) -> list[Entry]:
    """Run a spec and enter its pipelines. The frozen keys are filled in, over a preset's too."""
    version = open_version(benchmark)
    spec = Spec.parse(benchmark.numbering.completed(given, benchmark.frozen))
    pipelines = [pipeline.written() for pipeline in spec.pipelines()]
    if len(pipelines) > MAX_ENTRIES:
        check_room(benchmark, len(pipelines))
    if all(causes := _causes(benchmark, benchmark, spec.to_dict(), pipelines)):
        raise InputError(
            f"This spec is not for this benchmark: {causes[0]}. Leave out the protocol, the "
            "selection, the trim and the windows, and they are filled in.",
            "spec",
        )
    experiment = start_experiment(version, spec, f"For {benchmark.name}"[:200], user, benchmark)
    return enter_pipelines(benchmark, experiment, user)


@transaction.atomic
def remove_entry(entry: Entry) -> None:
    benchmark = locked(entry.benchmark)
    entry.delete()
    rank_entries(benchmark)


def collect_scores(**where: Any) -> None:
    """Fill in the entries whose experiments have ended."""
    due = _due().filter(**where)
    for pk in Benchmark.objects.filter(pk__in=due.values("benchmark")).values_list("pk", flat=True):
        with transaction.atomic():
            if benchmark := Benchmark.objects.select_for_update().filter(pk=pk).first():
                _settle(benchmark)


def _due() -> Any:
    pending = Entry.objects.filter(status=Entry.Status.PENDING)
    return pending.exclude(pipeline__experiment__status__in=ACTIVE)


def _settle(benchmark: Benchmark) -> None:
    entries = list(_due().filter(benchmark=benchmark).select_related("pipeline"))
    folds = FoldResult.objects.filter(result__pipeline__in=[one.pipeline_id for one in entries])
    found = {
        (pipeline, subject, fold, sum(sum(row.values()) for row in counts.values())): scores
        for pipeline, subject, fold, counts, *scores in folds.values_list(
            *("result__pipeline", "result__subject__label", "fold", "confusion"),
            *("balanced_accuracy", "accuracy"),
        ).iterator()
    }
    for entry in entries:
        # A fold counts only if it was scored on as many windows as the benchmark has in it.
        own = [found.get((entry.pipeline_id, *fold), [None, None]) for fold in benchmark.folds]
        set_scores(entry, benchmark, [balanced for balanced, _ in own])
        entry.accuracy = whole_mean(_by_subject(benchmark, [plain for _, plain in own]))
        entry.response_ms = entry.pipeline and entry.pipeline.response_ms
        entry.save()
    if benchmark.round and entries:
        score_pipelines(entries, benchmark, load_answers(benchmark))
    rank_entries(benchmark)
    waiting = benchmark.entries.filter(status=Entry.Status.PENDING)
    if benchmark.publish_when_scored and not waiting.exists():
        set_published(benchmark, benchmark.entries.filter(rank=1).exists())


def set_scores(entry: Entry, benchmark: Benchmark, folds: Sequence[float | None]) -> None:
    """From a score for each of the benchmark's folds."""
    entry.scores = _by_subject(benchmark, folds)
    entry.status = Entry.Status.INCOMPLETE if None in entry.scores else Entry.Status.SCORED


def _by_subject(benchmark: Benchmark, folds: Sequence[float | None]) -> list[float | None]:
    by_subject = defaultdict(list)
    for (subject, *_), score in zip(benchmark.folds, folds, strict=True):
        by_subject[subject].append(score)
    return [whole_mean(by_subject[s]) for s in benchmark.subjects if s in by_subject]


def rank_older_boards() -> None:
    """Those that release 0.1.0 ranked have no gaps, and a verdict that ruled out too little."""
    older = Entry.objects.filter(rank__isnull=False, gap__isnull=True, scores__1__isnull=False)
    for benchmark in Benchmark.objects.filter(entries__in=older).distinct():
        with transaction.atomic():
            rank_entries(locked(benchmark))
