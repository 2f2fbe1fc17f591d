"""Having a worker apply a model to a recording that was sent."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from django.core.files.storage import default_storage

from myobench.api.errors import NoRoom
from myobench.datasets.uploads import as_one_file
from myobench.infrastructure import storage
from myobench.infrastructure.jobs.models import Status, claim
from myobench.infrastructure.jobs.queues import wake
from myobench.quotas.room import admitting, require_room
from myobench.trained.models import Prediction, TrainedModel
from myocore.common.errors import InputError
from myocore.common.wording import byte_size, listing
from myocore.recordings.importing.envelope import envelope
from myocore.recordings.importing.notices import Notices
from myocore.recordings.readers import readable
from myocore.recordings.sources import Source, open_source

if TYPE_CHECKING:
    from myocore.trained.model_file import Contents

MOST_BYTES, MOST_WINDOWS = 500e6, 200_000
_POINTS, _LANES = 1500, 16


def order_prediction(
    model: TrainedModel,
    files: Sequence[tuple[str, Path]],
    rate_hz: float | None = None,
    channels: Sequence[str] = (),
) -> Prediction:
    """`files` are one recording: a file, with any that its format keeps beside it."""
    if model.status != Status.DONE:
        raise InputError("This model is not trained yet, or its training failed.")
    if (size := sum(path.stat().st_size for _, path in files)) > MOST_BYTES:
        raise InputError(
            f"This is {byte_size(size)}, and the limit is {byte_size(MOST_BYTES)}. Download the "
            "model, and use `myobench predict`.",
            "file",
        )
    job = Prediction(
        dataset_id=model.dataset_id, model=model, rate_hz=rate_hz, channels=[*channels]
    )
    with tempfile.TemporaryDirectory() as scratch:
        job.name, path = as_one_file(files, Path(scratch))
        with open_source(path, job.name) as source:
            _recording_in(source)
        job.size, lab = path.stat().st_size, model.dataset.lab_id
        with path.open("rb") as sent:
            storage.save(job.file, lambda file: shutil.copyfileobj(sent, file))
    try:
        with admitting(lab):
            require_room(lab, job.size)
            job.save()
    except NoRoom:
        default_storage.delete(job.file)
        raise
    wake(Prediction)
    return job


def _recording_in(source: Source) -> str:
    found = [name for name in source.names if readable(name, source.names)] or source.names
    if len(found) != 1:
        raise InputError(f"Send one recording at a time. These are {listing(found, 3)}.", "file")
    return found[0]


def claim_prediction(**only: object) -> Prediction | None:
    return claim(Prediction.objects.filter(**only).order_by("created_at"))


def perform_prediction(job: Prediction, checkpoint: Callable[[], None]) -> None:
    from myocore.trained import model_file

    if not default_storage.exists(job.file):
        raise InputError("The recording is no longer on the server. Send it again.")
    with storage.local_file(job.model.file) as path:
        contents = model_file.read(path, job.model.name)
    with storage.local_file(job.file) as path, open_source(path, job.name) as source:
        found = _predicted(job, contents, source)
    checkpoint()
    if job.finish(**found):
        default_storage.delete(job.file)


def fail_prediction(job: Prediction, reason: str) -> None:
    if job.finish(reason):
        default_storage.delete(job.file)


def _predicted(job: Prediction, contents: "Contents", source: Source) -> dict[str, Any]:
    from myocore.trained.model import decisions

    inputs, framing, notices = contents.inputs, contents.fitted.framing, Notices()
    with source.file(_recording_in(source)) as file:
        stretches = list(inputs.stretches(file, notices, job.rate_hz, job.channels))
    ratio = framing.rates[0] / framing.rate_hz
    if sum(len(signal) for _, signal in stretches) > MOST_WINDOWS * framing.stride * ratio:
        raise InputError(
            f"{file.name} holds more than {MOST_WINDOWS:,} windows. Download the model, and use "
            "`myobench predict`."
        )
    rows = decisions(contents, iter(stretches), file.name, notices)
    shown = np.concatenate([signal[:, :_LANES] for _, signal in stretches])
    outline = {
        "envelope": envelope(shown, 0, len(shown), _POINTS).model_dump(),
        "window": round(framing.window * ratio),
        "stride": max(1, round(framing.stride * ratio)),
    }
    return {
        "rows": rows,
        "outline": outline,
        "warnings": [*contents.warnings, *notices.sentences()],
    }


def prediction_rows(job: Prediction) -> list[dict[str, Any]]:
    return [dict(zip(("sample", "gesture", "confidence"), row, strict=True)) for row in job.rows]
