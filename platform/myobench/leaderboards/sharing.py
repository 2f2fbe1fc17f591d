"""Sharing a benchmark's data with outside entrants. The test labels stay in a file beside it."""

from collections.abc import Callable
from dataclasses import asdict
from tempfile import TemporaryFile

import numpy as np
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.http import FileResponse
from django.utils.text import slugify

from myobench.datasets.signals import StoredSignals, dataset_folder
from myobench.datasets.versions import load
from myobench.infrastructure import storage
from myobench.infrastructure.jobs.models import ACTIVE, Status, claim
from myobench.infrastructure.jobs.queues import wake
from myobench.leaderboards.benchmarks import locked, open_version, task_of
from myobench.leaderboards.models import Benchmark, Download
from myobench.quotas.room import admitting, require_room
from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.download import Answers, check_sound, given_away, write_download

_DATA, _ANSWERS = "data.npz", "answers.npz"


def check_shareable(benchmark: Benchmark) -> None:
    """Raises InputError if sharing would give away its test labels, or another benchmark's."""
    if not open_version(benchmark).dataset.may_be_shared:
        raise InputError(
            "The source of these recordings states no licence, so this server may not pass them on."
        )
    task = task_of(benchmark)
    check_sound(task, benchmark.frozen)
    shared = Benchmark.objects.filter(lab=benchmark.lab_id, download__isnull=False, closed="")
    # Signals are named by their samples, so this also finds files that were imported twice.
    for other in shared.exclude(pk=benchmark.pk):
        theirs = task_of(other)
        if given_away(theirs.train, task.withheld) or given_away(task.train, theirs.withheld):
            raise InputError(
                f"The data of '{other.name}' has been shared, and one of the two benchmarks trains "
                "on trials that the other tests. Its labels would be given away."
            )


def refusal(benchmark: Benchmark) -> str:
    try:
        check_shareable(benchmark)
    except InputError as error:
        return str(error)
    return ""


@transaction.atomic
def set_sharing(benchmark: Benchmark, shares_data: bool, **quotas: int) -> None:
    now = locked(benchmark)
    if shares_data:
        check_shareable(now)
        Download.objects.filter(benchmark=now, status=Status.FAILED).delete()
        folder = f"{dataset_folder(open_version(now).dataset_id)}/benchmarks/{now.pk}"
        if Download.objects.get_or_create(benchmark=now, folder=folder)[1]:
            wake(Download)
    Benchmark.objects.filter(pk=now.pk).update(shares_data=shares_data, **quotas)
    benchmark.refresh_from_db()


def claim_download(**only: object) -> Download | None:
    return claim(Download.objects.filter(status__in=ACTIVE, **only).order_by("pk"))


def build_download(job: Download, checkpoint: Callable[[], None]) -> None:
    benchmark = job.benchmark
    version, task = open_version(benchmark), task_of(benchmark)
    about = {
        "benchmark": str(benchmark.pk),
        "simulated": benchmark.simulated,
        "rate_hz": version.rate_hz,
        "channel_kinds": [channel.kind for channel in load(version).channels],
        "gestures": task.gestures,
        "terms": benchmark.public_terms,
        "licence": benchmark.licence,
        "citation": benchmark.citation,
    }
    store, numbering = StoredSignals(version.dataset_id), benchmark.numbering
    with TemporaryFile() as file:
        answers = write_download(file, task, store, numbering, benchmark.secret, about, checkpoint)
        # Under the lock, so that nothing is stored once a subject's deletion has dropped the job.
        with admitting(benchmark.lab_id):
            locked(benchmark)
            require_room(benchmark.lab_id, file.tell())
            if job.finish(size=file.tell()):
                default_storage.save(f"{job.folder}/{_DATA}", File(file))
                storage.save(f"{job.folder}/{_ANSWERS}", lambda to: np.savez(to, **asdict(answers)))


def download_files(download: Download) -> list[str]:
    return [f"{download.folder}/{name}" for name in (_DATA, _ANSWERS)]


def _stored(benchmark: Benchmark, name: str) -> File:
    open_version(benchmark)
    download = Download.objects.filter(benchmark=benchmark).first()
    if download and download.status == Status.DONE:
        return default_storage.open(f"{download.folder}/{name}")
    if download and download.is_active:
        raise InputError("The data is still being prepared. Try again in a minute.")
    raise InputError("The data could not be prepared. An owner of its lab can see why.")


def load_answers(benchmark: Benchmark) -> Answers:
    with _stored(benchmark, _ANSWERS) as file, np.load(file) as arrays:
        return Answers(**arrays)


def file_stem(benchmark: Benchmark) -> str:
    stem = slugify(benchmark.name)[:60] or "benchmark"
    return f"{stem}-simulated" if benchmark.simulated and "simulated" not in stem else stem


def data_response(benchmark: Benchmark) -> FileResponse:
    file = _stored(benchmark, _DATA)
    return FileResponse(file, as_attachment=True, filename=f"{file_stem(benchmark)}.npz")
