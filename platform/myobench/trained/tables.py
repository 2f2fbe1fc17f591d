"""A pipeline's predictions for each window, and a fold's feature table, as CSV."""

from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

from django.core.files.storage import default_storage
from django.db import transaction
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from myobench.datasets.models import Dataset, Subject
from myobench.datasets.signals import StoredSignals
from myobench.experiments.models import Pipeline
from myobench.experiments.predictions import load_predictions
from myobench.experiments.results import fold_results, pipeline_folds, spec_as_run
from myobench.infrastructure.jobs.models import Status, claim
from myobench.infrastructure.jobs.queues import wake
from myobench.trained.files import file_name, finish_with_file
from myobench.trained.models import FeatureTable
from myocore.common.errors import InputError, unknown
from myocore.evaluation.protocols import Fold
from myocore.findings.tables import windows
from myocore.findings.tables.csv_export import csv_pieces

CSV = "text/csv; charset=utf-8"
_OTHER_FOLDS = (
    "The dataset has changed since this was run, so its folds cannot be cut again. Run a copy."
)


def _marked(dataset: Dataset, lines: Iterable[list[Any]]) -> Iterator[str]:
    if dataset.simulated:
        lines = ([*cells, "simulated" if at else "data"] for at, cells in enumerate(lines))
    return csv_pieces(lines)


def csv_response(dataset: Dataset, words: str, lines: Iterable[list[Any]]) -> StreamingHttpResponse:
    name = content_disposition_header(True, file_name(dataset, words, "csv"))
    return StreamingHttpResponse(
        _marked(dataset, lines), CSV, headers={"Content-Disposition": name}
    )


def _folds(pipeline: Pipeline) -> tuple[windows.WindowLabels, dict[tuple[str, str], Fold]]:
    dataset, framing, folds = pipeline_folds(pipeline)
    given = {(one.subject, one.name): one.given_to(framing.preparation.adapt) for one in folds}
    return windows.WindowLabels(dataset, framing), given


def predictions_response(pipeline: Pipeline, subject: Subject | None) -> StreamingHttpResponse:
    """Of the folds that have been scored."""
    version = pipeline.experiment.version
    labels, folds = _folds(pipeline)
    scored = []
    for row in (row for row in fold_results(pipeline, subject) if row.predictions):
        fold = folds.get((row.result.subject.label, row.fold))
        tested = sum(sum(own.values()) for own in row.confusion.values())
        if not (fold and tested == sum(map(labels.framing.windows, fold.test))):
            raise InputError(_OTHER_FOLDS)
        scored.append((fold, row))
    if not scored:
        raise InputError("This pipeline has no predictions, since none of its folds was scored.")
    gestures = [one for one in version.gestures if any(one in fold.gestures for fold, _ in scored)]

    def lines() -> Iterator[list[Any]]:
        yield windows.prediction_heads(labels, gestures)
        for fold, row in scored:
            arrays = load_predictions(version.dataset_id, row)
            yield from windows.prediction_rows(labels, gestures, fold, arrays)

    return csv_response(version.dataset, f"{pipeline.name:.60} predictions", lines())


@transaction.atomic
def order_table(
    pipeline: Pipeline, subject: str | None = None, fold: str | None = None
) -> FeatureTable:
    """By default of the first subject's first fold. One that is there already is given again."""
    spec_as_run(pipeline)
    rows = fold_results(pipeline)
    for key, wanted in (("subject", subject), ("fold", fold)):
        labels = [row.result.subject.label if key == "subject" else row.fold for row in rows]
        if wanted and wanted not in labels:
            raise unknown(key, wanted, labels, key)
        rows = [row for row, own in zip(rows, labels, strict=True) if own == (wanted or own)]
    if not rows:
        raise InputError("None of this pipeline's folds has been run yet.", "pipeline")
    dataset = pipeline.experiment.version.dataset
    place: dict[str, Any] = {
        "pipeline": pipeline,
        "subject": rows[0].result.subject,
        "fold": rows[0].fold,
    }
    for old in FeatureTable.objects.filter(**place):
        if not (old.is_active or (old.status == Status.DONE and default_storage.exists(old.file))):
            old.delete()
    table, is_new = FeatureTable.objects.get_or_create(dataset=dataset, **place)
    if is_new:
        wake(FeatureTable)
    return table


def claim_table(**only: object) -> FeatureTable | None:
    return claim(FeatureTable.objects.filter(**only).order_by("created_at"))


def build_table(job: FeatureTable, checkpoint: Callable[[], None]) -> None:
    spec, (labels, folds) = spec_as_run(job.pipeline), _folds(job.pipeline)
    if not (fold := folds.get((job.subject.label, job.fold))):
        raise InputError(_OTHER_FOLDS)
    store, pipeline = StoredSignals(job.dataset_id), spec.pipelines()[0]

    def write(file: IO[bytes]) -> None:
        lines = windows.feature_rows(labels, store, fold, pipeline, spec.first_seed)
        for piece in _marked(job.dataset, lines):
            checkpoint()
            file.write(piece.encode())

    finish_with_file(job, write)
