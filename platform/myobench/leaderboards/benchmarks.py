"""Making, publishing and deleting benchmarks."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from django.utils import timezone

from myobench.datasets.models import DatasetVersion, Frozen
from myobench.datasets.versions import load, load_as_for
from myobench.experiments.models import Experiment, Pipeline
from myobench.experiments.outdated import other_folds
from myobench.experiments.results import selection
from myobench.leaderboards.models import Benchmark, new_secret
from myocore.common.errors import InputError
from myocore.common.wording import whole_word
from myocore.evaluation.benchmarks.numbering import Numbering
from myocore.evaluation.benchmarks.terms import ANY_MODEL, Basis, Task, Terms


def create_benchmark(
    version: DatasetVersion, terms: Terms, fixed_split: bool = False, **words: str
) -> Benchmark:
    """A private benchmark. `words` are its name, description, licence, citation and contact."""
    if fixed_split and terms.protocol.kind != "within-session":
        raise InputError(
            f"A fixed split belongs to within-session. Leave it out for {terms.protocol.kind}.",
            "fixed_split",
        )
    dataset, secret = version.dataset, new_secret()
    task, order = _task(Basis(load(version), terms), fixed_split), version.chronology.order
    numbering, folds = Numbering.of(task, terms, secret, order), _fold_sizes(task)
    return Benchmark.objects.create(
        lab=dataset.lab,
        version=version,
        simulated=dataset.simulated,
        fixed_split=fixed_split,
        terms=terms.to_dict(),
        public_terms=numbering.public(terms),
        session_order=order,
        secret=secret,
        subjects=numbering.subjects,
        sessions=numbering.sessions,
        folds=folds,
        facts={
            **fold_facts(folds),
            "gestures": task.gestures,
            "gesture_names": [dataset.gesture_names.get(one, one) for one in task.gestures],
            "channels": dict(Counter(channel.kind for channel in load(version).channels)),
            "rate_hz": version.rate_hz,
            "public_data": bool(dataset.url),
        },
        **{"licence": dataset.licence[:200], "citation": dataset.citation[:2000], **words},
    )


def basis_of(frozen: Frozen, version: DatasetVersion, terms: Terms) -> Basis:
    return Basis(load_as_for(frozen, version), terms, frozen.legacy_folds)


def _task(basis: Basis, fixed_split: bool) -> Task:
    task = Task.of(*basis)
    return task.fixed() if fixed_split else task


def task_of(benchmark: Benchmark) -> Task:
    basis = basis_of(benchmark, open_version(benchmark), benchmark.frozen)
    task = _task(basis, benchmark.fixed_split)
    if _fold_sizes(task) != benchmark.folds:
        raise InputError(
            "This version of MyoBench cuts the folds differently. Make a new benchmark."
        )
    return task


def outdated(benchmark: Benchmark) -> list[str]:
    """Why the same terms would now be given other folds. It names no label, so all may see it."""
    if benchmark.closed or benchmark.version is None:
        return []
    return other_folds(benchmark, benchmark.version, benchmark.terms | ANY_MODEL)


def _fold_sizes(task: Task) -> list[list[Any]]:
    return [[fold.subject, fold.name, task.windows(fold.test)] for fold in task.folds]


def fold_facts(folds: list[list[Any]]) -> dict[str, int]:
    return {
        "subjects": len({subject for subject, *_ in folds}),
        "folds": len(folds),
        "test_windows": sum(windows for *_, windows in folds),
    }


def open_version(benchmark: Benchmark) -> DatasetVersion:
    """The benchmark's data, unless some of it is gone."""
    if benchmark.closed or benchmark.version is None:
        raise InputError(f"This benchmark takes no more entries. {benchmark.notice}")
    return benchmark.version


def terms_of(experiment: Experiment, settings: Mapping[str, Any]) -> Terms:
    """What one of its pipelines was run on."""
    return Terms.of({**experiment.spec, "select": selection(experiment), **settings})


def source_pipeline(experiment: Experiment, position: int | None) -> Pipeline:
    """The pipeline whose trim and windows a new benchmark takes: by default the first."""
    if pipeline := experiment.pipelines.filter(position=position or 0).first():
        return pipeline
    raise InputError(f"The experiment has no pipeline {position}.", "pipeline")


def locked(benchmark: Benchmark) -> Benchmark:
    """As it is now. Entries, quotas and ranks change only under this lock."""
    if now := Benchmark.objects.select_for_update().filter(pk=benchmark.pk).first():
        return now
    raise InputError("This benchmark has been deleted.")


def describe(benchmark: Benchmark, **words: str) -> None:
    """Only these fields are written, so an edit cannot undo a withdrawal made meanwhile."""
    Benchmark.objects.filter(pk=benchmark.pk).update(**words)


def set_published(benchmark: Benchmark, published: bool, by_suite: bool = False) -> None:
    benchmark.published_at = (benchmark.published_at or timezone.now()) if published else None
    benchmark.publish_when_scored, benchmark.published_by_suite = False, by_suite
    benchmark.save(update_fields=["published_at", "publish_when_scored", "published_by_suite"])


def mentioned_labels(benchmark: Benchmark, beside: Iterable[str] = ()) -> list[str]:
    """Subjects' labels in the words that people typed, which no numbering can hide."""
    typed = [benchmark.name, benchmark.description, benchmark.licence, benchmark.citation]
    typed += [" ".join(row) for row in benchmark.entries.values_list("name", "method", "url")]
    typed += [benchmark.contact, *beside]
    frozen = benchmark.frozen
    for listed in (frozen.select.lists, *frozen.protocol.sides.values()):
        typed += (" ".join(own) for key, own in listed.items() if key not in ("subject", "session"))
    text = "\n".join([*typed, *benchmark.facts["gestures"], *benchmark.facts["gesture_names"]])
    return [
        label
        for label in benchmark.subjects
        if len(label) > 1 and not label.isdecimal() and whole_word(label).search(text)
    ]
