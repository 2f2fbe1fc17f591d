"""What deleting a subject would take with it, for the owner to confirm."""

from dataclasses import dataclass
from functools import cached_property

from myobench.accounts.labs import require_owner
from myobench.accounts.models import User
from myobench.datasets.models import Dataset, Recording, Subject, Upload
from myobench.erasure import results
from myobench.erasure.models import Erasure
from myobench.erasure.originals import Fate, fates
from myobench.erasure.twins import LabIndex, Twin
from myobench.infrastructure.jobs.models import ACTIVE
from myobench.leaderboards.models import Benchmark
from myocore.common.errors import InputError
from myocore.common.wording import count, listing


@dataclass(frozen=True)
class Plan:
    subject: Subject
    everywhere: bool
    twins: list[Twin]
    held: dict[Upload, set[str]]
    """The lab's uploads that hold files of theirs, with the paths."""

    @cached_property
    def doomed(self) -> dict[Dataset, list[Subject]]:
        found = {self.subject.dataset: [self.subject]}
        for twin in self.twins if self.everywhere else ():
            found.setdefault(twin.subject.dataset, []).append(twin.subject)
        return found

    @cached_property
    def emptied(self) -> list[Dataset]:
        """The datasets that hold nobody else."""
        return [one for one, own in self.doomed.items() if one.subjects.count() == len(own)]

    @cached_property
    def uploads(self) -> list[Fate]:
        subjects = [subject for own in self.doomed.values() for subject in own]
        return fates(subjects, self.twins, self.held, self.everywhere)

    @cached_property
    def bystanders(self) -> list[Dataset]:
        """The datasets that lose no subject, but whose stored uploads change."""
        return [
            one for one in _made_from([f.upload for f in self.uploads]) if one not in self.doomed
        ]

    @cached_property
    def elsewhere(self) -> list[str]:
        """Where else in the lab they are. It holds labels, so it is shown and never kept."""
        said = list(map(_about, self.twins))
        named = {self.subject.dataset, *(twin.subject.dataset for twin in self.twins)}
        return said + [
            f"“{dataset}” has none of their recordings, but its stored upload holds their files."
            for dataset in _made_from(list(self.held))
            if dataset not in named
        ]

    def consequences(self, dataset: Dataset | None = None) -> list[str]:
        """What happens to a dataset, by default the subject's. It is kept, so it names nobody."""
        dataset = dataset or self.subject.dataset
        said = [loss for subject in self.doomed[dataset] for loss in _losses(subject)]
        if dataset in self.emptied:
            said.insert(0, "The dataset holds nobody else, so all of it is deleted.")
        if dataset != self.subject.dataset:
            return said
        said += [fate.note for fate in self.uploads]
        if others := [one for one in self.doomed if one != dataset]:
            said.append(f"They are deleted from {_names(others)} too.")
        if not self.everywhere:
            changed = {fate.upload for fate in self.uploads}
            stay = [twin.subject.dataset for twin in self.twins]
            stay += _made_from([upload for upload in self.held if upload not in changed])
            if stay:
                said.append(f"Their recordings or files stay in {_names(stay)}.")
        return said


def _names(datasets: list[Dataset]) -> str:
    return listing([f"“{one}”" for one in dict.fromkeys(datasets)], len(datasets))


def _made_from(uploads: list[Upload]) -> list[Dataset]:
    return list(Dataset.objects.filter(versions__made_by__upload__in=uploads).distinct())


def _about(twin: Twin) -> str:
    who = f"Subject {twin.subject} of “{twin.subject.dataset}”"
    if not twin.matching:
        return f"{who} has the same label, and comes from the same collection of files."
    said = f"{who} has their signals, in {twin.matching} of {count(twin.recordings, 'recording')}."
    if twin.mixed:
        said += " The others may be other people's, and would go too."
    return said


def _losses(subject: Subject) -> list[str]:
    versions = list(subject.dataset.versions.filter(subjects__contains=[subject.label]))
    experiments = results.users_of(subject)
    emptied = [one for one in experiments if one.subjects == [subject.label]]
    own = Recording.objects.filter(session__subject=subject)
    said = [
        f"Their signals are deleted from {count(len(versions), 'version')}: "
        f"{count(own.count(), 'recording')} in all."
    ]
    if empty := sum(version.subjects == [subject.label] for version in versions):
        alone = count(empty, "version holds", "versions hold")
        said.append(f"{alone} nobody else, and will go.")
    if marked := len(experiments) - len(emptied):
        said.append(
            f"Their scores and predictions are deleted from {count(marked, 'experiment')}. "
            "Each gets a note that says so, and new means. Its stored analyses are deleted."
        )
    if emptied:
        alone = count(len(emptied), "experiment scores", "experiments score")
        said.append(f"{alone} nobody else, and will go.")
    if running := sum(one.is_active for one in experiments):
        stopped = count(running, "running experiment is", "running experiments are")
        said.append(f"{stopped} stopped.")
    if models := subject.trained_models.count():
        trained = count(models, "model was", "models were")
        said.append(f"{trained} trained on them, and will go. Downloaded copies are beyond reach.")
    if boards := Benchmark.using(subject).count():
        close = count(boards, "leaderboard closes", "leaderboards close")
        said.append(
            f"{close}. The entries are ranked again without them, and shared data is deleted."
        )
    return said


def plan_erasure(by: User, subject: Subject, everywhere: bool = False) -> Plan:
    """With `everywhere` it reaches all of the lab's datasets and uploads."""
    dataset = subject.dataset
    require_owner(by, dataset.lab_id)
    if not everywhere and not dataset.subjects.exclude(pk=subject.pk).exists():
        raise InputError("This is the dataset's only subject. Delete the dataset.", "subject")
    # Uploads that wait to be packed again could not be looked into.
    if Erasure.objects.filter(lab=dataset.lab_id, status__in=ACTIVE).exclude(
        originals=[], dataset=None
    ):
        raise InputError("Another subject is still being deleted. Try again in a moment.")
    twins = (index := LabIndex(dataset)).twins(subject)
    person = [subject, *(twin.subject for twin in twins if not twin.mixed)]
    return Plan(subject, everywhere, twins, index.files_of(person))
