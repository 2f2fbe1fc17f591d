"""Rows from elsewhere, written as text so that the same rules read them."""

import csv
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from myocore.common.scratch import scratch_folder
from myocore.recordings.readers.registry import dispatch
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.table import Table


def read_rows(
    request: Request, rows: Iterable[Sequence[object]], word: str, **options: object
) -> Table:
    """`word` is what a row is called in the file, and `options` replace the request's."""
    settled = request.options.model_copy(update={"encoding": "utf-8", **options})
    with scratch_folder() as folder:
        path = folder / "rows.tsv"
        with path.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(rows)
        return dispatch(replace(request, path=path, options=settled, line_word=word), path.suffix)


@contextmanager
def rewritten(request: Request, chunks: Iterable[bytes], **options: object) -> Iterator[Request]:
    """A request for these chunks of UTF-8, in which each line stands where the file has it."""
    settled = request.options.model_copy(update={"encoding": "utf-8", **options})
    with scratch_folder() as folder:
        path = folder / "rows.txt"
        with path.open("wb") as stream:
            stream.writelines(chunks)
        plain = replace(request, path=path, options=settled)
        plain.text.warnings += request.text.warnings
        yield plain


def row_at(table: Table, line: int) -> int:
    """The first row of a text's table that stands on this line or below it."""
    rows = range(len(table.columns[0].values))
    return bisect_left(rows, line, key=lambda row: int(table.locate(row).rpartition(" ")[2]))
