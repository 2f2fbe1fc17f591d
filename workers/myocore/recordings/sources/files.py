"""Files as readers take them."""

import re
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path, PurePosixPath

from myocore.common.errors import InputError
from myocore.common.machine import WINDOWS
from myocore.common.scratch import scratch_folder
from myocore.recordings.sources.archives import damage_refused
from myocore.recordings.sources.streams import Opener, copy

_MAX_NAME_BYTES = 255
# Windows has no such file names: a colon names a drive, and AUX.csv is a device.
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$)).', re.I)


def _name_on_disk(name: str) -> str:
    return _NOT_ON_WINDOWS.sub(lambda found: f"%{ord(found[0]):02X}", name) if WINDOWS else name


def _beside(name: str, other: str, levels: int = 0) -> str | None:
    """Names come from inside files too, such as WFDB headers, and must not lead elsewhere."""
    if other in ("", ".", "..") or set(other) & set("/\\\0"):
        return None
    if len(other.encode(errors="replace")) > _MAX_NAME_BYTES:
        return None
    folders = PurePosixPath(name).parents
    return str(folders[levels] / other) if 0 <= levels < len(folders) else None


class LocalFile:
    """A file on disk. Messages call it by `name`, which defaults to the last part of its path.

    `source` has the paths of its source's files by name. Without it, no folder above is seen.
    """

    def __init__(
        self, path: Path, name: str = "", source: Mapping[str, Path] | None = None
    ) -> None:
        self._source = source or {}
        self.path = path
        self.name = name or path.name

    def sibling(self, name: str) -> "LocalFile | None":
        full_name, path = _beside(self.name, name), self.path.parent / _name_on_disk(name)
        return LocalFile(path, full_name, self._source) if full_name and path.is_file() else None

    def above(self, name: str, levels: int) -> "LocalFile | None":
        full_name = _beside(self.name, name, levels)
        if full_name is None or full_name not in self._source:
            return None
        return LocalFile(self._source[full_name], full_name, self._source)


class Scratch:
    """A temporary folder that is made only if something is unpacked."""

    def __init__(self) -> None:
        self._stack = ExitStack()

    @cached_property
    def path(self) -> Path:
        return self._stack.enter_context(scratch_folder())

    def close(self) -> None:
        self._stack.close()


class PackedFile:
    """A file in an archive. It and its siblings are unpacked into one folder of the scratch."""

    def __init__(
        self, name: str, openers: Mapping[str, Opener], scratch: Scratch, level: int = 0
    ) -> None:
        self._level = level
        self.name = name
        self._openers = openers
        self._scratch = scratch

    @cached_property
    def path(self) -> Path:
        last = _name_on_disk(self.name.rpartition("/")[2])
        if len(last.encode()) > _MAX_NAME_BYTES:
            raise InputError(f"{self.name}: the name is too long for a file. Shorten it.")
        path = self._scratch.path / str(self._level) / last
        path.parent.mkdir(exist_ok=True)
        if not path.exists():
            with damage_refused(self.name), path.open("wb") as target:
                copy(self._openers[self.name](), target)
        return path

    def sibling(self, name: str) -> "PackedFile | None":
        return self.above(name, 0)

    def above(self, name: str, levels: int) -> "PackedFile | None":
        full_name = _beside(self.name, name, levels)
        if full_name is None or full_name not in self._openers:
            return None
        return PackedFile(full_name, self._openers, self._scratch, self._level + levels)
