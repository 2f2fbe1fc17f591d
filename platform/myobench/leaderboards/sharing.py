"""Sharing a benchmark's data with outside entrants. The test labels stay in a file beside it."""

from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache
from tempfile import TemporaryFile

import numpy as np
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.http import FileResponse
from django.utils.text import slugify

from myobench.accounts.labs import lock
from myobench.datasets.signals import StoredSignals, dataset_folder
from myobench.datasets.versions import load
from myobench.infrastructure import storage
from myobench.infrastructure.jobs.models import ACTIVE, Status, claim
from myobench.infrastructure.jobs.queues import wake
from myobench.leaderboards.answer_file import ANSWERS, DATA, stored
from myobench.leaderboards.benchmarks import locked, open_version, task_of
from myobench.leaderboards.handouts import plan_handout, record_older
from myobench.leaderboards.models import Benchmark, Download, Handout
from myobench.leaderboards.rounds import begin_round
from myobench.quotas.room import admitting, require_room
from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.download import check_sound, write_download
from myocore.evaluation.benchmarks.spacing import safe_gap


def check_shareable(benchmark: Benchmark) -> Handout | None:
    """Raises InputError if sharing would give away its test labels, or another benchmark's.
    Gives the record that is to be kept, unless its data is out already."""
    if not open_version(benchmark).dataset.may_be_shared:
        raise InputError(
            "The source of these recordings states no licence, so this server may not pass them on."
        )
    if Download.objects.filter(benchmark=benchmark).exclude(status=Status.FAILED).exists():
        return None
    check_sound(task := task_of(benchmark), benchmark.frozen)
    return plan_handout(benchmark, task)


def refusal(benchmark: Benchmark) -> str:
    try:
        check_shareable(benchmark)
    except InputError as error:
        return str(error)
    return ""


@transaction.atomic
def set_sharing(benchmark: Benchmark, shares_data: bool, **quotas: int) -> None:
    # Or two benchmarks could each be checked before the other is on record.
    lock(benchmark.lab_id)
    now = locked(benchmark)
    if shares_data and (handout := check_shareable(now)):
        for kind in (Download, Handout):
            kind.objects.filter(benchmark=now).delete()
        handout.save()
        folder = f"{dataset_folder(open_version(now).dataset_id)}/benchmarks/{now.pk}"
        Download.objects.create(benchmark=now, folder=folder)
        wake(Download)
    Benchmark.objects.filter(pk=now.pk).update(shares_data=shares_data, **quotas)
    benchmark.refresh_from_db()


def claim_download(**only: object) -> Download | None:
    return claim(Download.objects.filter(status__in=ACTIVE, **only).order_by("pk"))


def build_download(job: Download, checkpoint: Callable[[], None]) -> None:
    record_older(benchmark := job.benchmark)
    version, task = open_version(benchmark), task_of(benchmark)
    store, handout = StoredSignals(version.dataset_id), Handout.objects.get(benchmark=benchmark)
    gap = handout.gap or safe_gap(task, lru_cache(maxsize=128)(store.get))
    about = {
        "benchmark": str(benchmark.pk),
        "simulated": benchmark.simulated,
        "rate_hz": version.rate_hz,
        "channel_kinds": [channel.kind for channel in load(version).channels],
        "gestures": task.gestures,
        "terms": benchmark.public_terms,
        "gap_ms": (gap_ms := task.framing.milliseconds(gap)),
        "licence": benchmark.licence,
        "citation": benchmark.citation,
    }
    with TemporaryFile() as file:
        keys = benchmark.numbering, benchmark.secret, handout.key
        answers = write_download(file, task, store, *keys, gap, about, checkpoint)
        size = file.seek(0, 2)
        # Under the lock, so that nothing is stored once a subject's deletion has dropped the job.
        with admitting(benchmark.lab_id):
            benchmark = locked(benchmark)
            if job.held().exists():
                require_room(benchmark.lab_id, size)
                Handout.objects.filter(pk=handout.pk).update(gap=gap)
                default_storage.save(f"{job.folder}/{DATA}", File(file))
                storage.save(f"{job.folder}/{ANSWERS}", lambda to: np.savez(to, **asdict(answers)))
                begin_round(benchmark, answers, gap_ms)
                if not job.finish(size=size):
                    transaction.set_rollback(True)


def file_stem(benchmark: Benchmark) -> str:
    stem = slugify(benchmark.name)[:60] or "benchmark"
    return f"{stem}-simulated" if benchmark.simulated and "simulated" not in stem else stem


def data_response(benchmark: Benchmark) -> FileResponse:
    # It is on record before it leaves, even if the benchmark is being deleted at this moment.
    with transaction.atomic():
        if Handout.objects.filter(benchmark=benchmark, taken=False).exists():
            Handout.objects.filter(benchmark=locked(benchmark)).update(taken=True)
        file = stored(benchmark, DATA)
    return FileResponse(file, as_attachment=True, filename=f"{file_stem(benchmark)}.npz")
