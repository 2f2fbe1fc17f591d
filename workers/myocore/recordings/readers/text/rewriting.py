"""Rows from elsewhere, written as text so that the same rules read them."""

import csv
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from myocore.recordings.readers.registry import dispatch
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.table import Table


def read_rows(
    request: Request, rows: Iterable[Sequence[object]], word: str, **options: object
) -> Table:
    """`word` is what a row is called in the file, and `options` replace the request's."""
    settled = request.options.model_copy(update={"encoding": "utf-8", **options})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.tsv")
        with path.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(rows)
        return dispatch(replace(request, path=path, options=settled, line_word=word), path.suffix)
