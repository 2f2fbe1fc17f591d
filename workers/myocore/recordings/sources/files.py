"""Files as readers take them."""

import tempfile
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path, PurePosixPath

from myocore.common.errors import InputError
from myocore.recordings.sources.archives import damage_refused
from myocore.recordings.sources.streams import Opener, copy

_MAX_NAME_BYTES = 255


def _beside(name: str, other: str) -> str | None:
    """Names come from inside files too, such as WFDB headers, and must not lead elsewhere."""
    if other in ("", ".", "..") or set(other) & set("/\\\0"):
        return None
    if len(other.encode(errors="replace")) > _MAX_NAME_BYTES:
        return None
    return str(PurePosixPath(name).parent / other)


class LocalFile:
    """A file on disk. Messages call it by `name`, which defaults to the last part of its path."""

    def __init__(self, path: Path, name: str = "") -> None:
        self.path = path
        self.name = name or path.name

    def sibling(self, name: str) -> "LocalFile | None":
        full_name, path = _beside(self.name, name), self.path.parent / name
        return LocalFile(path, full_name) if full_name and path.is_file() else None


class Scratch:
    """A temporary folder that is made only if something is unpacked."""

    @cached_property
    def _folder(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="myobench-")

    @property
    def path(self) -> Path:
        return Path(self._folder.name)

    def close(self) -> None:
        if "_folder" in vars(self):
            self._folder.cleanup()


class PackedFile:
    """A file in an archive. It and its siblings are unpacked into one scratch folder."""

    def __init__(self, name: str, openers: Mapping[str, Opener], scratch: Scratch) -> None:
        self.name = name
        self._openers = openers
        self._scratch = scratch

    @cached_property
    def path(self) -> Path:
        last = self.name.rpartition("/")[2]
        if len(last.encode()) > _MAX_NAME_BYTES:
            raise InputError(f"{self.name}: the name is too long for a file. Shorten it.")
        path = self._scratch.path / last
        if not path.exists():
            with damage_refused(self.name), path.open("wb") as target:
                copy(self._openers[self.name](), target)
        return path

    def sibling(self, name: str) -> "PackedFile | None":
        full_name = _beside(self.name, name)
        if full_name is None or full_name not in self._openers:
            return None
        return PackedFile(full_name, self._openers, self._scratch)
