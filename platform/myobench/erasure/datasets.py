"""Deleting a whole dataset."""

from django.db.models import QuerySet

from myobench.accounts.labs import require_owner
from myobench.accounts.models import User
from myobench.datasets.models import Dataset, Import, Upload
from myobench.datasets.signals import dataset_folder
from myobench.datasets.uploads import stored_names
from myobench.erasure.guard import holding, uploads_of
from myobench.erasure.models import Erasure
from myobench.erasure.twins import LabIndex
from myobench.erasure.work import begin
from myobench.experiments.models import Experiment
from myobench.leaderboards.closing import forget_dataset
from myobench.leaderboards.models import Benchmark
from myobench.suites.running import forget_runs
from myobench.trained.models import TrainedModel
from myocore.common.wording import count, listing


def _shared(dataset: Dataset) -> QuerySet[Upload]:
    elsewhere = Import.objects.filter(version__isnull=False).exclude(target=dataset.pk)
    return uploads_of(dataset).filter(imports__in=elsewhere).distinct()


def consequences(by: User, dataset: Dataset) -> list[str]:
    require_owner(by, dataset.lab_id)
    experiments = Experiment.objects.filter(version__dataset=dataset).count()
    said = [
        f"This deletes {count(dataset.versions.count(), 'version')} with "
        f"{count(dataset.subjects.count(), 'subject')}, {count(experiments, 'experiment')}, and "
        "the files that were uploaded."
    ]
    if models := TrainedModel.objects.filter(dataset=dataset).count():
        said.append(f"{count(models, 'model that was', 'models that were')} trained on it will go.")
    if boards := Benchmark.objects.filter(version__dataset=dataset).count():
        close = count(boards, "leaderboard closes", "leaderboards close")
        said.append(f"{close}. The scores stay, by subject number, and shared data is deleted.")
    if shared := _shared(dataset).count():
        stays = count(shared, "upload stays", "uploads stay")
        said.append(f"{stays}, since another dataset was made from the same files.")
    if twins := LabIndex(dataset).datasets_sharing(dataset):
        said.append(
            f"Some of its recordings stay in {listing(f'“{one}”' for one in twins)}. To delete a "
            "person's data from the whole lab, delete them as a subject."
        )
    return said


def delete_dataset(by: User, dataset: Dataset) -> None:
    require_owner(by, dataset.lab_id)
    with holding(dataset):
        list(Experiment.objects.filter(version__dataset=dataset).select_for_update(of=["self"]))
        forget_runs(dataset)
        forget_dataset(dataset)
        shared = list(_shared(dataset).values_list("pk", flat=True))
        Upload.objects.filter(pk__in=shared, dataset=dataset).update(dataset=None)
        doomed = [f"{dataset_folder(dataset.pk)}/"]
        for earlier in dataset.erasures.select_for_update():
            doomed += [*earlier.doomed, *(original["file"] for original in earlier.originals)]
        for upload in uploads_of(dataset).exclude(pk__in=shared):
            doomed += stored_names(upload)
            upload.delete()
        Import.objects.filter(target=dataset.pk).delete()
        dataset.delete()
        begin(Erasure(lab_id=dataset.lab_id, created_by=by, doomed=doomed))
