"""Layouts that a lab has used before."""

from dataclasses import dataclass

from myobench.datasets.models import DatasetVersion, Upload
from myobench.datasets.uploads import paths_in
from myocore.common.errors import InputError
from myocore.recordings.importing import match_files
from myocore.recordings.layout import Layout

_VERSIONS_TRIED = 100
_PATHS_TRIED = 200
_OFFERED = 6


@dataclass(frozen=True)
class SavedLayout:
    """`share` is how much of the upload it matches, judged by a sample of the paths."""

    version: DatasetVersion
    layout: Layout
    share: float


def saved_layouts(upload: Upload) -> list[SavedLayout]:
    """Those that match the upload: first the ones of the dataset that it is for, then the best."""
    paths = paths_in(upload)
    if len(paths) > _PATHS_TRIED:
        # Runs of neighbours, since some formats are known only by the file beside them.
        step = len(paths) // (_PATHS_TRIED // 10)
        paths = [path for start in range(0, len(paths), step) for path in paths[start : start + 10]]
    versions = (
        DatasetVersion.objects.filter(dataset__lab=upload.lab_id)
        .select_related("dataset")
        .only("number", "layout", "dataset__name")
        .order_by("-created_at")
    )
    own = versions.filter(dataset=upload.dataset_id)[:_OFFERED]
    found, seen = [], []
    for version in [*own, *versions[:_VERSIONS_TRIED]]:
        if version.layout not in seen:
            seen.append(version.layout)
            try:
                layout = Layout.parse(version.layout)
                share = len(match_files(paths, layout).files) / len(paths)
            except InputError:
                continue
            found.append(SavedLayout(version, layout, share))
    found.sort(key=lambda one: (one.version.dataset_id != upload.dataset_id, -one.share))
    return found[:_OFFERED]
