"""OpenSignals text, from BITalino and biosignalsplux devices."""

import json
import re

from myocore.recordings.readers.registry import reader
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.table import Table
from myocore.recordings.readers.text.assembly import TEXT_SUFFIXES, read_table
from myocore.recordings.readers.text.cells import split
from myocore.recordings.readers.text.shape import find_shape


@reader(
    "OpenSignals",
    "Text from OpenSignals: analog inputs are channels, digital ones are labels.",
    TEXT_SUFFIXES,
    lambda request: "OpenSignals Text File Format" in "".join(request.text.lines[:5]),
)
def read_opensignals(request: Request) -> Table:
    shape = find_shape(request)
    header = next((line for line in request.text.lines[: shape.start] if "{" in line), "{}")
    if header.startswith('"'):  # A spreadsheet has quoted it.
        header = split(header, shape.delimiter)[0]
    described = json.JSONDecoder().raw_decode(header[header.index("{") :])[0]
    devices = sorted(described.values(), key=lambda device: device.get("position", 0))
    names = [name for device in devices for name in device["column"]]
    if len(names) != shape.least:
        raise request.damaged(f"its header names {len(names)} columns, its rows have {shape.least}")
    shape.name(names)
    table = read_table(request, shape)
    table.rate_hz = float(devices[0]["sampling rate"])
    for column in table.columns:
        # The header's `sensor` is whatever was last picked in a menu, so it gives no kind.
        if re.fullmatch(r"[IO]\d|D[IO]", column.name):
            column.role = "label"
    return table
