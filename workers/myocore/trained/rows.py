"""Rows of text that stream in, as arrays of samples."""

import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from math import isfinite
from pathlib import Path

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import count
from myocore.parts.windows import Array
from myocore.recordings.importing.notices import Notices
from myocore.recordings.readers import Column, Table
from myocore.recordings.sources import LocalFile
from myocore.trained.inputs import Inputs

NAME = "The input"
MOST_LINE_BYTES, MOST_FIRST_LINES = 100_000, 2000
_FEWEST_FIRST_ROWS, _MOST_FIRST_ROWS = 4, 64
_RATE_DOUBT = 0.2
"""Of a rate that is worked out from so few time stamps."""
_BREAK = re.compile(rb"\r\n|\n|\r")
_SERIAL_MONITOR = re.compile(r"^[\d:.]+ -> ")


class Rows:
    """The first rows are read as a file is, which finds the header, the clock and the channels.

    They are fewer than a window, so no decision waits for that. Later rows are merely split.
    """

    def __init__(
        self,
        inputs: Inputs,
        window: int,
        notices: Notices,
        rate_hz: float | None = None,
        wanted: Sequence[str | int] | None = None,
    ) -> None:
        self._inputs, self._notices, self._rate_hz, self._wanted = inputs, notices, rate_hz, wanted
        self._enough = min(max(window, _FEWEST_FIRST_ROWS), _MOST_FIRST_ROWS)
        self._first: list[bytes] = []
        self._line = self._width = self._alike = 0
        self._delimiter: str | None = None
        self._picks: list[tuple[int, float]] = []
        # The readers load their libraries now, and not while samples wait.
        _table(inputs, [b"%d,7" % (n * n % 5) for n in range(9)])

    def chunks(self, read: Callable[[], bytes]) -> Iterator[Array]:
        """`read` waits for whatever comes next, and gives nothing at the end."""
        rest, after_return = b"", False
        while data := read():
            text = rest + (data.removeprefix(b"\n") if after_return else data)
            *lines, rest = _BREAK.split(text)
            after_return, rows = data.endswith(b"\r"), list[list[float]]()
            try:
                for line in lines:
                    rows += self._row(line) if self._picks else self._gather(line)
            finally:
                # The windows before a faulty row are still decided.
                yield np.array(rows)
            if len(rest) > MOST_LINE_BYTES:
                raise InputError(f"{NAME}, line {self._line + 1}: this is too long to be a row.")
        if not self._picks:
            yield np.array(self._gather(rest) or self._begin())
            return
        try:
            yield np.array(self._row(rest))
        except InputError:
            self._notices.add(f"The last row, line {self._line}, was cut off and is left out.")

    def _gather(self, raw: bytes) -> list[list[float]]:
        self._line += 1
        self._first.append(raw)
        if line := _text(raw):
            self._delimiter = next((mark for mark in "\t;," if mark in line), None)
            cells = self._cells(line)
            numeric = 2 * sum(isfinite(_number(cell)) for cell in cells) >= len(cells)
            self._alike = numeric * (1 + self._alike * (len(cells) == self._width))
            self._width = len(cells)
        return self._begin() if self._alike >= self._enough or self._line > MOST_FIRST_LINES else []

    def _begin(self) -> list[list[float]]:
        inputs, table = self._inputs, _table(self._inputs, self._first)
        inputs.refuse_rate_of(table, NAME, self._rate_hz, _RATE_DOUBT)
        columns = inputs.columns_in(table, NAME, self._wanted)
        factors = inputs.factors(columns, NAME, self._notices)
        latest = [self._cells(line) for line in map(_text, self._first) if line]
        cells = np.array([[*map(_number, row)] for row in latest[-max(self._alike - 1, 1) :]])
        self._picks = [
            (_place(one, table, cells), f) for one, f in zip(columns, factors, strict=True)
        ]
        return (np.column_stack([column.values for column in columns]) * np.array(factors)).tolist()

    def _row(self, raw: bytes) -> list[list[float]]:
        self._line += 1
        if not (line := _text(raw)):
            return []
        if len(cells := self._cells(line)) != self._width:
            raise InputError(
                f"{NAME}, line {self._line}: there are {count(len(cells), 'value')}, and the first "
                f"rows have {self._width}."
            )
        row = [_number(cells[at]) * factor for at, factor in self._picks]
        if not all(map(isfinite, row)):
            at = next(at for at, _ in self._picks if not isfinite(_number(cells[at])))
            raise InputError(
                f"{NAME}, line {self._line}: '{cells[at]:.40}' in column {at + 1} is not a number."
            )
        return [row]

    def _cells(self, line: str) -> list[str]:
        return line.removesuffix(self._delimiter or "").split(self._delimiter)


def _table(inputs: Inputs, lines: list[bytes]) -> Table:
    with tempfile.TemporaryDirectory(prefix="myobench-") as folder:
        (file := Path(folder, "input.txt")).write_bytes(b"\n".join(lines) + b"\n")
        try:
            return inputs.table(LocalFile(file))
        except InputError as error:
            raise InputError(str(error).replace(file.name, NAME)) from None


def _place(column: Column, table: Table, cells: Array) -> int:
    """Which of a row's cells the column is. Of several with its values, the nearest in order."""
    values = np.asarray(column.values[-len(cells) :], dtype=float)[:, None]
    same = np.flatnonzero(np.isclose(cells[-len(values) :], values, 1e-6, 0).all(axis=0))
    if not len(same):
        raise InputError(
            f"{NAME} is {table.format}, and its rows cannot be read one by one. Send plain numbers "
            "with none missing, or predict on a whole file."
        )
    at = next(at for at, one in enumerate(table.columns) if one is column)
    return int(same[np.abs(same - (at + cells.shape[1] - len(table.columns))).argmin()])


def _text(raw: bytes) -> str:
    """Empty for a comment."""
    line = raw.decode("utf-8", "replace").lstrip("\ufeff \x00").rstrip()
    return "" if line.startswith(("#", "%")) else _SERIAL_MONITOR.sub("", line)


def _number(cell: str) -> float:
    """A serial plotter's cells are `name:value`."""
    try:
        return float(cell.rpartition(":")[2].strip(' "').replace(",", "."))
    except ValueError:
        return float("nan")
