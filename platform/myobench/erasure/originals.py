"""The uploaded archives. Of each, only what is known to be other people's alone is kept."""

import tempfile
import zipfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from django.db.models import QuerySet

from myobench.accounts.models import Lab
from myobench.datasets.indexing import added_by
from myobench.datasets.models import DatasetVersion, Recording, Subject, Upload
from myobench.datasets.uploads import paths_in, store_upload, unused
from myobench.erasure.guard import uploads_of
from myobench.erasure.twins import Twin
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


def fates(
    doomed: list[Subject], twins: list[Twin], held: Mapping[Upload, set[str]], everywhere: bool
) -> list[Fate]:
    """What becomes of each upload that may hold something of the subjects'.

    `held` has the paths of the files that are known by their bytes to be theirs.
    """
    person = {one.pk for one in doomed} | {twin.subject.pk for twin in twins if not twin.mixed}
    unclear = {twin.subject.pk for twin in twins} - person
    uploads = dict.fromkeys(upload for one in doomed for upload in uploads_of(one.dataset))
    theirs = Recording.objects.filter(session__subject__in=doomed).values_list("path", flat=True)
    waiting, names = [], set(theirs)
    for upload in unused(doomed[0].dataset.lab.uploads.exclude(pk__in=[u.pk for u in uploads])):
        if names.intersection(paths := paths_in(upload)) or upload in held:
            why = "An upload that was never imported is deleted, since it holds their files."
            waiting.append(Fate(upload, [], paths, why))
    if everywhere:
        uploads |= dict.fromkeys(u for u in held if u not in [one.upload for one in waiting])
    found = (_fate(upload, person, unclear, held.get(upload, set())) for upload in uploads)
    return [fate for fate in found if fate.remove] + waiting


def _fate(upload: Upload, person: set[int], unclear: set[int], held: set[str]) -> Fate:
    possibly_theirs = person | unclear

    def by_owner(recordings: Iterable[QuerySet[Recording]]) -> tuple[set[str], set[str]]:
        rows = [row for some in recordings for row in some.values_list("path", "session__subject")]
        others = {path for path, whose in rows if whose not in possibly_theirs}
        return {path for path, whose in rows if whose in person}, others

    versions, paths = DatasetVersion.objects.filter(made_by__upload=upload), paths_in(upload)
    own, foreign = by_owner(map(added_by, versions))
    if (own := own | held) & foreign:
        why = "An upload is deleted whole, since a file in it holds others' recordings too."
        return Fate(upload, [], paths, why)
    # Files that were sent again gave no recording. A name may also stand for different people.
    again = Recording.objects.filter(session__subject__dataset__in=versions.values("dataset"))
    theirs, others = by_owner([again])
    keep = _with_companions(paths, (foreign | (others - theirs)) - own)
    remove = [path for path in paths if path not in keep]
    return Fate(upload, sorted(keep), remove, _note(keep, remove, own))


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
