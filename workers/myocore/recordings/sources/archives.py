"""Zip and tar archives: listed and checked from their directories, unpacked on demand."""

import bz2
import gzip
import io
import lzma
import re
import stat
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, Self

from myocore.common.errors import InputError
from myocore.common.scratch import scratch_folder
from myocore.recordings.sources.limits import Tally, refuse_bomb
from myocore.recordings.sources.paths import clean, legacy_encoding, printable
from myocore.recordings.sources.streams import Window, copy

SUFFIX = re.compile(r"\.(zip|tar|tar\.gz|tar\.bz2|tar\.xz|tgz|tbz2?|txz)$", re.IGNORECASE)
FOREIGN_SUFFIXES = (".rar", ".7z")

_FOREIGN = {b"Rar!\x1a\x07": "RAR", b"7z\xbc\xaf\x27\x1c": "7z"}
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, struct.error),
    *(EOFError, ValueError, NotImplementedError, OverflowError, RecursionError, OSError),
)
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1
_ZIP_METHODS = {9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard"}
_MAX_TAR_HEADER_BYTES = 1_000_000


@contextmanager
def damage_refused(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        # A full disk is no fault of the archive. A seek before the start (EINVAL) is.
        if isinstance(error, OSError) and error.errno not in (None, 22):
            raise
        raise InputError(
            f"{name} is damaged or was cut off, and cannot be unpacked. Pack or download it again."
        ) from None


class Archive:
    """`members` maps each clean path to what `open` takes."""

    def __init__(self, file: IO[bytes], name: str, size: int, tally: Tally) -> None:
        self.file, self.name, self.size, self.tally = file, name, size, tally
        self.members: dict[str, Any] = {}
        self._declared = 0

    def open(self, path: str) -> IO[bytes]:
        raise NotImplementedError

    def open_inner(self, path: str) -> IO[bytes]:
        """As `open`, but quick to seek in, as an archive within this one needs."""
        return self.open(path)

    def size_of(self, path: str) -> int:
        raise NotImplementedError

    def plain_copy(self) -> Path | None:
        """The archive without its compression, if that keeps its files from being read singly."""
        return None

    def close(self) -> None:
        self.file.close()

    def _add(self, raw: str, member: object, size: int, folder: bool, regular: bool) -> None:
        path = None if folder and raw == "/" else clean(raw, self.name)
        self.tally.add(size, listed=path is not None and not folder)
        self._declared += size
        refuse_bomb(self.name, self._declared, self.size)
        if path is None or folder:
            return
        if not regular:
            raise InputError(
                f"{self.name} holds a link or special file, {path}. Pack the file itself instead."
            )
        if path in self.members:
            raise InputError(f"{self.name} holds {path} twice. Pack it again with one of them.")
        self.members[path] = member


class Zip(Archive):
    def __init__(self, file: IO[bytes], name: str, size: int, tally: Tally) -> None:
        super().__init__(file, name, size, tally)
        tally.expect(_zip_entries(file))
        self._zip = zipfile.ZipFile(file)
        infos = self._zip.infolist()
        legacy = {info: old for info in infos if (old := _legacy_name(info))}
        encoding = legacy_encoding(b"\n".join(legacy.values()))
        for info in infos:
            raw = legacy[info].decode(encoding, "replace") if info in legacy else info.filename
            regular = stat.S_IFMT(info.external_attr >> 16) != stat.S_IFLNK
            self._add(raw, info, info.file_size, raw.endswith(("/", "\\")), regular)
            refuse_bomb(f"{printable(raw)} in {name}", info.file_size, info.compress_size)
            if info.flag_bits & _ENCRYPTED:
                raise InputError(f"{name} is encrypted. Pack it again without a password.")
            # Python unpacks the other methods without a bound, or not at all.
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                method = _ZIP_METHODS.get(info.compress_type, "an unusual method")
                raise InputError(
                    f"{name} is compressed with {method}. Pack it again as an ordinary (deflate) "
                    "zip or a tar.gz, or upload the folder itself."
                )

    def open(self, path: str) -> IO[bytes]:
        return self._zip.open(self.members[path])

    def open_inner(self, path: str) -> IO[bytes]:
        info = self.members[path]
        if info.compress_type == zipfile.ZIP_STORED:
            # A member's own header is 30 bytes, and ends in the lengths of what follows it.
            self.file.seek(info.header_offset + 26)
            lengths = struct.unpack("<2H", self.file.read(4))
            start = info.header_offset + 30 + sum(lengths)
            return io.BufferedReader(Window(self.file, start, info.compress_size))
        file = tempfile.TemporaryFile()  # noqa: SIM115
        copy(self.open(path), file)
        file.seek(0)
        return file

    def size_of(self, path: str) -> int:
        return int(self.members[path].file_size)


def _legacy_name(info: zipfile.ZipInfo) -> bytes | None:
    if info.flag_bits & _UTF8_NAME or info.filename.isascii():
        return None
    # They differ where the zip has a Unicode name in an extra field, which Python has applied.
    return info.filename.encode("cp437") if info.filename == info.orig_filename else None


def _zip_entries(file: IO[bytes]) -> int:
    """At least how many entries there are, before Python builds an object for each."""
    end = zipfile._EndRecData(file)  # type: ignore[attr-defined]
    total, directory_bytes = (end[4], end[5]) if end else (0, 0)
    return int(max(total, directory_bytes // 200))


class _TarHeader(tarfile.TarInfo):
    @classmethod
    def frombuf(cls, buf: Any, encoding: str, errors: str) -> Self:
        """Python reads a header's extension into memory, whatever size it declares."""
        header = super().frombuf(buf, encoding, errors)
        if header.size < 0 or (header.type in b"xXgLK" and header.size > _MAX_TAR_HEADER_BYTES):
            raise ValueError("oversized header")
        return header


class Tar(Archive):
    def __init__(self, file: IO[bytes], name: str, size: int, tally: Tally) -> None:
        super().__init__(file, name, size, tally)
        self._plain = _decompressed(file)
        self._spooled = self._plain is file
        self._copy: Path | None = None
        self._scratch = ExitStack()
        self._tar = tarfile.TarFile(fileobj=self._plain, tarinfo=_TarHeader)
        for info in self._tar:
            regular = info.isreg() and not info.issparse()
            self._add(info.name, info, info.size, info.isdir(), regular)
            refuse_bomb(name, self._tar.offset, size)

    def open(self, path: str) -> IO[bytes]:
        if not self._spooled:
            self._spool()
        stream = self._tar.extractfile(self.members[path])
        assert stream is not None
        return stream

    def plain_copy(self) -> Path | None:
        if not self._spooled:
            self._spool()
        return self._copy

    def _spool(self) -> None:
        """A compressed stream only runs forwards, and files are wanted in another order."""
        # Helpers open it too, which Windows does not allow of a NamedTemporaryFile.
        path = self._scratch.enter_context(scratch_folder()) / "plain"
        spool = self._scratch.enter_context(path.open("w+b"))
        self._plain.seek(0)
        while spool.tell() < self._tar.offset and (block := self._plain.read(1 << 20)):
            spool.write(block)
        spool.flush()
        self._tar.fileobj = self._plain = spool
        self._spooled, self._copy = True, path

    def size_of(self, path: str) -> int:
        return int(self.members[path].size)

    def close(self) -> None:
        self._plain.close()
        self._scratch.close()
        super().close()


def _decompressed(file: IO[bytes]) -> IO[bytes]:
    file.seek(0)
    start = file.read(8)
    file.seek(0)
    opener = next((how for magic, how in _COMPRESSIONS.items() if start.startswith(magic)), None)
    return opener(file) if opener else file


def open_archive(file: IO[bytes], name: str, size: int, tally: Tally) -> Archive | None:
    """The archive that a file is, by its content. None for any other file."""
    with damage_refused(name):
        start = file.read(8)
        for magic, kind in _FOREIGN.items():
            if start.startswith(magic):
                raise InputError(
                    f"{name} is a {kind} archive, which cannot be opened here. "
                    "Unpack it and give the folder, or pack it as a zip."
                )
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return Zip(file, name, size, tally)
        if _decompressed(file).read(512)[257:262] == b"ustar" or SUFFIX.search(name):
            return Tar(file, name, size, tally)
    return None
