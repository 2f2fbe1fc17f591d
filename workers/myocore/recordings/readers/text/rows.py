"""The table's lines, made rectangular, each with its true line number."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocore.common.wording import count
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.text.cells import (
    MISSING,
    filled_width,
    is_comment,
    is_number,
    split,
)
from myocore.recordings.readers.text.shape import Shape

_NEWLINE, _QUOTE, _SPACE = b'\n" '


@dataclass
class Rows:
    text: bytes
    lines: NDArray[np.int64]


def rows_of(request: Request, shape: Shape, warnings: list[str]) -> Iterator[Rows]:
    line = 1
    for chunk, last in request.text.chunks():
        if (skip := shape.start + 1 - line) > 0:
            *skipped, chunk = chunk.split(b"\n", skip)
            line += len(skipped)
        if shape.until and (end := shape.until.search(b"\n" + chunk)):
            chunk, last = chunk[: end.start()], True
        if shape.delimiter == " ":
            chunk = _single_spaces(chunk)
        elif b'"' in chunk:
            chunk = chunk.replace(f'{shape.delimiter} "'.encode(), f'{shape.delimiter}"'.encode())
        if last:
            chunk, cut = _without_cut_row(chunk, shape)
            if cut:
                where = f"{request.line_word} {line + chunk.count(_NEWLINE)}"
                warnings.append(f"The last row ({where}) is cut off and was dropped.")
        if chunk:
            rows, lines = _rectangular(request, shape, chunk, line)
            line += lines
            if len(rows.lines):
                yield rows
        if last:
            return


def _single_spaces(chunk: bytes) -> bytes:
    codes = np.frombuffer(chunk := chunk.replace(b"\t", b" "), np.uint8)
    blank = codes <= _SPACE
    if not (blank[:1].any() or (blank[1:] & blank[:-1]).any()):
        return chunk
    keep = codes != _SPACE
    keep[1:] |= keep[:-1] & (codes[:-1] != _NEWLINE)
    return codes[keep].tobytes().replace(b" \n", b"\n")


def _without_cut_row(chunk: bytes, shape: Shape) -> tuple[bytes, bool]:
    """The last chunk, ending in a newline after its last whole row, and whether one was cut."""
    body = chunk.rstrip(b"\n \t" + shape.delimiter.encode())
    if not body:
        return b"", False
    start, end = body.rfind(b"\n") + 1, chunk.find(b"\n", len(body))
    line = chunk[start : end if end >= 0 else None].decode()
    row = split(line, shape.delimiter)
    cut = len(row) < shape.least
    if end < 0 and not cut:
        earlier = chunk[max(0, start - 4 * len(line) - 400) : start].split(b"\n")[-3:-1]
        before = [split(text.decode(errors="replace"), shape.delimiter) for text in earlier]
        cut = line.count('"') % 2 == 1 or _ends_early(row, before, shape)
    if cut or is_comment(line):
        return chunk[:start], not is_comment(line)
    return chunk[: end + 1] if end >= 0 else chunk + b"\n", False


def _ends_early(row: list[str], before: list[list[str]], shape: Shape) -> bool:
    """Does a row with no newline stop before, or within, a cell that the rows above it have?"""
    width = filled_width(row)
    if not before or not width or width > shape.width:
        return False
    if all(filled_width(other) > width for other in before):
        return True
    cell, above = row[width - 1], before[-1][width - 1 : width]
    if width < len(row):
        return False
    if shape.contents[width - 1] == "numbers":
        return not is_number(cell) and (cell == "-" or cell.lower() not in MISSING)
    return any(other != cell and other.startswith(cell) for other in above)


def _rectangular(request: Request, shape: Shape, chunk: bytes, line: int) -> tuple[Rows, int]:
    """The chunk's rows, and the number of lines that it had. Only odd lines are seen singly."""
    codes = np.frombuffer(chunk, np.uint8)
    ends = np.flatnonzero(codes == _NEWLINE)
    starts = np.concatenate(([0], ends[:-1] + 1))
    numbers = np.arange(line, line + len(ends))
    marks = codes == ord(shape.delimiter)
    if b'"' in chunk:
        quoted = np.logical_xor.accumulate(codes == _QUOTE)
        if len(unclosed := numbers[quoted[ends]]):
            raise request.error("a quotation mark is not closed. Correct it.", int(unclosed[0]))
        marks &= ~quoted
    first = codes[starts]
    odd = (first == _NEWLINE) | (first == ord("#")) | (first == ord("%")) | (first == ord("/"))
    odd |= np.add.reduceat(marks.view(np.uint8), starts, dtype=np.uint32) != shape.width - 1
    if not odd.any():
        return Rows(chunk, numbers), len(ends)
    texts = chunk.split(b"\n")
    for index in np.flatnonzero(odd).tolist():
        texts[index] = texts[index] and _mend(request, shape, texts[index].decode(), line + index)
    kept = np.fromiter(map(bool, texts), bool, len(ends))
    return Rows(b"\n".join(filter(None, texts)) + b"\n", numbers[kept]), len(ends)


def _mend(request: Request, shape: Shape, text: str, line: int) -> bytes:
    row = split(text, shape.delimiter)
    if is_comment(text) or not any(row):
        return b""
    if len(row) < shape.least or (filled_width(row) > shape.width and not shape.loose):
        found = count(len(row) if len(row) < shape.least else filled_width(row), "value")
        raise request.error(
            f"'{text[:60]}' has {found} where other rows have {shape.least}. "
            "Correct or remove the row.",
            line,
        )
    row = [*row, *[""] * (shape.width - len(row))][: shape.width]
    if '"' in text:
        row = ['"' + cell.replace('"', '""') + '"' if cell else "" for cell in row]
    return shape.delimiter.join(row).encode()
