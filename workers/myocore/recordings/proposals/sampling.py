"""What a few files show of the rest."""

import time
from dataclasses import dataclass, replace

import numpy as np

from myocore.common.errors import InputError
from myocore.recordings.importing.file_heads import read_head, spread
from myocore.recordings.proposals.parts import Slot
from myocore.recordings.readers import ReadOptions, Table
from myocore.recordings.sources import Source
from myocore.recordings.store import Signal

_FILES = 10
_MAX_VALUES_KEPT = 4_000_000
_GRID = 4


@dataclass(frozen=True)
class Sampler:
    source: Source
    signal: str | None
    options: ReadOptions | None

    def table(self, name: str) -> Table:
        """A copy that outlives the file: its labels whole, and the start of its signals."""
        with read_head(self.source, name, self.signal, self.options) as table:
            rows = _MAX_VALUES_KEPT // max(len(table.columns), 1)
            columns = [
                replace(c, values=np.array(c.values[: None if c.role == "label" else rows]))
                for c in table.columns
            ]
            return replace(table, columns=columns)

    def tables(self, names: list[str], seconds: float) -> tuple[dict[str, Table], list[str]]:
        """Some of the files, and why others could not be read."""
        deadline, tables, errors = time.monotonic() + seconds, {}, []
        for name in spread(names)[:_FILES]:
            try:
                tables[name] = self.table(name)
            except InputError as error:
                errors.append(error)
            # Files unlike the first are the point, and that one also pays for loading libraries.
            if len(tables) > 2 and time.monotonic() > deadline:
                break
            if tables and time.monotonic() > deadline + seconds:
                break
        if not tables:
            raise errors[0]
        return tables, [str(error) for error in errors[:2]]

    def alike_by(
        self, paths: list[str], pair: list[Slot], fixed: list[Slot], columns: list[int]
    ) -> Slot | None:
        """Which of two parts sets the pattern of loudness over channels, as a gesture does."""
        cells = {
            (pair[0].values[row], pair[1].values[row]): path
            for row, path in enumerate(paths)
            if all(slot.values[row] == slot.values[0] for slot in fixed)
        }
        ones, others = ([*dict.fromkeys(side)][:_GRID] for side in zip(*cells, strict=True))
        names = [cells.get((one, other), "") for one in ones for other in others]
        if min(len(ones), len(others)) < 2 or "" in names:
            return None
        deadline, patterns = time.monotonic() + 2, []
        for name in names:
            try:
                signal = stacked(self.table(name), columns)
            except (InputError, IndexError):
                return None
            if time.monotonic() > deadline:
                return None
            loudness = np.sqrt(np.mean(signal**2, axis=0))
            patterns.append(np.log(np.r_[loudness, signal.std(axis=0)] + 1e-30))
        grid = np.reshape(patterns, (len(ones), len(others), -1))
        spreads = [grid.mean(axis=1 - axis).var(axis=0, ddof=1).sum() for axis in (0, 1)]
        return pair[int(np.argmax(spreads))] if max(spreads) > 4 * min(spreads) else None


def stacked(table: Table, places: list[int]) -> Signal:
    """Those columns as samples by channels, without the rows that have gaps."""
    rows = min(len(table.columns[place].values) for place in places)
    signal = np.column_stack([table.columns[place].values[:rows] for place in places]).astype(float)
    return signal[np.isfinite(signal).all(axis=1)]
