from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet

from myobench.accounts.models import Receipt
from myobench.datasets.models import Dataset, Import, Upload
from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs.models import ACTIVE
from myobench.trained.models import TrainedModel
from myocore.common.errors import InputError

_IMPORTING = "Files are being imported for this dataset. Try again when that has ended."


def uploads_of(dataset: Dataset) -> QuerySet[Upload]:
    """Those that it was made from, and those that were sent to be added to it."""
    tried = Import.objects.filter(target=dataset.pk).values("upload")
    return Upload.objects.filter(Q(dataset=dataset) | Q(pk__in=tried))


@contextmanager
def holding(dataset: Dataset) -> Iterator[None]:
    """A transaction in which no import runs or starts, which could bring back what is deleted."""
    with transaction.atomic():
        if not Dataset.objects.select_for_update(no_key=True).filter(pk=dataset.pk).exists():
            raise InputError("The dataset has been deleted.")
        try:
            # A dataset has one import at a time, so this row takes that place until the commit.
            place = Import.objects.create(lab_id=dataset.lab_id, target=dataset.pk, layout={})
        except IntegrityError:
            raise InputError(_IMPORTING) from None
        place.delete()
        hold_uploads(uploads_of(dataset))
        _drop_receipts(dataset)
        yield


def hold_uploads(uploads: Iterable[Upload]) -> None:
    locked = list(Upload.objects.filter(pk__in=[one.pk for one in uploads]).select_for_update())
    if Import.objects.filter(upload__in=locked, status__in=ACTIVE).exists():
        raise InputError(_IMPORTING)
    for upload in locked:
        Receipt.objects.filter(answer__contains=str(upload.pk)).delete()


def _drop_receipts(dataset: Dataset) -> None:
    """Answers that are kept for idempotency keys list subjects and files."""
    ids = [
        dataset.pk,
        *Import.objects.filter(target=dataset.pk).values_list("pk", flat=True),
        *Experiment.objects.filter(version__dataset=dataset).values_list("pk", flat=True),
        *TrainedModel.objects.filter(dataset=dataset).values_list("pk", flat=True),
    ]
    for pk in ids:
        Receipt.objects.filter(answer__contains=str(pk)).delete()
