"""CSV from Noraxon myoRESEARCH."""

import re

from myocore.recordings.readers.registry import reader
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.table import Table
from myocore.recordings.readers.text.assembly import TEXT_SUFFIXES, read_table
from myocore.recordings.readers.text.cells import is_number, split, to_float
from myocore.recordings.readers.text.shape import find_shape
from myocore.recordings.readers.timing import rate_from_time

_FIELDS = re.compile(r"^(?=.*begin.time).*frequency", re.IGNORECASE)


def _fields_line(request: Request) -> int | None:
    """The export opens with a table of one row that describes the record."""
    lines = enumerate(request.text.lines[:6])
    return next((at for at, line in lines if _FIELDS.search(line)), None)


@reader(
    "Noraxon",
    "CSV from Noraxon myoRESEARCH, with its activities and markers as labels.",
    TEXT_SUFFIXES,
    lambda request: _fields_line(request) is not None,
)
def read_noraxon(request: Request) -> Table:
    lines = request.text.lines
    filled = (
        at for at in range(_fields_line(request) or 0, len(lines)) if re.search(r"\w", lines[at])
    )
    fields, values, headings = (next(filled, len(lines)) for _ in range(3))
    shape = find_shape(request, headings + 1)
    shape.name(split(lines[headings], shape.delimiter))
    keys, stated = (split(lines[at].lower(), shape.delimiter) for at in (fields, values))
    record = dict(zip(keys, stated, strict=False))
    table = read_table(request, shape)
    for column in table.columns:
        if column.role == "time":
            column.unit = column.unit or "s"
        elif column.role == "signal" and column.unit in ("uV", "µV"):
            column.kind = column.kind or "EMG"
    if is_number(record.get("frequency", "")):
        table.rate_hz = to_float(record["frequency"])
    rate_from_time(table)
    samples = len(table.columns[0].values)
    if record.get("count", "").isdecimal() and int(record["count"]) > samples:
        table.warnings.append(f"The header counts {record['count']} samples, but {samples} follow.")
    return table
