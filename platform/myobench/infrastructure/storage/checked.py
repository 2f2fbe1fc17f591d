"""Reading a stored file against the hash that it was stored with."""

import hashlib
import io
from typing import IO, Any

from myocore.common.errors import ServiceError


class Damaged(ServiceError):
    """The storage has, or has sent, other bytes than it was given."""


class CheckedReader(io.RawIOBase):
    """The read that reaches the end fails, if the bytes are not the right ones."""

    def __init__(self, source: IO[bytes], size: int | None, sha256: str, what: str) -> None:
        self._source, self._size, self._sha256, self._what = source, size, sha256, what
        self._hash, self._seen = hashlib.sha256(), 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self._source.read(len(buffer))
        self._hash.update(block)
        self._seen += len(block)
        at_end = self._seen == self._size or (len(buffer) and not block)
        if at_end and self._hash.hexdigest() != self._sha256:
            raise Damaged(f"{self._what} is damaged: what was read is not what was stored.")
        buffer[: len(block)] = block
        return len(block)
