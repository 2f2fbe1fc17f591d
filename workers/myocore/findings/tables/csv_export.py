"""Rows as CSV, in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

Rows = Sequence[Mapping[str, Any]]


def as_csv(rows: Rows) -> str:
    return "".join(csv_pieces(_cells(rows)))


def csv_pieces(lines: Iterable[Iterable[Any]]) -> Iterator[str]:
    """Of a table that may be too long to hold. Its first line is the heads."""
    # The byte order mark tells Excel that this is UTF-8.
    (stream := io.StringIO()).write("\ufeff")
    # All text is quoted, or a spreadsheet that splits at semicolons would find new cells in it.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    for cells in lines:
        writer.writerow(map(_inert, cells))
        if stream.tell() > 2**18:
            yield stream.getvalue()
            stream.seek(0)
            stream.truncate()
    yield stream.getvalue()


def _cells(rows: Rows) -> list[list[Any]]:
    return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []


def _inert(value: Any) -> Any:
    """A spreadsheet runs text that begins like a formula, unless an apostrophe comes first."""
    starts = isinstance(value, str) and value.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{value}" if starts else value
