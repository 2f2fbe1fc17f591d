"""Any table of numbers in text."""

from itertools import zip_longest

from myocore.recordings.readers.registry import reader
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.table import Table
from myocore.recordings.readers.text.assembly import TEXT_SUFFIXES, headed_shape, read_table
from myocore.recordings.readers.text.cells import find_delimiter, is_comment, split
from myocore.recordings.readers.text.header import stated_rate
from myocore.recordings.readers.text.rewriting import read_rows
from myocore.recordings.readers.timing import rate_from_time

MAX_TRANSPOSED_BYTES = 50_000_000


@reader(
    "text",
    "Delimited text with a row for each sample, with or without headings.",
    (*TEXT_SUFFIXES, ".tab", ".asc", ".emg"),
    lambda request: bool(request.text.lines),
    general=True,
)
def read_delimited(request: Request) -> Table:
    if request.options.transpose:
        return _transposed(request)
    shape = headed_shape(request)
    table = read_table(request, shape)
    table.rate_hz = stated_rate(request, shape)
    rate_from_time(table)
    if len(table.columns) > max(32, len(table.columns[0].values)):
        table.warnings.append(
            "There are more columns than rows. "
            "If each row is a channel, set `transpose` under `read` to true."
        )
    return table


def _transposed(request: Request) -> Table:
    if request.path.stat().st_size > MAX_TRANSPOSED_BYTES:
        raise request.error(
            f"text of over {MAX_TRANSPOSED_BYTES // 10**6} MB cannot be transposed. "
            "Save it with a row for each sample."
        )
    text = b"".join(chunk for chunk, _ in request.text.chunks()).decode()
    lines = text.split("\n")[request.options.skip_rows :]
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    request.check_size(0, len(lines), "Remove `transpose` under `read`.")
    delimiter = find_delimiter(request, [line[:2000] for line in lines[-12:]])
    rows = zip_longest(*(split(line, delimiter) for line in lines), fillvalue="")
    return read_rows(request, rows, "column", delimiter="tab", transpose=None, skip_rows=None)
