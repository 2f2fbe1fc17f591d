"""Deleting a subject who withdrew consent."""

from dataclasses import dataclass
from itertools import chain

from django.db.models import Q

from myobench.accounts.labs import require_owner
from myobench.accounts.models import User
from myobench.datasets.models import (
    Dataset,
    DatasetVersion,
    Import,
    Inquiry,
    Recording,
    Subject,
    Trial,
)
from myobench.datasets.signals import StoredSignals
from myobench.datasets.uploads import stored_names
from myobench.erasure import results
from myobench.erasure.guard import holding
from myobench.erasure.models import Erasure
from myobench.erasure.originals import Fate, fates
from myobench.erasure.redaction import Redactor
from myobench.erasure.work import begin
from myobench.experiments.models import Experiment, FoldResult
from myobench.experiments.predictions import stored_name
from myobench.infrastructure.jobs.models import ACTIVE
from myobench.leaderboards.closing import forget_subject
from myobench.leaderboards.models import Benchmark
from myobench.suites.running import forget_runs
from myobench.trained.files import forget_in_models
from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.common.wording import count, listing
from myocore.recordings.sources.archives import SUFFIX

NAMELESS = "deleted"


@dataclass(frozen=True)
class Plan:
    subject: Subject
    versions: list[DatasetVersion]
    experiments: list[Experiment]
    uploads: list[Fate]

    @property
    def emptied(self) -> list[Experiment]:
        return [one for one in self.experiments if one.subjects == [self.subject.label]]

    def consequences(self) -> list[str]:
        """What the owner is asked about, and what is kept as the record. It names nobody."""
        own = Recording.objects.filter(session__subject=self.subject)
        said = [
            f"Their signals go from {count(len(self.versions), 'version')}: "
            f"{count(own.count(), 'recording')} in all."
        ]
        if empty := sum(version.subjects == [self.subject.label] for version in self.versions):
            alone = count(empty, "version holds", "versions hold")
            said.append(f"{alone} nobody else, and will go.")
        if marked := len(self.experiments) - len(self.emptied):
            said.append(
                f"Their scores and predictions go from {count(marked, 'experiment')}, with a mark. "
                "The means are worked out again, and stored analyses are dropped."
            )
        if self.emptied:
            alone = count(len(self.emptied), "experiment scores", "experiments score")
            said.append(f"{alone} nobody else, and will go.")
        if running := sum(one.is_active for one in self.experiments):
            stopped = count(running, "running experiment is", "running experiments are")
            said.append(f"{stopped} stopped.")
        if models := self.subject.trained_models.count():
            trained = count(models, "model was", "models were")
            said.append(
                f"{trained} trained on them, and will go. Downloaded copies are beyond reach."
            )
        if boards := Benchmark.using(self.subject).count():
            close = count(boards, "leaderboard closes", "leaderboards close")
            said.append(
                f"{close}. The entries are ranked again without them, and shared data is deleted."
            )
        said += [fate.note for fate in self.uploads]
        same = Q(subjects__sessions__recordings__signal__in=own.values("signal")) | Q(
            versions__made_by__upload__in=[fate.upload for fate in self.uploads]
        )
        dataset = self.subject.dataset
        if twins := dataset.lab.datasets.exclude(pk=dataset.pk).filter(same).distinct():
            said.append(
                f"The same files were also imported as {listing(f'“{one}”' for one in twins)}. "
                "Delete the subject there too."
            )
        return said


def plan_erasure(by: User, subject: Subject) -> Plan:
    dataset = subject.dataset
    require_owner(by, dataset.lab_id)
    if not dataset.subjects.exclude(pk=subject.pk).exists():
        raise InputError("This is the dataset's only subject. Delete the dataset.", "subject")
    if dataset.erasures.filter(status__in=ACTIVE).exists():
        raise InputError("Another subject is still being deleted. Try again in a moment.")
    versions = list(dataset.versions.filter(subjects__contains=[subject.label]))
    return Plan(subject, versions, results.users_of(subject), fates(subject))


def erase_subject(by: User, subject: Subject) -> Erasure:
    """Nothing of theirs can be reached once this returns. A worker then rewrites the originals."""
    dataset, label = subject.dataset, subject.label
    require_owner(by, dataset.lab_id)
    with holding(dataset):
        # Units add up under these locks, so none stores a score meanwhile.
        list(results.experiments_on(subject).select_for_update(of=["self"]))
        if not Subject.objects.select_for_update().filter(pk=subject.pk).exists():
            raise InputError("This subject has been deleted already.", "subject")
        plan = plan_erasure(by, subject)
        erasure = Erasure(lab=dataset.lab, dataset=dataset, created_by=by)
        erasure.notes, erasure.doomed = plan.consequences(), _own_files(subject)
        erasure.doomed += forget_in_models(subject)
        forget_runs(dataset)
        forget_subject(subject)
        paths = Recording.objects.filter(session__subject=subject).values_list("path", flat=True)
        removed = (path for fate in plan.uploads for path in fate.remove)
        redactor = Redactor(label, {*paths, *removed}, _only_theirs(subject))
        for fate in plan.uploads:
            _withdraw(fate, erasure, redactor)
        for experiment in plan.experiments:
            results.stop(experiment)
        marked = [one for one in plan.experiments if one not in plan.emptied]
        for experiment in plan.emptied:
            experiment.delete()
        subject.delete()
        for experiment in marked:
            results.take_out(experiment, label, redactor)
        _clean_up(dataset, label, redactor, marked)
        begin(erasure)
        erasure.experiments.set(marked)
    return erasure


def _only_theirs(subject: Subject) -> set[str]:
    trials = Trial.objects.filter(recording__session__subject__dataset=subject.dataset_id)
    own = Q(recording__session__subject=subject)
    theirs, others = (
        set(chain(*trials.filter(side).values_list(*results.ASPECTS.values()).distinct()))
        for side in (own, ~own)
    )
    return theirs - others


def _own_files(subject: Subject) -> list[str]:
    """A predictions file is of one fold, and a signal of one recording: nobody shares them."""
    signals = Recording.objects.filter(session__subject=subject).values_list("signal", flat=True)
    folds = FoldResult.objects.filter(result__subject=subject).exclude(predictions="")
    keys = folds.values_list("predictions", flat=True).distinct()
    store = StoredSignals(subject.dataset_id)
    return [*map(store.name, signals), *(stored_name(subject.dataset_id, key) for key in keys)]


def _withdraw(fate: Fate, erasure: Erasure, redactor: Redactor) -> None:
    """The upload goes now, so that nobody imports it again. Its file waits for the worker."""
    upload = fate.upload
    done = upload.imports.filter(version__isnull=False)
    archive, paths = stored_names(upload)
    erasure.doomed += [paths] if fate.keep else [paths, archive]
    if fate.keep:
        stem = "recordings" if redactor.names(upload.name) else SUFFIX.sub("", upload.name)
        imports = [str(pk) for pk in done.values_list("pk", flat=True)]
        original = {"file": archive, "name": f"{stem}.zip", "keep": fate.keep, "imports": imports}
        erasure.originals.append(original)
    done.update(upload=None)
    upload.delete()


def _clean_up(dataset: Dataset, label: str, redactor: Redactor, marked: list[Experiment]) -> None:
    """All else in the dataset that counts or names the subject or their files."""
    Inquiry.objects.filter(
        asked__base__in=list(dataset.versions.values_list("pk", flat=True))
    ).delete()
    imports = Import.objects.filter(target=dataset.pk)
    imports.filter(version=None).delete()
    rows: list[Import | DatasetVersion] = [*imports, *dataset.versions.all()]
    for row in rows:
        if str(row.layout.get("subject")).casefold() == label.casefold():
            row.layout["subject"] = NAMELESS
        if listed := row.layout.pop("leave_out", None):
            kept = [path for path in redactor.remaining(listed) if not redactor.names(path)]
            row.layout |= {"leave_out": kept} if kept else {}
        row.save(update_fields=["layout"])
    unmarked = Experiment.objects.filter(version__dataset=dataset)
    for experiment in unmarked.exclude(pk__in=[one.pk for one in marked]):
        experiment.warnings = redactor.sentences(experiment.warnings)
        experiment.save(update_fields=["warnings"])
    for version in dataset.versions.all():
        trials = Trial.objects.filter(recording__versions=version)
        if not trials.exists():
            version.delete()
            continue
        if label in version.subjects:
            version.subjects.remove(label)
            version.trial_count, version.findings = trials.count(), []
            for name, lookup in results.ASPECTS.items():
                setattr(version, name, distinct(trials.values_list(lookup, flat=True).distinct()))
            left = list(trials.values_list("conditions", flat=True).distinct())
            version.conditions = {n: distinct(one[n] for one in left) for n in version.conditions}
            _forget_sessions(version)
        version.warnings = redactor.sentences(version.warnings)
        version.skipped = redactor.remaining(version.skipped)
        version.save()
    gestures, sessions = dataset.versions.values_list("gestures", "sessions").latest("number")
    dataset.session_order = [label for label in dataset.session_order if label in sessions]
    dataset.gesture_names = {k: name for k, name in dataset.gesture_names.items() if k in gestures}
    dataset.save(update_fields=["gesture_names", "session_order"])


def _forget_sessions(version: DatasetVersion) -> None:
    """A date that only the subject had would tell of them."""
    for frozen in (Experiment, Benchmark):
        for pk, order in frozen.objects.filter(version=version).values_list("pk", "session_order"):
            kept = [label for label in order if label in version.sessions]
            frozen.objects.filter(pk=pk).update(session_order=kept)
