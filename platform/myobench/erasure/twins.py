"""Finding a subject's recordings in the lab's other datasets and uploads, whatever their names."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from myobench.datasets.indexing import digests_in, file_of, fingerprints_of, index_recordings
from myobench.datasets.models import Dataset, Recording, Subject, Upload
from myocore.recordings.fingerprints import Marks, joined, matches, position_marks
from myocore.recordings.layout import Layout


@dataclass(frozen=True)
class Twin:
    """Another subject who is the same person, in whole or in part."""

    subject: Subject
    matching: int
    """Recordings. With none, they have the same label in the same collection of files."""
    recordings: int
    mixed: bool
    """Their other recordings may be other people's: their layout names no subject, their dataset
    has the person under another label, or another dataset has them as several subjects."""


class LabIndex:
    def __init__(self, dataset: Dataset) -> None:
        lab = dataset.lab_id
        index_recordings(dataset__lab=lab)
        everyone = Subject.objects.filter(dataset__lab=lab).select_related("dataset")
        self._subjects = list(everyone.order_by("pk"))
        self._digests = {upload: digests_in(upload) for upload in Upload.objects.filter(lab=lab)}
        self._marks: dict[int, list[Marks]] = defaultdict(list)
        self._files: dict[int, set[str]] = defaultdict(set)
        self._paths: dict[int, set[str]] = defaultdict(set)
        for one in Dataset.objects.filter(lab=lab):
            for row, placed in fingerprints_of(
                Recording.objects.filter(session__subject__dataset=one)
            ):
                whose, own = row.session.subject_id, placed["mark"].copy()
                if row.source:
                    own = np.concatenate([own, position_marks(row.source, 0, 0)])
                    self._files[whose].add(file_of(row.source))
                self._marks[whose].append(own)
                self._paths[whose].add(row.path)

    def files_of(self, subjects: Iterable[Subject]) -> dict[Upload, set[str]]:
        """The uploads that hold a file of theirs, each with the paths that it has there."""
        theirs = {digest for subject in subjects for digest in self._files[subject.pk]}
        found = {
            upload: {path for path, digest in digests.items() if digest in theirs}
            for upload, digests in self._digests.items()
        }
        return {upload: paths for upload, paths in found.items() if paths}

    def twins(self, subject: Subject) -> list[Twin]:
        """A twin may have further recordings, which lead to further twins."""
        found: dict[Subject, Twin] = {}
        leads = [subject]
        while leads:
            known, namesakes = self._known(leads), self._namesakes(leads)
            leads = []
            for one in self._subjects:
                if one == subject or one in found:
                    continue
                if (matching := self._matching(one, known)) or one in namesakes:
                    mixed = self._mixed(one, matching, [subject, *found])
                    found[one] = Twin(one, matching, len(self._marks[one.pk]), mixed)
                    leads += [] if mixed else [one]
        return list(found.values())

    def _mixed(self, twin: Subject, matching: int, person: list[Subject]) -> bool:
        if matching == len(self._marks[twin.pk]):
            return False
        if not all(_origins(twin)) or twin.dataset_id in {one.dataset_id for one in person}:
            return True
        known = self._known([twin])
        others = (one for one in self._subjects if one.dataset_id != twin.dataset_id)
        met = Counter(one.dataset_id for one in others if self._matching(one, known))
        return max(met.values(), default=0) > 1

    def datasets_sharing(self, dataset: Dataset) -> list[Dataset]:
        known = self._known(one for one in self._subjects if one.dataset_id == dataset.pk)
        others = (one for one in self._subjects if one.dataset_id != dataset.pk)
        return list(dict.fromkeys(one.dataset for one in others if self._matching(one, known)))

    def _known(self, subjects: Iterable[Subject]) -> Marks:
        return joined(marks for subject in subjects for marks in self._marks[subject.pk])

    def _matching(self, subject: Subject, known: Marks) -> int:
        return sum(matches(marks, known) for marks in self._marks[subject.pk])

    def _namesakes(self, leads: list[Subject]) -> set[Subject]:
        """Two datasets may each take another day from one archive. A label counts only if it was
        read from the paths, and if the lead's files have the same paths there: a layout that names
        no subject calls everyone 1, and a copy may have been numbered anew."""
        found: set[Subject] = set()
        for lead in filter(_named_by_path, leads):
            own = self._paths[lead.pk]
            same = [
                upload
                for upload, paths in self.files_of([lead]).items()
                if not _tails(paths).isdisjoint(own) or not _tails(own).isdisjoint(paths)
            ]
            made = Subject.objects.filter(dataset__versions__made_by__upload__in=same)
            found.update(filter(_named_by_path, made.filter(label=lead.label)))
        return found


def _tails(paths: set[str]) -> set[str]:
    """An archive may hold its files in a folder, or not."""
    return paths | {path.partition("/")[2] for path in paths}


def _origins(subject: Subject) -> list[list[str]]:
    """For each version of their dataset, the keys of its layout that name the subjects."""
    layouts = subject.dataset.versions.values_list("layout", flat=True)
    return [Layout.parse(layout).origins("subject") for layout in layouts]


def _named_by_path(subject: Subject) -> bool:
    return any("path" in keys for keys in _origins(subject))
