"""Which of a file's columns are its channels, and how they line up with other files'."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import isclose

from myocore.common.errors import InputError, unknown
from myocore.common.wording import count, listing
from myocore.recordings.dataset import Channel, Kind
from myocore.recordings.importing.notices import Notices
from myocore.recordings.layout import Layout
from myocore.recordings.readers.spill import blocks
from myocore.recordings.readers.table import Column, Table

# Rates worked out from time stamps differ a little from file to file.
RATE_TOLERANCE = 0.01
_VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "μv": 1e-6, "nv": 1e-9}


def find_column(table: Table, wanted: int | str) -> Column | None:
    if isinstance(wanted, str):
        for fold in (str, lambda name: name.strip().casefold()):
            for column in table.columns:
                if fold(column.name) == fold(wanted):
                    return column
        if not (wanted.isdecimal() and len(wanted) < 6):
            return None
    return table.columns[int(wanted) - 1] if 0 < int(wanted) <= len(table.columns) else None


def column(table: Table, wanted: int | str, file: str, key: str) -> Column:
    if found := find_column(table, wanted):
        return found
    if isinstance(wanted, int):
        raise InputError(
            f"{file} has {count(len(table.columns), 'column')}, but '{key}' asks for column "
            f"{wanted}. Correct '{key}', or leave the file out.",
            key,
        )
    error = unknown("column", wanted, (column.name for column in table.columns))
    raise InputError(f"{file}: {error}", key)


def choose_channels(
    table: Table, layout: Layout, file: str, labels: list[Column], usual: Sequence[Channel] = ()
) -> list[Column]:
    """A `usual` channel of the dataset stays one, even if in this file it looks like a label."""
    taken, known = {id(label) for label in labels}, {channel.name for channel in usual}
    if layout.channels is None:
        chosen = [c for c in table.columns if c.role == "signal" and id(c) not in taken]
        named = [c for c in table.columns if c.name in known and c.words is None]
        if len(named) == len(known) > len(chosen) and all(c.name in known for c in chosen):
            chosen = named
        # Nor does a label become one in a file where it never changes.
        if len(named) == len(known) and all(c.name in known or _is_flat(c) for c in chosen):
            chosen = [c for c in chosen if c.name in known] or chosen
    else:
        chosen = [column(table, wanted, file, "channels") for wanted in layout.channels]
    for channel in chosen:
        if id(channel) in taken:
            raise InputError(
                f"{file}: column '{channel.name}' is a channel and also a label, or taken twice. "
                "A label among the channels gives the answer away. Take it out of 'channels'.",
                "channels",
            )
        if channel.words is not None:
            raise InputError(
                f"{file}: column '{channel.name}' holds words, such as '{channel.words[0]:.40}', "
                "so it cannot be a channel. Correct it, or list the others under 'channels'.",
                "channels",
            )
        taken.add(id(channel))
    if not chosen:
        raise InputError(f"{file} has no signal columns. Name them under 'channels'.", "channels")
    return chosen


def _is_flat(column: Column) -> bool:
    return not any((part != column.values[0]).any() for part in blocks(column.values))


def describe(chosen: list[Column], table: Table, layout: Layout, file: str) -> tuple[Channel, ...]:
    """Channels with distinct names, of the kind that the layout, or else the file, gives."""
    kinds: dict[int, Kind] = {}
    if isinstance(layout.kinds, dict):
        for kind, columns in layout.kinds.items():
            kinds |= {id(column(table, wanted, file, "kinds")): kind for wanted in columns}
    elif layout.kinds:
        kinds = dict.fromkeys(map(id, chosen), layout.kinds)
    channels, seen = [], Counter[str]()
    for one in chosen:
        seen[one.name.casefold()] += 1
        times = seen[one.name.casefold()]
        name = one.name if times == 1 else f"{one.name} ({times})"
        channels.append(Channel(name, one.unit, kinds.get(id(one)) or one.kind or "EMG"))
    return tuple(channels)


def rate_of(table: Table, layout: Layout, file: str, notices: Notices) -> float:
    own, given = table.rate_hz, layout.rate_hz
    if own and given and not isclose(own, given, rel_tol=max(RATE_TOLERANCE, table.rate_doubt)):
        notices.add(f"Its own rate is {own:g} Hz, but the layout's {given:g} Hz is used.", file)
    if rate := given or own:
        return float(rate)
    raise InputError(
        f"{file} does not state its sampling rate. Give it as 'rate_hz' in the layout.", "rate_hz"
    )


@dataclass(frozen=True)
class Standard:
    """The rate and channels that every file must share, and the file that set them."""

    origin: str
    rate_hz: float
    channels: tuple[Channel, ...]
    rate_doubt: float = 0.0

    def align(self, other: "Standard", layout: Layout, notices: Notices) -> list[tuple[int, float]]:
        """For each of these channels: its place among the other's, and the factor to its unit."""
        tolerance = max(RATE_TOLERANCE, self.rate_doubt + other.rate_doubt)
        if not isclose(self.rate_hz, other.rate_hz, rel_tol=tolerance):
            raise InputError(
                f"{other.origin} is sampled at {other.rate_hz:g} Hz, but {self.origin} at "
                f"{self.rate_hz:g} Hz. A dataset has one rate: import them as separate datasets, "
                "or set 'rate_hz' if one of the two is wrong.",
                "rate_hz",
            )
        return [
            (place, unit_factor(channel, other.channels[place], other.origin, self.origin, notices))
            for channel, place in zip(self.channels, self._places(other, layout), strict=True)
        ]

    def _places(self, other: "Standard", layout: Layout) -> list[int]:
        ours, theirs = ([c.name.casefold() for c in side.channels] for side in (self, other))
        if sorted(ours) == sorted(theirs):
            places = {name: place for place, name in enumerate(theirs)}
            return [places[name] for name in ours]
        unnamed = any(all(name.isdecimal() for name in names) for names in (ours, theirs))
        numbered = layout.channels and all(isinstance(wanted, int) for wanted in layout.channels)
        if len(ours) == len(theirs) and (unnamed or numbered):
            return list(range(len(ours)))
        raise InputError(
            f"{other.origin} has {other._listed()}, but {self.origin} has {self._listed()}. "
            "List the channels that they share under 'channels' (by number, if only the names "
            "differ), or import them as separate datasets.",
            "channels",
            {"channels": shared}
            if (shared := [c.name for c in self.channels if c.name.casefold() in theirs])
            else None,
        )

    def _listed(self) -> str:
        names = [channel.name for channel in self.channels]
        return f"{count(len(names), 'channel')} ({listing(names, 12)})"


def unit_factor(ours: Channel, theirs: Channel, file: str, origin: str, notices: Notices) -> float:
    """What takes the file's channel to the unit that ours has in `origin`."""
    to, unit = ours.unit.casefold(), theirs.unit.casefold()
    if not to or not unit or to == unit:
        return 1.0
    if to not in _VOLTS or unit not in _VOLTS:
        raise InputError(
            f"Channel '{theirs.name}' is in {theirs.unit} in {file}, but in {ours.unit} in "
            f"{origin}. Export them in one unit, or import them as separate datasets."
        )
    if _VOLTS[unit] != _VOLTS[to]:
        notices.add(f"Converted {theirs.unit} to {ours.unit}, as in {origin}.", file)
    return _VOLTS[unit] / _VOLTS[to]
