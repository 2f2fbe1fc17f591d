"""Ways to get at a file's bytes."""

import io
import os
import shutil
from collections.abc import Callable
from typing import IO, Any

Opener = Callable[[], IO[bytes]]


class Window(io.RawIOBase):
    """A stretch of an open file, read in place. Others may move in the file between reads."""

    def __init__(self, file: IO[bytes], start: int, size: int) -> None:
        self._file, self._start, self._size, self._at = file, start, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = max(0, offset + (0, self._at, self._size)[whence])
        return self._at

    def readinto(self, buffer: Any) -> int:
        wanted = max(0, min(len(buffer), self._size - self._at))
        self._file.seek(self._start + self._at)
        data = self._file.read(wanted)
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)


def copy(stream: IO[bytes], target: IO[bytes]) -> None:
    with stream:
        shutil.copyfileobj(stream, target, 1 << 20)


def first_lines(opener: Opener, size: int) -> IO[bytes]:
    """The whole lines within the first `size` bytes."""
    with opener() as stream:
        head = stream.read(size)
    end = max(head.rfind(b"\n"), head.rfind(b"\r")) + 1 or len(head)
    # In little-endian UTF-16 a line's end has a second byte.
    return io.BytesIO(head[: end + head.startswith(b"\xff\xfe")])
