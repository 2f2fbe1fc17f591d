"""Reading files while someone waits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from myocore.recordings.readers import ReadOptions, Table, read
from myocore.recordings.sources import Source

HEAD_BYTES = 32_000_000
_TEXT = (".csv", ".tsv", ".txt", ".tab", ".asc")

Item = TypeVar("Item")


def is_shortened(source: Source, name: str) -> bool:
    """Only text can be read in part."""
    return name.lower().endswith(_TEXT) and source.size(name) > HEAD_BYTES


@contextmanager
def read_head(
    source: Source, name: str, signal: str | None, options: ReadOptions | None
) -> Iterator[Table]:
    """The file's table, or that of the start of a very long text."""
    with source.file(name, HEAD_BYTES if is_shortened(source, name) else None) as file:
        yield read(file, signal=signal, options=options)


def spread(items: Sequence[Item]) -> list[Item]:
    """The items in an order whose every beginning is spread over all of them."""
    golden = (5**0.5 - 1) / 2
    bits = max(len(items) - 1, 0).bit_length()
    # Steps of the golden ratio fall in step with no period, such as eight files to a folder.
    first = [int(step * golden % 1 * len(items)) for step in range(1 << bits)]
    return [items[place] for place in dict.fromkeys([*first, *range(len(items))]) if items]
