"""Finding a model's channels, at its rate, in what it is given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isclose
from typing import Any, Self

import numpy as np

from myocore.common.documents import Document
from myocore.common.errors import InputError
from myocore.common.wording import count, listing
from myocore.parts.windows import Array
from myocore.recordings.dataset import Channel
from myocore.recordings.importing.columns import RATE_TOLERANCE, find_column, unit_factor
from myocore.recordings.importing.notices import Notices
from myocore.recordings.importing.samples import GapFiller, assemble
from myocore.recordings.layout import Layout
from myocore.recordings.readers import Column, File, ReadOptions, Table, read
from myocore.recordings.store import Signal

_OVERRULED_TOLERANCE = 0.1
_NAME_THEM = "Name the columns to use, in the model's order, with --channels."


class FileHabits(Document):
    """How the training files were, so that more files like them are read in the same way."""

    signal: str | None = None
    read: ReadOptions | None = None
    labels: list[int | str] = []
    columns: int | None = None
    overruled_hz: float | None = None
    """The rate that the files state, where the layout knew better."""

    @classmethod
    def of(cls, layout: Layout, example: File | None) -> Self:
        labels = [*layout.label_columns.values(), *layout.part_columns]
        found = cls(signal=layout.signal, read=layout.read, labels=labels)
        if example is None:
            return found
        table = read(example, signal=layout.signal, options=layout.read)
        overruled = table.rate_hz if layout.rate_hz else None
        return found.model_copy(update={"columns": len(table.columns), "overruled_hz": overruled})


@dataclass(frozen=True)
class Inputs:
    rate_hz: float
    channels: tuple[Channel, ...]
    """All those of the training data."""
    used: tuple[int, ...]
    habits: FileHabits

    @property
    def names(self) -> list[str]:
        """Of the channels that are used."""
        return [self.channels[at].name for at in self.used]

    @property
    def _expected(self) -> str:
        some = f"{count(len(self.used), 'channel')} ({listing(self.names, 12)})"
        return some + f", or all {len(self.channels)} that were recorded" * self._selects

    @property
    def _selects(self) -> bool:
        return len(self.used) < len(self.channels)

    def checked(self, samples: Any) -> Array:
        """An array of samples by channels, as the used channels alone."""
        try:
            x = np.asarray(samples, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError(
                "Samples must be an array of numbers, a row for each sample."
            ) from None
        if not x.size:
            return np.empty((0, len(self.used)))
        if x.ndim == 1:
            x = x[:, None] if len(self.channels) == 1 else x[None]
        if x.ndim != 2 or x.shape[1] not in (len(self.channels), len(self.used)):
            raise InputError(
                f"The model takes samples by {self._expected}, and was given an array of shape "
                f"{x.shape}."
            )
        x = x[:, self.used] if self._selects and x.shape[1] == len(self.channels) else x
        if not np.isfinite(x).all():
            row, at = np.argwhere(~np.isfinite(x))[0]
            raise InputError(f"Row {row} of channel '{self.names[at]}' is not a finite number.")
        return x

    def refuse_rate(self, rate_hz: float | None, what: str, doubt: float = 0.0) -> None:
        if rate_hz is not None and not isclose(
            rate_hz, self.rate_hz, rel_tol=RATE_TOLERANCE + doubt
        ):
            raise InputError(
                f"{what} is sampled at {rate_hz:g} Hz, and the model was trained at "
                f"{self.rate_hz:g} Hz. Record at that rate, or train a model at this one. If the "
                "rate is misstated, give the true one with --rate."
            )

    def stretches(
        self,
        file: File,
        notices: Notices,
        rate_hz: float | None,
        wanted: Sequence[str | int] | None,
    ) -> Iterator[tuple[int, Signal]]:
        """Each unbroken stretch of the used channels, with its first sample's number."""
        table = self._table(file)
        own, overruled = table.rate_hz, self.habits.overruled_hz
        if rate_hz is not None or not own:
            self.refuse_rate(rate_hz, file.name)
        elif not (overruled and isclose(own, overruled, rel_tol=_OVERRULED_TOLERANCE)):
            self.refuse_rate(own, file.name, 2 * table.rate_doubt)
        if not (own or rate_hz):
            notices.add(
                f"It states no rate, so the model's {self.rate_hz:g} Hz is assumed.", file.name
            )
        for warning in table.warnings:
            notices.add(warning, file.name)
        columns = self.columns_in(table, file.name, wanted)
        factors = self.factors(columns, file.name, notices)
        samples = min(len(column.values) for column in columns)
        gaps = GapFiller(file.name, table, columns, self.rate_hz)
        for start, stop in pairwise(
            sorted({0, samples, *(b for b in table.breaks if b < samples)})
        ):
            gaps.fill(signal := assemble(columns, factors, start, stop), start, notices)
            yield start, signal

    def _table(self, file: File) -> Table:
        try:
            return read(file, signal=self.habits.signal, options=self.habits.read)
        except InputError:
            if not (self.habits.signal or self.habits.read):
                raise
            return read(file)

    def factors(self, columns: Sequence[Column], file: str, notices: Notices) -> list[float]:
        return [
            unit_factor(self.channels[at], Channel(one.name, one.unit), file, "the model", notices)
            for at, one in zip(self.used, columns, strict=True)
        ]

    def columns_in(
        self, table: Table, file: str, wanted: Sequence[str | int] | None
    ) -> list[Column]:
        """Those of the used channels: as asked, by name, or else in order."""
        labels = [find_column(table, label) for label in self.habits.labels]
        unnamed = all(column.name.isdecimal() for column in table.columns)
        alike = len(table.columns) == self.habits.columns
        if unnamed and not alike and len(table.columns) in (len(self.channels), len(self.used)):
            # There is no room for a label or a clock, whatever a column looks like.
            labels, signals = [], table.columns
        else:
            signals = [c for c in table.columns if c.role == "signal"]
            signals = [c for c in signals if not any(c is label for label in labels)]
        by_name = {column.name.casefold(): column for column in table.columns}
        named = [by_name[key] for name in self.names if (key := name.casefold()) in by_name]
        numbered = all(channel.name.isdecimal() for channel in self.channels)
        if wanted:
            found = [self._asked(table, one, file) for one in wanted]
        elif len(named) == len(self.used) and (alike or not numbered):
            found = named
        elif numbered or all(column.name.isdecimal() for column in signals):
            found = signals
        else:
            lacks = [name for name in self.names if name.casefold() not in by_name]
            raise InputError(
                f"{file} has no channel {listing(lacks, 6, 'or')}, which the model needs. It has "
                f"{listing([column.name for column in signals], 12) or 'none'}. {_NAME_THEM}"
            )
        if len(found) not in (len(self.channels), len(self.used)):
            has = (
                f"--channels names {len(found)}"
                if wanted
                else f"{file} has {count(len(found), 'channel')}"
            )
            raise InputError(f"{has}, and the model takes {self._expected}. {_NAME_THEM}")
        found = [found[at] for at in self.used] if len(found) > len(self.used) else found
        if words := next((column for column in found if column.words is not None), None):
            raise InputError(f"{file}: column '{words.name}' holds words, and not samples.")
        return found

    def _asked(self, table: Table, wanted: str | int, file: str) -> Column:
        if found := find_column(table, wanted):
            return found
        there = listing([column.name for column in table.columns], 12)
        raise InputError(f"{file} has no column '{wanted}'. It has {there}.")
