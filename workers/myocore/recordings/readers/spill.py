"""Arrays that move to disk when they grow, so that memory stays flat."""

import mmap
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

SPILL_BYTES = 32_000_000
BLOCK_BYTES = 8_000_000


class Spill:
    """Blocks of rows, joined in memory or, past SPILL_BYTES, in an unlinked temporary file."""

    def __init__(self) -> None:
        self.rows = 0
        self._held: list[NDArray[Any]] = []
        self._file: IO[bytes] | None = None

    def add(self, block: NDArray[Any]) -> None:
        self.rows += len(block)
        self._dtype, self._row_shape = block.dtype, block.shape[1:]
        self._held.append(block)
        if self._file is None and sum(held.nbytes for held in self._held) > SPILL_BYTES:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        while self._file and self._held:
            self._file.write(np.ascontiguousarray(self._held.pop(0)).data)

    def array(self) -> NDArray[Any]:
        if self._file is None:
            return self._held[0] if len(self._held) == 1 else np.concatenate(self._held)
        self._file.flush()
        return np.memmap(self._file, self._dtype, "r+", shape=(self.rows, *self._row_shape))


def gather(parts: Iterable[NDArray[Any]]) -> NDArray[Any]:
    spill = Spill()
    for part in parts:
        spill.add(part)
    return spill.array()


def release(values: NDArray[Any]) -> None:
    """Give back the pages of a mapped array, which else count as the process's memory."""
    if not hasattr(mmap, "MADV_DONTNEED"):  # Windows trims a process's pages by itself.
        return
    owner: Any = values
    while isinstance(owner, np.ndarray):
        owner = owner.base
    # Giving back the pages of a copy-on-write map would undo the changes made to them.
    if isinstance(owner, mmap.mmap) and getattr(values, "mode", "c") != "c":
        owner.madvise(mmap.MADV_DONTNEED)


def blocks(values: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """The array in runs of rows, each released after use."""
    rows = max(1, BLOCK_BYTES // max(values.strides[0], values[:1].nbytes, 1))
    for start in range(0, len(values), rows):
        yield values[start : start + rows]
        release(values)


def leading(values: NDArray[Any], rows: int) -> NDArray[np.float64]:
    """A copy of the first rows."""
    return np.concatenate(
        [np.array(part, float) for part in blocks(values[:rows])] or [np.empty(0)]
    )
