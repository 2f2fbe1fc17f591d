"""CSV from Delsys EMGworks and Trigno Discover. Each channel has its own rate and time column."""

import re

import numpy as np

from myocore.recordings.readers.names import kind_of
from myocore.recordings.readers.registry import reader
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.spill import blocks
from myocore.recordings.readers.table import Column, Table
from myocore.recordings.readers.text.assembly import TEXT_SUFFIXES, read_table
from myocore.recordings.readers.text.cells import carried_right, filled_width, split, to_float
from myocore.recordings.readers.text.shape import Shape, find_shape
from myocore.recordings.readers.timing import at_one_rate, stamp_rate

_LABEL = re.compile(r"Label: (.+?) Sampling frequency: (\S+) .*?Unit: (.*?) ?Domain Unit")
_TIME = re.compile(r"X ?\[s\]|.*Time Series.*")
_HEADINGS = re.compile(r'(^|[,;\t])[ "]*X ?\[s\]')
_HERTZ = re.compile(r"([\d.,]+) ?Hz")


def _headings_line(request: Request) -> int | None:
    lines = request.text.lines
    if "[s]" not in "".join(lines):
        return None
    return next((at for at, line in enumerate(lines) if _HEADINGS.search(line)), None)


@reader(
    "Delsys EMGworks",
    "CSV from Delsys EMGworks: the channels at the EMG rate.",
    TEXT_SUFFIXES,
    lambda request: _headings_line(request) is not None,
)
def read_emgworks(request: Request) -> Table:
    lines, at = request.text.lines, _headings_line(request) or 0
    shape = find_shape(request, at + 1)
    headings = split(lines[at], shape.delimiter)
    labels = {found[1]: found for line in lines[:at] if (found := _LABEL.search(line))}
    shape.units = [labels[name][3] if name in labels else "" for name in headings]
    rates = [to_float(labels[name][2]) if name in labels else None for name in headings]
    return _read(request, shape, headings, rates)


@reader(
    "Delsys Trigno Discover",
    "CSV from Trigno Discover: the channels at the EMG rate.",
    TEXT_SUFFIXES,
    lambda request: bool(re.match(r"Application:\W*Trigno Discover", request.text.opening)),
)
def read_discover(request: Request) -> Table:
    lines = request.text.lines
    at = next((at for at, line in enumerate(lines) if re.search(r"\d ?Hz\W*$", line)), None)
    if at is None or at < 4:
        raise request.damaged("the row of sampling rates is missing")
    has_periods = bool(re.search(r"\d s\b", lines[at + 1]))
    shape = find_shape(request, at + 1 + has_periods)
    sensors, _, headings, hertz = (split(line, shape.delimiter) for line in lines[at - 3 : at + 1])
    headings = headings[: filled_width(headings)]
    sensors = carried_right(sensors, len(headings))
    # The number in brackets is the sensor's serial, which changes when one is swapped.
    names = [
        f"{re.sub(r' [(][0-9]+[)]$', '', sensor)}: {heading}"
        for sensor, heading in zip(sensors, headings, strict=False)
    ]
    rates = [to_float(found[1]) if (found := _HERTZ.fullmatch(cell)) else None for cell in hertz]
    del shape.contents[len(names) :]
    shape.loose = True  # Markers are listed beside the first samples.
    return _read(request, shape, names, rates)


def _read(request: Request, shape: Shape, headings: list[str], stated: list[float | None]) -> Table:
    shape.name(headings)
    if shape.loose:
        shape.least = 1
    table = read_table(request, shape)
    clock: Column | None = None
    channels, clocks, rates, labels = [], [], [], []
    for index, column in enumerate(table.columns):
        if _TIME.fullmatch(shape.headings[index]):
            clock = Column("time", column.values, "time", "s")
        elif column.role != "signal":
            labels.append(column)
        else:
            rate = stated[index] if index < len(stated) else None
            if rate is None and clock:
                rate = stamp_rate(Column("time", clock.values[: _length(column)], unit="s"))[0]
            column.kind = kind_of(column.name.rpartition(":")[2], column.name)
            channels.append(column)
            clocks.append(clock)
            rates.append(rate or 0.0)
    kept, warnings = at_one_rate([c.name for c in channels], [c.kind for c in channels], rates)
    samples = max(_length(channels[index]) for index in kept)
    columns = [clocks[kept[0]], *(channels[index] for index in kept), *labels]
    table.columns = [column for column in columns if column]
    for column in table.columns:
        column.values = column.values[:samples]
    table.rate_hz = rates[kept[0]] or None
    table.warnings += warnings
    return table


def _length(column: Column) -> int:
    """Slower channels end sooner, leaving their cells empty."""
    length = seen = 0
    for part in blocks(column.values):
        if len(present := np.flatnonzero(~np.isnan(part))):
            length = seen + int(present[-1]) + 1
        seen += len(part)
    return length
