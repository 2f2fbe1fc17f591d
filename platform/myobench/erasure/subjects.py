"""Deleting a subject who withdrew consent."""

from collections.abc import Sequence
from contextlib import ExitStack
from itertools import chain

from django.db import transaction
from django.db.models import Q

from myobench.accounts.labs import lock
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
from myobench.erasure.datasets import delete_dataset
from myobench.erasure.guard import hold_uploads, holding
from myobench.erasure.models import Erasure
from myobench.erasure.originals import Fate
from myobench.erasure.plans import Plan, plan_erasure
from myobench.erasure.redaction import Redactor
from myobench.erasure.work import begin
from myobench.experiments.models import Experiment, FoldResult
from myobench.experiments.predictions import stored_name
from myobench.leaderboards.closing import forget_subject
from myobench.leaderboards.models import Benchmark
from myobench.suites.running import forget_runs
from myobench.trained.files import forget_in_models
from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.recordings.sources.archives import SUFFIX

NAMELESS = "deleted"


def erase_subject(by: User, subject: Subject, everywhere: bool = False) -> Erasure:
    """Nothing of theirs can be reached once this returns. A worker then rewrites the originals."""
    # This first plan does any slow indexing before the locks are taken.
    first = plan_erasure(by, subject, everywhere)
    with transaction.atomic(), ExitStack() as held:
        lock(subject.dataset.lab_id)
        for dataset in (reached := [*first.doomed, *first.bystanders]):
            held.enter_context(holding(dataset))
        for one in chain(*first.doomed.values()):
            # Units add up under these locks, so none stores a score meanwhile.
            list(results.experiments_on(one).select_for_update(of=["self"]))
        if not Subject.objects.select_for_update().filter(pk=subject.pk).exists():
            raise InputError("This subject has been deleted already.", "subject")
        plan = plan_erasure(by, subject, everywhere)
        if not {*plan.doomed, *plan.bystanders} <= set(reached):
            raise InputError("Their files have just been imported again. Try once more.")
        hold_uploads([fate.upload for fate in plan.uploads])
        return _carry_out(plan, by)


def _carry_out(plan: Plan, by: User) -> Erasure:
    label, own = plan.subject.label, plan.subject.dataset
    records = {
        dataset: Erasure(
            lab=own.lab, dataset=dataset, created_by=by, notes=plan.consequences(dataset)
        )
        for dataset in plan.doomed
    }
    erasure = records[own]
    removed = {path for fate in plan.uploads for path in fate.remove}
    labels = [one.label for one in chain(*plan.doomed.values())]
    for dataset in plan.bystanders:
        someone_elses = dataset.subjects.filter(label=label).exists()
        _forget_files(dataset, Redactor("" if someone_elses else label, removed))
    for fate in plan.uploads:
        _withdraw(fate, erasure, any(Redactor(one, ()).names(fate.upload.name) for one in labels))
    for dataset, record in records.items():
        if dataset in plan.emptied:
            for subject in plan.doomed[dataset]:
                forget_subject(subject)
            delete_dataset(by, dataset)
            record.dataset = None
        else:
            record.save()
            for subject in plan.doomed[dataset]:
                _take_out(subject, record, removed)
        begin(record)
    return erasure


def _take_out(subject: Subject, erasure: Erasure, removed: set[str]) -> None:
    dataset, label, experiments = subject.dataset, subject.label, results.users_of(subject)
    erasure.doomed += [*_own_files(subject), *forget_in_models(subject)]
    forget_runs(dataset)
    forget_subject(subject)
    paths = Recording.objects.filter(session__subject=subject).values_list("path", flat=True)
    redactor = Redactor(label, {*paths, *removed}, _only_theirs(subject))
    marked = [one for one in experiments if one.subjects != [label]]
    for experiment in experiments:
        results.stop(experiment)
    Experiment.objects.filter(pk__in=[one.pk for one in experiments if one not in marked]).delete()
    subject.delete()
    for experiment in marked:
        results.take_out(experiment, label, redactor)
    _forget_files(dataset, redactor, marked)
    _clean_up(dataset, label)
    erasure.experiments.add(*marked)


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


def _withdraw(fate: Fate, erasure: Erasure, named_for_them: bool) -> None:
    """The upload goes now, so that nobody imports it again. Its file waits for the worker."""
    upload = fate.upload
    done = upload.imports.filter(version__isnull=False)
    archive, paths = stored_names(upload)
    erasure.doomed += [paths] if fate.keep else [paths, archive]
    if fate.keep:
        stem = "recordings" if named_for_them else SUFFIX.sub("", upload.name)
        imports = [str(pk) for pk in done.values_list("pk", flat=True)]
        original = {"file": archive, "name": f"{stem}.zip", "keep": fate.keep, "imports": imports}
        erasure.originals.append(original)
    done.update(upload=None)
    upload.delete()


def _forget_files(dataset: Dataset, redactor: Redactor, marked: Sequence[Experiment] = ()) -> None:
    """What names the subject or their files in previews, layouts and warnings."""
    Inquiry.objects.filter(
        asked__base__in=list(dataset.versions.values_list("pk", flat=True))
    ).delete()
    imports = Import.objects.filter(target=dataset.pk)
    imports.filter(version=None).delete()
    rows: list[Import | DatasetVersion] = [*imports, *dataset.versions.all()]
    for row in rows:
        if str(row.layout.get("subject")).casefold() == redactor.label.casefold():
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
        version.warnings = redactor.sentences(version.warnings)
        version.skipped = redactor.remaining(version.skipped)
        version.save(update_fields=["warnings", "skipped"])


def _clean_up(dataset: Dataset, label: str) -> None:
    """All else in the dataset that counts the subject."""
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
