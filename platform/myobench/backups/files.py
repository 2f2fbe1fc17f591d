"""The stored files that the database names. Any other belongs to work that will be done again."""

from collections.abc import Iterator

from myobench.datasets.models import Import, Recording, Upload
from myobench.datasets.signals import StoredSignals
from myobench.datasets.uploads import stored_names
from myobench.erasure.models import Erasure
from myobench.experiments.models import FoldResult
from myobench.experiments.predictions import stored_name
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myobench.leaderboards.answer_file import download_files
from myobench.leaderboards.models import Download
from myobench.trained.models import TrainedModel


def named_files() -> Iterator[str]:
    for upload in Upload.objects.only("file").iterator():
        yield from stored_names(upload)
    signals = Recording.objects.values_list("session__subject__dataset", "signal")
    for dataset, key in signals.order_by().distinct().iterator():
        yield StoredSignals(dataset).name(key)
    folds = FoldResult.objects.exclude(predictions="").order_by()
    predictions = folds.values_list("result__subject__dataset", "predictions")
    for dataset, key in predictions.distinct().iterator():
        yield stored_name(dataset, key)
    for download in Download.objects.filter(status=Status.DONE):
        yield from download_files(download)
    yield from (model.file for model in TrainedModel.objects.filter(status=Status.DONE))
    for erasure in Erasure.objects.filter(status__in=ACTIVE):
        for original in erasure.originals:
            if Import.objects.filter(pk__in=original["imports"], upload=None).exists():
                yield original["file"]
