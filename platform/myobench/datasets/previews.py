"""Proposals and previews. The web asks, a worker reads the files, and the answer is kept."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db.models.functions import Now

from myobench.datasets.models import DatasetVersion, Inquiry, Upload
from myobench.datasets.uploads import open_upload
from myobench.datasets.versions import load
from myobench.infrastructure.jobs.models import ACTIVE, Status, claim
from myobench.infrastructure.jobs.queues import wake
from myocore.common.errors import InputError
from myocore.recordings.importing import Preview, preview
from myocore.recordings.layout import Layout
from myocore.recordings.proposals import Proposal, propose

ANSWERS_KEPT = 20
_QUICK_SECONDS, _THOROUGH_SECONDS = 3, 60
# A failure may be the server's and pass, so it is not remembered for long.
_FAILURE_KEPT = timedelta(minutes=2)


def ask_proposal(upload: Upload, reading: Layout, everything: bool = False) -> Inquiry:
    """Of `reading`, only `signal` and `read` count."""
    settings = Layout(signal=reading.signal, read=reading.read)
    question = {"layout": settings.to_dict(), "everything": everything}
    return _ask(upload, Inquiry.Kind.PROPOSAL, question)


def ask_preview(
    upload: Upload,
    layout: Layout,
    file: str = "",
    base: DatasetVersion | None = None,
    thorough: bool = False,
) -> Inquiry:
    question = {"layout": layout.to_dict(), "file": file or None, "base": base and base.pk}
    seconds = _THOROUGH_SECONDS if thorough else _QUICK_SECONDS
    return _ask(upload, Inquiry.Kind.PREVIEW, question | {"seconds": seconds})


def _ask(upload: Upload, kind: str, question: dict[str, Any]) -> Inquiry:
    """Ask again to hear the answer. A new question takes the place of those that still wait."""
    key = hashlib.sha256(json.dumps([kind, question], sort_keys=True).encode()).hexdigest()
    asked = upload.inquiries.filter(kind=kind)
    asked.filter(status=Status.FAILED, finished_at__lt=Now() - _FAILURE_KEPT).delete()
    inquiry, new = upload.inquiries.get_or_create(key=key, kind=kind, defaults={"asked": question})
    if new:
        # One in hand ends soon enough, and stopping it would cost its worker a restart.
        asked.filter(status=Status.QUEUED, pk__lt=inquiry.pk).delete()
        old = asked.exclude(status__in=ACTIVE).order_by("-pk")[ANSWERS_KEPT:]
        asked.filter(pk__in=old.values("pk")).delete()
        wake(Inquiry)
    return inquiry


def claim_inquiry(**only: object) -> Inquiry | None:
    return claim(Inquiry.objects.filter(**only))


def answer_inquiry(job: Inquiry, checkpoint: Callable[[], None]) -> None:
    layout = Layout.parse(job.asked["layout"])
    base = DatasetVersion.objects.filter(pk=job.asked.get("base")).first()
    answer: Proposal | Preview
    try:
        with open_upload(job.upload) as source:
            checkpoint()
            if job.kind == Inquiry.Kind.PROPOSAL:
                everything = job.asked.get("everything", False)
                answer = propose(
                    source, signal=layout.signal, options=layout.read, everything=everything
                )
            else:
                file, seconds = job.asked["file"], job.asked["seconds"]
                earlier = load(base) if base else None
                answer = preview(source, layout, file, base=earlier, seconds=seconds)
    except InputError as error:
        job.finish(str(error), error_field=error.field)
    else:
        job.finish(answer=answer.model_dump_json())
