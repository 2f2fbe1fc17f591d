"""Rows of text that stream in, as arrays of samples."""

import re
from collections.abc import Callable, Iterator, Sequence
from math import isfinite

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import count
from myocore.parts.windows import Array
from myocore.recordings.importing.notices import Notices
from myocore.recordings.readers import Column, Table
from myocore.recordings.readers.names import doubtful_role, make_unique, role_of, split_unit
from myocore.trained.inputs import Inputs

NAME = "The input"
MOST_LINE_BYTES = 100_000
_BREAK = re.compile(rb"\r\n|\n|\r")


class Rows:
    """The first row may name the columns. Commas, semicolons, tabs or spaces part the values."""

    def __init__(
        self, inputs: Inputs, wanted: Sequence[str | int] | None, notices: Notices
    ) -> None:
        self._inputs, self._wanted, self._notices = inputs, wanted, notices
        self._line = self._width = 0
        self._delimiter: str | None = None
        self._picks: list[tuple[int, float]] = []

    def chunks(self, read: Callable[[], bytes]) -> Iterator[Array]:
        """`read` waits for whatever comes next, and gives nothing at the end."""
        rest, after_return = b"", False
        while data := read():
            text = rest + (data.removeprefix(b"\n") if after_return else data)
            *lines, rest = _BREAK.split(text)
            after_return, rows = data.endswith(b"\r"), []
            try:
                for line in lines:
                    rows += self._row(line)
            finally:
                # The windows before a faulty row are still decided.
                yield np.array(rows)
            if len(rest) > MOST_LINE_BYTES:
                raise InputError(f"{NAME}, line {self._line + 1}: this is too long to be a row.")
        try:
            yield np.array(self._row(rest))
        except InputError:
            if not self._width or not self._picks:
                raise
            self._notices.add(f"The last row, line {self._line}, was cut off and is left out.")

    def _row(self, raw: bytes) -> list[list[float]]:
        self._line += 1
        line = raw.decode("utf-8", "replace").strip("\ufeff \x00")
        if not line.strip() or line.startswith(("#", "%")):
            return []
        if not self._width and self._begin(line):
            return []
        if len(cells := self._cells(line)) != self._width:
            raise InputError(
                f"{NAME}, line {self._line}: there are {count(len(cells), 'value')}, and the first "
                f"row has {self._width}."
            )
        row = [_number(cells[at]) * factor for at, factor in self._picks]
        if not all(map(isfinite, row)):
            at = next(at for at, _ in self._picks if not isfinite(_number(cells[at])))
            raise InputError(
                f"{NAME}, line {self._line}: '{cells[at]:.40}' in column {at + 1} is not a number."
            )
        return [row]

    def _cells(self, line: str) -> list[str]:
        cells = line.rstrip().removesuffix(self._delimiter or "").split(self._delimiter)
        return [cell.strip().strip('"') for cell in cells]

    def _begin(self, line: str) -> bool:
        """Finds the model's channels, and tells whether this row is a header."""
        self._delimiter = next((mark for mark in "\t;," if mark in line), None)
        cells = self._cells(line)
        words = [not isfinite(_number(cell)) for cell in cells]
        header = 2 * sum(words) > len(cells)
        columns = []
        for at, cell in enumerate(cells):
            name, unit = split_unit(cell) if header and cell else (str(at + 1), "")
            column = Column(name, np.empty(0), unit=unit)
            if header:
                column.role = (doubtful_role(name) or role_of(name)) if cell else "counter"
            elif words[at]:
                column.role = "label"
            columns.append(column)
        make_unique(columns)
        found = self._inputs.columns_in(Table("text", columns), NAME, self._wanted)
        places = {id(column): at for at, column in enumerate(columns)}
        factors = self._inputs.factors(found, NAME, self._notices)
        self._picks = [
            (places[id(one)], factor) for one, factor in zip(found, factors, strict=True)
        ]
        self._width = len(cells)
        return header


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return float("nan")
