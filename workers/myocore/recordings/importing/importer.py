"""Reading every file that a layout matches into a store."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import count, listing
from myocore.recordings.dataset import Dataset
from myocore.recordings.importing.columns import Standard
from myocore.recordings.importing.cutting import Cutter, Piece
from myocore.recordings.importing.matching import Match, match_files
from myocore.recordings.importing.notices import Notices
from myocore.recordings.importing.trial_numbering import TrialNumbering
from myocore.recordings.layout import Layout
from myocore.recordings.readers import read
from myocore.recordings.readers.table import Table
from myocore.recordings.sources import Source
from myocore.recordings.store import SignalStore


@dataclass(frozen=True)
class Imported:
    dataset: Dataset
    warnings: list[str]
    skipped: list[str]


class Importer:
    """An import in progress, one file at a time."""

    def __init__(
        self, source: Source, layout: Layout, store: SignalStore, base: Dataset | None = None
    ) -> None:
        self.source, self.layout, self.store = source, layout, store
        self.base = base.recordings if base else ()
        self.standard = base and Standard(
            f"the dataset ({base.recordings[0].path})", base.rate_hz, base.channels
        )
        self.notices = Notices()
        self.numbering = TrialNumbering(self.base)
        self._stored = {old.signal: f"{old.path}, already in the dataset" for old in self.base}
        self._copies: list[str] = []
        self._trials: dict[bytes, str] = {}
        self._repeats: list[str] = []
        self._gestures: set[str] = set()

    def add(self, match: Match, table: Table, watch: Callable[[Piece], None] | None = None) -> None:
        """Take a file's trials. `watch` sees each of its pieces, those without trials too."""
        for warning in table.warnings:
            self.notices.add(warning, match.name)
        cutter = Cutter(match, table, self.layout, self.notices)
        self.standard = self.standard or cutter.standard
        for piece in cutter.pieces(self.standard, empty=watch is not None):
            if watch:
                watch(piece)
            if piece.spans:
                self._keep(piece)
        self._gestures |= cutter.gestures
        if not cutter.gestures:
            self.notices.add("No trial was found in it, so it was left out.", match.name)
        if not cutter.layout.origins("subject"):
            self.notices.add("The layout names no subject, so every trial is of subject 1.")

    def _keep(self, piece: Piece) -> None:
        key = self.store.put(piece.signal)
        if key in self._stored:
            self._copies.append(f"{piece.file} (the same as {self._stored[key]})")
            return
        self._stored[key] = piece.file
        for span in piece.spans:
            samples = np.ascontiguousarray(piece.signal[span.start : span.stop])
            if (digest := hashlib.sha256(samples.data).digest()) not in self._trials:
                self._trials[digest] = piece.file
            elif np.ptp(samples, axis=0).any():
                self._repeats.append(f"{piece.file} (as in {self._trials[digest]})")
        self.numbering.add(
            piece.file, piece.subject, piece.session, key, len(piece.signal), piece.spans
        )

    def warnings(self) -> list[str]:
        warnings = self.notices.sentences()
        if self._copies:
            warnings.append(
                "Left out copies, which would put the same samples in training and test: "
                f"{listing(self._copies, 3)}."
            )
        if self._repeats:
            warnings.append(
                f"{count(len(self._repeats), 'trial repeats', 'trials repeat')} another sample for "
                f"sample, which raises scores falsely: {listing(dict.fromkeys(self._repeats), 3)}."
            )
        return warnings

    def finish(self) -> tuple[Dataset, list[str]]:
        if self.standard is None or not self.numbering.recordings:
            raise self._nothing_new()
        warnings = self.warnings() + self.numbering.warnings()
        ignored = self.layout.ignore_gestures or ()
        if absent := [f"'{label}'" for label in ignored if label.casefold() not in self._gestures]:
            warnings.append(f"'ignore_gestures' lists {listing(absent)}, which no file has.")
        recordings = (*self.base, *self.numbering.recordings)
        return Dataset(self.standard.rate_hz, self.standard.channels, recordings), warnings

    def _nothing_new(self) -> InputError:
        if self._copies:
            return InputError(
                f"There is nothing new to add: {listing(self._copies, 3)}. Choose other files."
            )
        if self._gestures:
            return InputError(
                f"No trial is left in {self.source.name}: 'ignore_gestures' leaves out every "
                f"gesture ({listing(sorted(self._gestures))}). Take some off that list.",
                "ignore_gestures",
            )
        key = "segment" if self.layout.segment else "gesture_from"
        return InputError(f"No trial was found in {self.source.name}. Check '{key}'.", key)


def import_source(
    source: Source,
    layout: Layout,
    store: SignalStore,
    *,
    base: Dataset | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Imported:
    """The source's trials, after those of `base`. `progress` hears files done and files in all."""
    matches = match_files(source.names, layout, source.unfetched)
    importer = Importer(source, layout, store, base)
    for done, match in enumerate(matches.files, 1):
        with source.file(match.name) as file:
            importer.add(match, read(file, signal=layout.signal, options=layout.read))
        if progress:
            progress(done, len(matches.files))
    dataset, warnings = importer.finish()
    return Imported(dataset, matches.warnings + warnings, matches.skipped)
