"""The Devices section of a Vicon Nexus export."""

import re
from collections import Counter

from myocore.recordings.readers.names import kind_of
from myocore.recordings.readers.registry import reader
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.table import Table
from myocore.recordings.readers.text.assembly import TEXT_SUFFIXES, read_table
from myocore.recordings.readers.text.cells import carried_right, split, to_float
from myocore.recordings.readers.text.shape import find_shape

_NEXT_SECTION = re.compile(rb'\n"?(Joints|Model Outputs|Segments|Trajectories|Events|Devices)')


def _section(request: Request) -> list[int]:
    """The lines of the rate, the devices, the headings and the units."""
    lines = request.text.lines
    if "Devices" not in "".join(lines):
        return []
    filled = [at for at, line in enumerate(lines) if line.strip(' \t,;"')]
    title = next((n for n, at in enumerate(filled) if lines[at].strip(' \t,;"') == "Devices"), None)
    for place in range(title + 3, min(title + 8, len(filled) - 1)) if title is not None else ():
        if "Sub Frame" in lines[filled[place]]:
            return [filled[(title or 0) + 1], *filled[place - 1 : place + 2]]
    return []


@reader(
    "Vicon",
    "The analog devices of a Vicon Nexus export, as text or as a workbook.",
    TEXT_SUFFIXES,
    lambda request: bool(_section(request)),
)
def read_vicon(request: Request) -> Table:
    section = _section(request)
    shape = find_shape(request, section[-1] + 1, _NEXT_SECTION)
    rate, devices, headings, shape.units = (
        split(request.text.lines[at], shape.delimiter) for at in section
    )
    devices = carried_right(devices, len(headings))
    repeats = Counter(headings)
    shape.name(
        [
            f"{device} {name}" if name and (repeats[name] > 1 or name.isdecimal()) else name
            for name, device in zip(headings, devices, strict=False)
        ]
    )
    table = read_table(request, shape)
    table.rate_hz = to_float(next(filter(None, rate)))
    for column, device in zip(table.columns, devices, strict=False):
        if column.role == "signal":
            column.kind = column.kind or kind_of(device)
    return table
