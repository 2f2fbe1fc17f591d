"""A check of a MATLAB v5 file's structure.

SciPy trusts the type codes and sizes in the file: a wrong one crashes the process or takes all
memory. So the tags are walked first, without keeping any values.
"""

import struct
import zlib
from math import prod
from typing import IO

from myocore.recordings.readers.request import MAX_COMPRESSION, Request

MAX_UNPACKED_BYTES = 4_000_000_000

_MATRIX, _COMPRESSED = 14, 15
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHARACTERS, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX = 0x800


def check_structure(request: Request) -> bool:
    """Raises if the structure is unsound. Says whether any variable is a MATLAB object."""
    order = "<" if request.magic[126:128] == b"IM" else ">"
    end, at, unpacked, has_objects = request.path.stat().st_size, 128, 0, False
    with request.path.open("rb") as stream:
        while at < end:
            stream.seek(at)
            code, size = struct.unpack(f"{order}II", stream.read(8))
            at += 8 + size
            if at > end:
                raise request.damaged("a variable runs past the end")
            walker = _Walker(stream, order, code == _COMPRESSED)
            if code == _COMPRESSED:
                most, (code, size) = size * MAX_COMPRESSION, walker.unpack("II")
                _require(size <= most)
            _require(code == _MATRIX)
            unpacked += size
            if unpacked > MAX_UNPACKED_BYTES:
                raise request.error("it unpacks to over 4 GB. Save it with -v7.3.")
            has_objects |= walker.matrix(size) == _OPAQUE
    return has_objects


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("a variable's type or size is impossible")


class _Walker:
    """Skips are put off until the next read, so values at a variable's end are never unpacked."""

    def __init__(self, stream: IO[bytes], order: str, compressed: bool) -> None:
        self.stream, self.order = stream, order
        self.inflater = zlib.decompressobj() if compressed else None
        self.position = self.consumed = 0

    def unpack(self, layout: str) -> tuple[int, ...]:
        while self.consumed < self.position:
            self._take(min(self.position - self.consumed, 1_000_000))
        size = struct.calcsize(self.order + layout)
        self.position += size
        return struct.unpack(self.order + layout, self._take(size))

    def _take(self, size: int) -> bytes:
        self.consumed += size
        if self.inflater is None:
            return self.stream.read(size)
        data = b""
        while len(data) < size:
            packed = self.inflater.unconsumed_tail or self.stream.read(4096)
            more = self.inflater.decompress(packed, size - len(data))
            _require(bool(more) or (bool(packed) and not self.inflater.eof))
            data += more
        return data

    def matrix(self, size: int) -> int:
        """Walk one array and all within it, and give its class."""
        if not size:
            return 0
        end = self.position + size
        _, _, flags, _ = self.unpack("IIII")
        held, elements = flags & 0xFF, 0
        if held != _OPAQUE:
            _, length = self.unpack("II")
            _require(length in range(8, 129, 4))
            shape = self.unpack(f"{length // 4}i")
            self.position += -length % 8
            elements = prod(shape)
            _require(min(shape) >= 0 and (held == _SPARSE or elements <= size))
        codes = []
        while self.position < end:
            code, length = self.unpack("II")
            if code >> 16:  # Up to four bytes are packed into the tag itself.
                code, length = code & 0xFFFF, 0
            _require(self.position + length <= end)
            _require(code == _MATRIX or code in _VALUE_TYPES)
            codes.append(code)
            if code == _MATRIX:
                self.matrix(length)
            else:
                self.position += length + -length % 8
        if held not in (_CELL, _STRUCT, _OBJECT, _FUNCTION, _OPAQUE):
            parts = (4 if held == _SPARSE else 2) + bool(flags & _COMPLEX and held != _CHARACTERS)
            _require(_MATRIX not in codes and len(codes) == parts)
        elif held == _CELL:
            _require(codes.count(_MATRIX) == elements)
        return held
