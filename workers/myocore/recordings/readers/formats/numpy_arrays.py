"""NumPy's .npy and .npz. Nothing is ever unpickled."""

import shutil
import tempfile
import zipfile
from collections.abc import Callable
from functools import cache, partial
from math import prod
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from myocore.recordings.readers.arrays import table_from
from myocore.recordings.readers.registry import reader
from myocore.recordings.readers.request import MAX_COMPRESSION, Request
from myocore.recordings.readers.spill import SPILL_BYTES
from myocore.recordings.readers.table import Table
from myocore.recordings.readers.variables import Variable, variables_in


def _is_numpy(request: Request) -> bool:
    if not request.magic.startswith(b"PK"):
        return request.magic.startswith(b"\x93NUMPY")
    with zipfile.ZipFile(request.path) as archive:
        return all(name.endswith(".npy") for name in archive.namelist())


@reader("NumPy", "Arrays saved by numpy.save or numpy.savez.", (".npy", ".npz"), _is_numpy)
def read_numpy(request: Request) -> Table:
    size = request.path.stat().st_size
    if not request.magic.startswith(b"PK"):
        name = request.signal or "array"
        return table_from(request, _variables(request, name, lambda: request.path.open("rb"), size))
    with zipfile.ZipFile(request.path) as archive:
        variables = []
        for entry in archive.infolist():
            most = min(entry.file_size, size * MAX_COMPRESSION)
            variables += _variables(
                request, entry.filename[:-4], partial(archive.open, entry), most
            )
        return table_from(request, variables)


def _variables(
    request: Request, name: str, opener: Callable[[], IO[bytes]], size: int
) -> list[Variable]:
    npy = np.lib.format
    with opener() as stream:
        old = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, fortran, dtype = read_header(stream)
        offset = stream.tell()
    if dtype.hasobject:
        raise request.error(
            f"'{name}' holds Python objects, which are stored as a pickle and never opened, "
            "because that can run any code. Save plain arrays of numbers or strings."
        )
    length = prod(shape) * dtype.itemsize
    if offset + length > size:
        raise request.damaged(f"'{name}' has fewer values than its header says")

    @cache
    def load() -> NDArray[Any]:
        with opener() as stream:
            if length <= SPILL_BYTES:
                return npy.read_array(stream, allow_pickle=False)
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(stream, copy)
                copy.flush()
                return np.memmap(copy, dtype, "r", offset, shape, "F" if fortran else "C")

    return variables_in(name, shape, dtype, load)
