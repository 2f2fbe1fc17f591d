"""The uploaded archives. Of each, only what is known to be other people's alone is kept."""

import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from myobench.accounts.models import Lab
from myobench.datasets.models import Recording, Subject, Upload
from myobench.datasets.uploads import paths_in, store_upload, unused
from myobench.erasure.guard import uploads_of
from myobench.infrastructure import storage
from myocore.common.wording import count
from myocore.recordings.readers import readable
from myocore.recordings.sources import open_source


@dataclass(frozen=True)
class Fate:
    upload: Upload
    keep: list[str]
    remove: list[str]
    note: str


def fates(subject: Subject) -> list[Fate]:
    """What becomes of each upload that may hold something of the subject's."""
    dataset = subject.dataset
    recordings = Recording.objects.filter(session__subject__dataset=dataset)
    theirs = set(recordings.filter(session__subject=subject).values_list("path", flat=True))
    others = set(recordings.exclude(session__subject=subject).values_list("path", flat=True))
    found = []
    for upload in uploads_of(dataset):
        own, foreign = _imported_from(upload, subject)
        paths = paths_in(upload)
        if own & foreign:
            why = "An upload is deleted whole, since a file in it holds others' recordings too."
            found.append(Fate(upload, [], paths, why))
            continue
        # A name may stand for different people in different uploads.
        keep = _with_companions(paths, foreign | (others - theirs)) if own | foreign else set()
        if remove := [path for path in paths if path not in keep]:
            found.append(Fate(upload, sorted(keep), remove, _note(keep, remove, own)))
    waiting = unused(dataset.lab.uploads.exclude(pk__in=uploads_of(dataset)))
    for upload in waiting:
        if theirs.intersection(paths := paths_in(upload)):
            why = "An upload that was never imported is deleted, since it lists their files."
            found.append(Fate(upload, [], paths, why))
    return found


def _imported_from(upload: Upload, subject: Subject) -> tuple[set[str], set[str]]:
    """The upload's files that gave recordings of the subject, and those that gave others'."""
    own: set[str] = set()
    foreign: set[str] = set()
    for version in subject.dataset.versions.filter(made_by__upload=upload):
        earlier = subject.dataset.versions.filter(number__lt=version.number)
        added = version.recordings.exclude(pk__in=Recording.objects.filter(versions__in=earlier))
        for path, whose in added.values_list("path", "session__subject"):
            (own if whose == subject.pk else foreign).add(path)
    return own, foreign


def _with_companions(paths: list[str], wanted: set[str]) -> set[str]:
    """Some formats have a header and samples in two files of one name."""
    stems, among = {PurePosixPath(path).with_suffix("") for path in wanted}, set(paths)
    beside = (path for path in paths if PurePosixPath(path).with_suffix("") in stems)
    return {path for path in beside if path in wanted or not readable(path, among)}


def _note(keep: set[str], remove: list[str], own: set[str]) -> str:
    if not keep:
        return "An upload is deleted whole, since nothing in it is known to be someone else's."
    parts = [f"{count(len(own), 'file')} of theirs"] if own else []
    if unknown := len(remove) - len(own):
        parts.append(f"{count(unknown, 'file')} that gave no recording and could be about them")
    return f"An upload is packed again without {', and '.join(parts)}."


def repack(lab: Lab, file: str, name: str, keep: list[str], step: Callable[[], None]) -> Upload:
    """A new upload: a zip of some of a stored archive's files, under the paths that they had."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        storage.local_file(file) as original,
        open_source(original, name) as source,
    ):
        packed = Path(scratch, "packed")
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for path in keep:
                step()
                with source.file(path) as kept:
                    archive.write(kept.path, path)
        return store_upload(lab, [(name, packed)])
