"""Uploads and signals that are held to their lab's quota."""

from collections.abc import Sequence
from pathlib import Path

from django.core.files.storage import default_storage

from myobench.accounts.models import Lab
from myobench.api.errors import NoRoom
from myobench.datasets.models import Dataset, Import, Upload
from myobench.datasets.signals import StoredSignals
from myobench.datasets.uploads import delete_uploads, store_upload
from myobench.quotas.room import Room, admitting, amount, limited_room, require_room
from myocore.recordings.store import Signal, signal_key

_MOST_UNCHECKED = 64_000_000


def receive_upload(
    lab: Lab, files: Sequence[tuple[str, Path]], dataset: Dataset | None = None
) -> Upload:
    """`store_upload`, for files that a user sends."""
    require_room(lab.pk, sum(path.stat().st_size for _, path in files))
    upload = store_upload(lab, files, dataset)
    # Others may have taken the room while it was copied. Whoever finds the lab too full gives up.
    with admitting(lab.pk):
        room = limited_room(lab.pk)
        if room is None or room.used <= (room.limit or 0):
            return upload
        delete_uploads(Upload.objects.filter(pk=upload.pk))
    without = Room(room.limit, room.parts | {"uploads": room.parts["uploads"] - upload.size})
    raise without.too_small_for(upload.size)


class Overflow(Exception):
    """It is no InputError, which an import would take for the fault of one file."""

    def __init__(self, refusal: NoRoom) -> None:
        self.refusal = refusal


class MeteredSignals(StoredSignals):
    """An import's store. A small archive can hold signals of any size."""

    def __init__(self, job: Import) -> None:
        super().__init__(job.target)
        self._lab, self._stored, self._unchecked = job.lab_id, 0, 0

    def put(self, signal: Signal) -> str:
        if signal.nbytes > self._unchecked:
            room = limited_room(self._lab)
            if room and not room.fits(signal.nbytes):
                if default_storage.exists(self.name(key := signal_key(signal))):
                    return key
                raise Overflow(self._refusal(room, signal.nbytes))
            # Only a part of the room, since the lab's other work may be filling it too.
            self._unchecked = (
                min(_MOST_UNCHECKED, (room.free or 0) // 8) if room else _MOST_UNCHECKED
            )
        self._unchecked -= signal.nbytes
        self._stored += signal.nbytes
        return super().put(signal)

    def _refusal(self, room: Room, size: int) -> NoRoom:
        """With the room as it is once the failed import has been cleared away."""
        before = Room(room.limit, room.parts | {"signals": room.parts["signals"] - self._stored})
        return before.refusal(
            f"The signals in these files need at least {amount(self._stored + size)}"
        )
