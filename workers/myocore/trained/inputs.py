"""Finding a model's channels, at its rate, in what it is given."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isclose
from typing import Any, Self

import numpy as np

from myocore.common.documents import Document
from myocore.common.errors import InputError
from myocore.common.ordering import natural_key
from myocore.common.wording import count, listing
from myocore.parts.windows import Array
from myocore.recordings.dataset import Channel
from myocore.recordings.importing.columns import RATE_TOLERANCE, find_column, unit_factor
from myocore.recordings.importing.notices import Notices
from myocore.recordings.importing.samples import GapFiller, assemble
from myocore.recordings.layout import Layout
from myocore.recordings.readers import Column, File, ReadOptions, Table, read
from myocore.recordings.readers.roles import by_name
from myocore.recordings.store import Signal

_OVERRULED_TOLERANCE = 0.1
_NAME_THEM = "Name the columns to use, in the model's order, with --channels."


class FileHabits(Document):
    """How the training files were, so that more files like them are read in the same way."""

    signal: str | None = None
    read: ReadOptions | None = None
    labels: list[int | str] = []
    clocks: list[bool] | None = None
    """For each of their columns, whether it was a time or a counter."""
    overruled_hz: float | None = None
    """The rate that the files state, where the layout knew better."""

    @classmethod
    def of(cls, layout: Layout, example: File | None) -> Self:
        labels = [*layout.label_columns.values(), *layout.part_columns]
        found = cls(signal=layout.signal, read=layout.read, labels=labels)
        if example is None:
            return found
        table = read(example, signal=layout.signal, options=layout.read)
        own, given = table.rate_hz, layout.rate_hz
        overruled = (
            own if own and given and not isclose(own, given, rel_tol=RATE_TOLERANCE) else None
        )
        return found.model_copy(update={"clocks": _clocks(table), "overruled_hz": overruled})


def _clocks(table: Table) -> list[bool]:
    return [column.role in ("time", "counter") for column in table.columns]


def _unnamed(columns: Iterable[Column | Channel]) -> bool:
    return all(column.name.isdecimal() for column in columns)


def _out_of_order(columns: Sequence[Column]) -> bool:
    """Whether they are named alike but for a number, as in ch2, ch1, and do not count up."""
    names = [column.name for column in columns]
    alike = len({re.sub(r"\d+", "", name) for name in names}) == 1
    return alike and names != sorted(names, key=natural_key)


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
        heads = list(getattr(samples, "columns", ()))
        if any(isinstance(head, str) for head in heads):
            table = Table("frame", [by_name(Column(str(h), np.zeros(1))) for h in heads])
            places = {id(column): head for column, head in zip(table.columns, heads, strict=True)}
            samples = samples[
                [places[id(one)] for one in self.columns_in(table, "The table", None)]
            ]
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

    def refuse_rate_of(
        self, table: Table, file: str, rate_hz: float | None, doubt: float = 0.0
    ) -> None:
        own, overruled = table.rate_hz, self.habits.overruled_hz
        if rate_hz is not None or not own:
            self.refuse_rate(rate_hz, file)
        elif not (overruled and isclose(own, overruled, rel_tol=_OVERRULED_TOLERANCE + doubt)):
            self.refuse_rate(own, file, 2 * table.rate_doubt + doubt)

    def stretches(
        self,
        file: File,
        notices: Notices,
        rate_hz: float | None,
        wanted: Sequence[str | int] | None,
    ) -> Iterator[tuple[int, Signal]]:
        """Each unbroken stretch of the used channels, with its first sample's number."""
        table = self.table(file)
        self.refuse_rate_of(table, file.name, rate_hz)
        if not (table.rate_hz or rate_hz):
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

    def table(self, file: File) -> Table:
        """A file of another format than the training files' is read in its own way."""
        try:
            return read(file, signal=self.habits.signal, options=self.habits.read)
        except InputError:
            if not (self.habits.signal or self.habits.read):
                raise
            # Another variable of the file would be another sensor's.
            if (table := read(file)).signals and self.habits.signal:
                raise
            return table

    def factors(self, columns: Sequence[Column], file: str, notices: Notices) -> list[float]:
        return [
            unit_factor(self.channels[at], Channel(one.name, one.unit), file, "the model", notices)
            for at, one in zip(self.used, columns, strict=True)
        ]

    def columns_in(
        self, table: Table, file: str, wanted: Sequence[str | int] | None
    ) -> list[Column]:
        """Those of the used channels: as asked, by name, or else in order."""
        found = [self._asked(table, one, file) for one in wanted or ()] or self._found(table, file)
        if len(set(map(id, found))) < len(found):
            raise InputError("--channels names a column twice.")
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

    def _found(self, table: Table, file: str) -> list[Column]:
        by_names = {column.name.casefold(): column for column in table.columns}
        named = [by_names[key] for name in self.names if (key := name.casefold()) in by_names]
        numbered, alike = _unnamed(self.channels), self._is_alike(table, named)
        if len(named) == len(self.used) and (alike or not numbered):
            return named
        # A label's number means nothing in a file of another shape.
        labels = [
            find_column(table, one)
            for one in self.habits.labels
            if alike or not str(one).isdecimal()
        ]
        signals = [
            c for c in table.columns if c.role == "signal" and all(c is not x for x in labels)
        ]
        if not (numbered or _unnamed(signals)):
            lacks = [name for name in self.names if name.casefold() not in by_names]
            raise InputError(
                f"{file} has no channel {listing(lacks, 6, 'or')}, which the model needs. It has "
                f"{listing([column.name for column in signals], 12) or 'none'}. {_NAME_THEM}"
            )
        if (
            not any(_clocks(table))
            and _unnamed(table.columns)
            and len(table.columns) == len(self.channels)
        ):
            # There is no room for a label, whatever a column looks like.
            signals = table.columns
        own = (
            self.channels
            if len(signals) == len(self.channels)
            else [self.channels[at] for at in self.used]
        )
        if numbered and _out_of_order(signals):
            raise InputError(
                f"{file} has its channels in the order {listing([c.name for c in signals], 12)}, "
                f"and the model knows its own only by their places. {_NAME_THEM}"
            )
        if numbered and len(signals) == len(own):
            # The layout may have listed the training files' columns in another order.
            numbers = [int(channel.name) for channel in own]
            return [signals[sorted(numbers).index(number)] for number in numbers]
        return signals

    def _is_alike(self, table: Table, named: list[Column]) -> bool:
        """Whether its columns stand as those of the training files did."""
        if self.habits.clocks is not None:
            return _clocks(table) == self.habits.clocks
        labels = sum(str(label).isdecimal() for label in self.habits.labels)
        fits = len(table.columns) - sum(_clocks(table)) == len(self.channels) + labels
        return fits and all(column.role not in ("time", "counter") for column in named)

    def _asked(self, table: Table, wanted: str | int, file: str) -> Column:
        if found := find_column(table, wanted):
            return found
        there = listing([column.name for column in table.columns], 12)
        raise InputError(f"{file} has no column '{wanted}'. It has {there}.")
