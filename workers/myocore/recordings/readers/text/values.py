"""Rows of text as blocks of numbers. Words become codes, and clock times become seconds."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from myocore.recordings.readers.request import Request
from myocore.recordings.readers.text.cells import CLOCK, MISSING, find_decimal, is_number
from myocore.recordings.readers.text.rows import Rows
from myocore.recordings.readers.text.shape import Shape, content_of

if TYPE_CHECKING:
    from polars import DataFrame, Series

MAX_WORDS = 50_000


class Parser:
    """`words[i]` maps the words of column i to their codes, from 1. An empty cell is NaN."""

    def __init__(self, request: Request, shape: Shape) -> None:
        self.request, self.shape = request, shape
        self.words: list[dict[str, int]] = [{} for _ in shape.contents]

    def parse(self, rows: Rows) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """The values, and which rows had nothing in them."""
        import polars as pl

        shape = self.shape
        # With decimal commas polars takes points as well, which there may mark thousands.
        plain = not (shape.decimal == "," and b"." in rows.text)
        try:
            frame = self._frame(rows, typed=plain)
        except pl.exceptions.PolarsError:
            frame = self._frame(rows, typed=False)
        block = np.empty((frame.height, shape.width), order="F")
        empty = np.ones(frame.height, bool)
        for index, series in enumerate(frame.get_columns()):
            if series.null_count() == len(series):
                block[:, index] = np.nan
                continue
            if series.dtype == pl.String:
                series = self._convert(index, series.str.strip_chars().replace("", None), rows)
            block[:, index] = series.to_numpy()
            empty &= series.is_null().to_numpy() if series.null_count() else False
        block[np.isinf(block)] = np.nan
        return block, empty

    def _frame(self, rows: Rows, typed: bool) -> "DataFrame":
        import polars as pl

        shape = self.shape
        schema = {
            str(index): pl.Float64 if typed and content == "numbers" else pl.String
            for index, content in enumerate(shape.contents)
        }
        # A first row of headings keeps polars from taking the data for a compressed stream.
        heading = shape.delimiter.join(schema).encode() + b"\n"
        frame = pl.read_csv(
            heading + rows.text,
            separator=shape.delimiter,
            schema=schema,
            decimal_comma=shape.decimal == ",",
        )
        if frame.height != len(rows.lines):
            raise self.request.damaged("its rows cannot be told apart")
        return frame

    def _convert(self, index: int, cells: "Series", rows: Rows) -> "Series":
        contents = self.shape.contents
        if contents[index] == "unknown":
            present = cells.filter(~cells.str.to_lowercase().is_in(list(MISSING)))
            contents[index] = content_of(present.head(50).to_list()) if len(present) else "unknown"
        if contents[index] == "words":
            return self._codes(index, cells)
        values = _seconds(cells) if contents[index] == "clock" else self._numbers(cells)
        if values.null_count() == cells.null_count():
            return values
        failed = values.is_null() & cells.is_not_null()
        wrong = failed & ~cells.str.to_lowercase().is_in(list(MISSING))
        if wrong.any():
            row = int(wrong.arg_true()[0])
            name = "".join(self.shape.headings[index : index + 1]) or index + 1
            what = "a time" if contents[index] == "clock" else "a number"
            raise self.request.error(
                f"'{cells[row][:40]}' in column {name} is not {what}. Correct or empty the cell.",
                int(rows.lines[row]),
            )
        return values.set(failed, float("nan"))

    def _numbers(self, cells: "Series") -> "Series":
        shape = self.shape
        if shape.decimal is None:
            marked = cells.filter(cells.str.contains("[.,]")).head(200).to_list()
            whole = cells.filter(cells.str.contains(r"^-?\d+$")).head(1).to_list()
            found = filter(is_number, marked + whole)
            shape.decimal = find_decimal(self.request, found, shape.delimiter)
        if shape.decimal != ",":
            values = cells.cast(float, strict=False)
            if values.null_count() == cells.null_count():
                return values
        mark, other = (",", ".") if shape.decimal == "," else (".", ",")
        thousands = f"[{other} '’\u202f]"
        if (marked_cells := cells.str.contains(thousands)).any():
            grouped = cells.str.contains(
                rf"^[-+]?[1-9]\d{{0,2}}({thousands}\d{{3}})+([{mark}]\d*)?$"
            )
            if (grouped == marked_cells).all() or mark == ".":
                cells = cells.str.replace_all(thousands, "").zip_with(
                    grouped.fill_null(False), cells
                )
        if mark == ",":
            cells = cells.str.replace(",", ".", literal=True)
        return cells.cast(float, strict=False)

    def _codes(self, index: int, cells: "Series") -> "Series":
        import polars as pl

        known = self.words[index]
        codes = {}
        for word in cells.drop_nulls().unique(maintain_order=True).to_list():
            if word in known or len(known) <= MAX_WORDS:
                codes[word] = known.setdefault(word, len(known) + 1)
        if not codes:
            return cells.cast(pl.Float64, strict=False) * float("nan")
        return cells.replace_strict(codes, default=None, return_dtype=pl.Float64)


def _seconds(cells: "Series") -> "Series":
    """Seconds since midnight."""
    hours, minutes, seconds = (
        part.str.replace(",", ".", literal=True).cast(float, strict=False)
        for part in cells.str.extract_groups(CLOCK).struct.unnest().get_columns()
    )
    return hours * 3600 + minutes * 60 + seconds
