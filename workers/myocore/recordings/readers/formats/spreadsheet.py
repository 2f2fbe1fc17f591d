"""Excel and OpenDocument workbooks. A sheet is read by the rules for text."""

import re
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from myocore.common.errors import unknown
from myocore.common.wording import listing
from myocore.recordings.readers.registry import reader
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.table import Table
from myocore.recordings.readers.text.cells import is_number
from myocore.recordings.readers.text.rewriting import read_rows

MAX_CELLS = 30_000_000
MAX_UNPACKED_BYTES = 1_500_000_000


def _is_workbook(request: Request) -> bool:
    if not request.magic.startswith(b"PK"):
        return request.magic.startswith(b"\xd0\xcf\x11\xe0")
    with zipfile.ZipFile(request.path) as archive:
        return any(name.startswith(("xl/", "content.xml")) for name in archive.namelist())


@reader(
    "spreadsheet",
    "A sheet of an Excel or OpenDocument workbook, laid out like any of the text formats.",
    (".xlsx", ".xlsm", ".xls", ".ods"),
    _is_workbook,
)
def read_workbook(request: Request) -> Table:
    from python_calamine import CalamineWorkbook

    if request.magic.startswith(b"PK"):
        _refuse_huge(request)
    with request.path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
        name = request.options.sheet
        if name is not None and name not in book.sheet_names:
            raise request.error(str(unknown("sheet", name, book.sheet_names)), field="read")
        sheet = book.get_sheet_by_name(name or _only_sheet(request, book))
    if not sheet.height:
        raise request.error(f"the sheet '{sheet.name}' is empty.")
    # One column may be whole lines of CSV, pasted in.
    delimiter = "tab" if sheet.width > 1 else request.options.delimiter
    table = read_rows(request, _rows(sheet), "row", delimiter=delimiter)
    table.format = "spreadsheet" if table.format == "text" else table.format
    return table


def _only_sheet(request: Request, book: Any) -> str:
    """The one sheet of samples. Those with a tenth of its rows are notes."""
    if len(book.sheet_names) == 1:
        return str(book.sheet_names[0])
    heights = {}
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        cells = chain.from_iterable(islice(sheet.iter_rows(), 400)) if sheet.height else ()
        heights[name] = sheet.height * any(is_number(str(cell)) for cell in cells)
    likely = [name for name, height in heights.items() if 10 * height >= max(heights.values())]
    if len(likely) > 1:
        raise request.error(
            f"the samples could be in sheet {listing(likely, 12, 'or')}. "
            "Set `sheet` under `read` to one of them.",
            field="read",
        )
    return str(likely[0])


def _rows(sheet: Any) -> Iterator[list[object]]:
    for row in sheet.iter_rows():
        yield [_cell(cell) for cell in row]


def _cell(cell: object) -> object:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else cell
    return " ".join(cell.splitlines()) if isinstance(cell, str) else cell


def _refuse_huge(request: Request) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell could take all memory."""
    advice = "Delete stray cells, or save the sheet as CSV."
    with zipfile.ZipFile(request.path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise request.error(f"the workbook unpacks to over 1.5 GB. {advice}")
        for name in archive.namelist():
            if not name.startswith("xl/") or "sheet" not in name:
                continue
            width = height = 0
            tail = b""
            with archive.open(name) as stream:
                while part := stream.read(4_000_000):
                    cells = re.findall(rb""" r=["']([A-Z]{1,9})(\d{1,12})""", tail + part)
                    width = max([width, *map(_column_number, {cell[0] for cell in cells})])
                    height = max([height, *map(int, {cell[1] for cell in cells})])
                    tail = part[-32:]
                    if width * height > MAX_CELLS:
                        raise request.error(f"a sheet spans over {MAX_CELLS:,} cells. {advice}")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))
