"""The part of an import that needs one file alone, and so can run on any core."""

import hashlib
import tempfile
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np

from myocore.common.errors import InputError
from myocore.common.helper_pool import HelperLost, Helpers
from myocore.common.scratch import scratch_folder
from myocore.recordings.importing.columns import Standard
from myocore.recordings.importing.cutting import Cutter, Piece
from myocore.recordings.importing.marked_trials import Span
from myocore.recordings.importing.matching import Match
from myocore.recordings.importing.notices import Notices
from myocore.recordings.layout import Layout
from myocore.recordings.readers import Table, read
from myocore.recordings.sources import Source, open_source
from myocore.recordings.store import FolderStore, NoStore, SignalStore

HELPER_SECONDS = 1.5
"""The reading that makes a helper worth its start."""
_FILE_SECONDS, _BYTES_A_SECOND = 0.003, 80e6


@dataclass(frozen=True)
class StoredPiece:
    subject: str
    session: str
    key: str
    samples: int
    spans: list[Span]
    digests: list[bytes]
    """Of the samples of each span that is not flat."""
    fixed: list[dict[int, float]]
    """For each span, the value of each channel that never changes in it."""


@dataclass(frozen=True)
class ImportedFile:
    name: str
    standard: Standard
    pieces: list[StoredPiece]
    gestures: set[str]
    """All its labels, the ignored ones included."""
    notices: Notices
    rate_hz: float
    """Its own, which may differ a little from the standard's."""
    movements_before: int | None
    """In a Ninapro file that is labelled within its exercise: the movements of earlier ones."""


def import_table(
    match: Match,
    table: Table,
    layout: Layout,
    standard: Standard | None,
    store: SignalStore,
    watch: Callable[[Piece], None] | None = None,
) -> ImportedFile:
    """With no `standard` the file sets its own. `watch` sees pieces without trials too."""
    notices, pieces = Notices(), []
    for warning in table.warnings:
        notices.add(warning, match.name)
    cutter = Cutter(match, table, layout, notices, standard)
    standard = standard or cutter.standard
    for piece in cutter.pieces(standard, empty=watch is not None):
        if watch:
            watch(piece)
        if piece.spans:
            pieces.append(_stored(piece, store))
    if not cutter.gestures:
        notices.add("No trial was found in it, so it was left out.", match.name)
    if not cutter.layout.origins("subject"):
        notices.add("The layout names no subject, so every trial is of subject 1.")
    return ImportedFile(
        match.name,
        standard,
        pieces,
        cutter.gestures,
        notices,
        cutter.standard.rate_hz,
        cutter.movements_before,
    )


def _stored(piece: Piece, store: SignalStore) -> StoredPiece:
    key = store.put(piece.signal)
    trials = (np.ascontiguousarray(piece.signal[span.start : span.stop]) for span in piece.spans)
    digests = [hashlib.sha256(x.data).digest() for x in trials if _varies(x)]
    fixed = [_fixed(piece.signal[span.start : span.stop]) for span in piece.spans]
    where = piece.subject, piece.session
    return StoredPiece(*where, key, len(piece.signal), piece.spans, digests, fixed)


def _fixed(samples: np.ndarray) -> dict[int, float]:
    likely = np.flatnonzero(np.ptp(samples[:: len(samples) // 16 + 1], axis=0) == 0).tolist()
    return {at: float(samples[0, at]) for at in likely if not np.ptp(samples[:, at])}


def _varies(samples: np.ndarray) -> bool:
    return bool(np.ptp(samples[:16], axis=0).any() or np.ptp(samples, axis=0).any())


def import_file(
    source: Source, match: Match, layout: Layout, standard: Standard | None, store: SignalStore
) -> ImportedFile | InputError:
    """An error is given back, so that the files after it are still read."""
    try:
        with source.file(match.name) as file:
            table = read(file, signal=layout.signal, options=layout.read)
            return import_table(match, table, layout, standard, store)
    except InputError as error:
        return InputError(str(error), error.field, error.fix)


def import_files(
    source: Source,
    matches: Sequence[Match],
    layout: Layout,
    standard: Standard,
    store: SignalStore,
    jobs: int,
) -> Generator[ImportedFile | InputError, None, None]:
    """In their order, and read on up to `jobs` cores. Close it if it is not read to its end."""
    seconds = sum(_FILE_SECONDS + source.size(one.name) / _BYTES_A_SECOND for one in matches)
    if (helpers := min(jobs, len(matches), int(seconds / HELPER_SECONDS))) < 2:
        yield from (import_file(source, match, layout, standard, store) for match in matches)
        return
    with scratch_folder() as scratch:
        # Any other store may need this process's settings, so helpers leave their signals here.
        spare = FolderStore(scratch / "signals")
        folder = store if isinstance(store, FolderStore | NoStore) else spare
        place = source.shared_path(), source.name, str(scratch)
        moved = set()
        with Helpers(helpers, __name__) as pool:
            answers = pool.map(partial(_help, place, layout, standard, folder), matches)
            for match in matches:
                try:
                    file = next(answers)
                except HelperLost as error:
                    raise HelperLost(f"{match.name} could not be read. {error}") from None
                pieces = [] if isinstance(file, InputError) or folder is store else file.pieces
                for key in (piece.key for piece in pieces):
                    if key not in moved:
                        moved.add(store.put(spare.get(key)))
                    spare.path(key).unlink(missing_ok=True)
                yield file


def _help(
    place: tuple[Path, str, str],
    layout: Layout,
    standard: Standard,
    store: SignalStore,
    match: Match,
) -> ImportedFile | InputError:
    return import_file(_opened(*place)[0], match, layout, standard, store)


@cache
def _opened(path: Path, name: str, scratch: str) -> tuple[Source, ExitStack]:
    """In a helper. It stays open until the helper is ended, and the parent clears up after it."""
    tempfile.tempdir, stack = scratch, ExitStack()
    return stack.enter_context(open_source(path, name)), stack
