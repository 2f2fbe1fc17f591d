"""A folder, an archive or a single file, seen as one list of files."""

import json
import os
from collections import ChainMap
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import IO

from xxhash import xxh3_128

from myocore.common.errors import InputError
from myocore.common.ordering import natural_key
from myocore.recordings.readers.table import File
from myocore.recordings.sources.archives import (
    FOREIGN_SUFFIXES,
    SUFFIX,
    Archive,
    damage_refused,
    open_archive,
)
from myocore.recordings.sources.files import LocalFile, PackedFile, Scratch
from myocore.recordings.sources.limits import Tally, refuse_bomb
from myocore.recordings.sources.paths import clean, is_litter, printable
from myocore.recordings.sources.streams import Opener, first_lines

# Zips by their content, but recordings.
_NOT_ARCHIVES = (".xlsx", ".xlsm", ".xlsb", ".ods", ".npz")


class Source:
    """The files of a folder or an archive. Archives inside it are seen as folders."""

    def __init__(self, path: Path, name: str, stack: ExitStack) -> None:
        self.name = name
        self._path = path
        self._archive: Archive | None = None
        self.unfetched: list[str] = []
        """Links that lead nowhere."""
        self._stack = stack
        self._tally = Tally(name)
        self._sizes: dict[str, int] = {}
        self._local: dict[str, Path] = {}
        self._openers: dict[str, Opener] = {}
        self._inner: tuple[str, Archive] | None = None
        stack.callback(self._close_inner)

    @cached_property
    def names(self) -> list[str]:
        """Every file's path, in natural order."""
        return sorted(self._sizes, key=natural_key)

    def size(self, name: str) -> int:
        """A file's bytes when unpacked."""
        return self._sizes[name]

    def shared_path(self) -> Path:
        """Where another process can open the same files, for as long as this is open."""
        return (self._archive and self._archive.plain_copy()) or self._path.absolute()

    def digest(self) -> str:
        """A quick hash of all the names and contents. It tells changes, and not forgeries."""
        listed = [(name, self._sizes[name]) for name in self.names]
        digest = xxh3_128(json.dumps([self.name, listed]).encode())
        # An archive's own bytes decide all that is in it, and need no unpacking.
        openers = {self.name: _opener(self._path)} if self._archive else self._openers
        for name in sorted(openers, key=natural_key):
            # A file that cannot be read matters only if a layout matches it.
            with suppress(InputError, OSError), damage_refused(name), openers[name]() as file:
                while block := file.read(2**20):
                    digest.update(block)
        return digest.hexdigest()

    def file_digest(self, name: str) -> str:
        """A hash of one file's bytes. It is empty if the file is empty or cannot be read."""
        with suppress(InputError), damage_refused(name), self._openers[name]() as file:
            digest = xxh3_128()
            while block := file.read(2**20):
                digest.update(block)
            return digest.hexdigest() if self._sizes[name] else ""
        return ""

    @contextmanager
    def file(self, name: str, head: int | None = None) -> Iterator[File]:
        """The file, for a reader. What was unpacked for it is removed afterwards.

        With `head`, only the whole lines within that many bytes.
        """
        if name not in self._openers:
            raise InputError(f"{self.name} has no file {name}. Choose one of its files.", "file")
        if name in self._local and head is None:
            yield LocalFile(self._local[name], name, self._local)
            return
        shortened: dict[str, Opener] = {}
        if head is not None:
            shortened[name] = partial(first_lines, self._openers[name], head)
        with closing(Scratch()) as scratch:
            yield PackedFile(name, ChainMap(shortened, self._openers), scratch)

    def _load(self, path: Path) -> None:
        if path.is_dir():
            return self._load_folder(path)
        if not path.is_file():
            raise InputError(f"{path} is not a file or folder. Check the path.")
        size = path.stat().st_size
        if not self.name.lower().endswith(_NOT_ARCHIVES):
            file = self._stack.enter_context(path.open("rb"))
            if archive := open_archive(file, self.name, size, self._tally):
                self._archive = archive
                self._stack.callback(archive.close)
                for name in archive.members:
                    opener = archive.open_inner if SUFFIX.search(name) else archive.open
                    self._add(name, archive.size_of(name), partial(opener, name))
                return refuse_bomb(self.name, self._tally.size, size)
        self._tally.add(size, listed=True)
        # Readers go by the suffix, so a file that is stored under another name is copied first.
        self._add(self.name, size, path if path.name == self.name else _opener(path))

    def _load_folder(self, root: Path) -> None:
        # Links are followed: the folder is the user's own, and DataLad keeps data behind them.
        seen = set()
        for folder, folders, files in os.walk(root, onerror=_raise, followlinks=True):
            if (real := Path(folder).resolve()) in seen:
                folders.clear()
                continue
            seen.add(real)
            folders[:] = sorted(name for name in folders if not is_litter(name))
            for path in (Path(folder, name) for name in files):
                name = clean(str(path.relative_to(root)), self.name)
                if name and path.is_file():
                    size = path.stat().st_size
                    self._tally.add(size, listed=True)
                    self._add(f"{self.name}/{name}".lstrip("/"), size, path)
                elif name and path.is_symlink():
                    self.unfetched.append(f"{self.name}/{name}".lstrip("/"))

    def _add(self, name: str, size: int, place: Path | Opener) -> None:
        if not SUFFIX.search(name):
            return self._list(name, size, place)
        opener = _opener(place)
        with damage_refused(name), opener() as stream:
            archive = open_archive(stream, name, size, self._tally)
        assert archive is not None
        folder = SUFFIX.sub("", name)
        own = f"{folder.rpartition('/')[2]}/"
        doubled = all(member.startswith(own) for member in archive.members)
        for member in archive.members:
            path = f"{folder}/{member.removeprefix(own) if doubled else member}"
            unpack = partial(self._open_inner, name, size, opener, member)
            self._list(path, archive.size_of(member), unpack)

    def _list(self, name: str, size: int, place: Path | Opener) -> None:
        if name in self._sizes:
            raise InputError(
                f"{self.name} holds {name} twice, packed and unpacked. Remove one of them."
            )
        self._sizes[name] = size
        self._openers[name] = _opener(place)
        if isinstance(place, Path):
            self._local[name] = place

    def _open_inner(self, name: str, size: int, opener: Opener, member: str) -> IO[bytes]:
        """One inner archive is open at a time. Natural order finishes one before the next."""
        if self._inner is None or self._inner[0] != name:
            self._close_inner()
            archive = open_archive(opener(), name, size, Tally(name))
            assert archive is not None
            self._inner = name, archive
        return self._inner[1].open(member)

    def _close_inner(self) -> None:
        if self._inner:
            self._inner[1].close()
            self._inner = None


def _opener(place: Path | Opener) -> Opener:
    return (lambda: place.open("rb")) if isinstance(place, Path) else place


def _raise(error: OSError) -> None:
    raise error


@contextmanager
def open_source(path: Path, name: str = "") -> Iterator[Source]:
    """List and check a folder, an archive or a file. `name` is what the user calls it."""
    with ExitStack() as stack:
        name = Path(name).name or Path(os.path.abspath(path)).name  # noqa: PTH100
        source = Source(path, printable(name), stack)
        try:
            source._load(path)
        except PermissionError as error:
            raise InputError(f"{error.filename} cannot be read: {error.strerror}.") from None
        if not source.names:
            raise InputError(f"{source.name} holds no files. Choose the one with the recordings.")
        if all(file.lower().endswith(FOREIGN_SUFFIXES) for file in source.names):
            raise InputError(
                f"{source.names[0]} is a kind of archive that cannot be opened here. "
                "Unpack it and give the folder, or pack it as a zip."
            )
        yield source
