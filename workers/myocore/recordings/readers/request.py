"""One file to be read, with the user's choices."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from myocore.common.errors import InputError
from myocore.recordings.readers.table import MAX_COLUMNS, File, ReadOptions
from myocore.recordings.readers.text.decoding import Text

MAX_VALUES = 1_000_000_000
# Deflate cannot shrink data further than this, so a larger claim is false.
MAX_COMPRESSION = 1100


@dataclass
class Request:
    """`path` is the file's own, or that of text made from it, whose lines are then `line_word`s."""

    file: File
    path: Path
    signal: str | None
    options: ReadOptions
    line_word: str = "line"

    @cached_property
    def magic(self) -> bytes:
        """The first bytes, by which binary formats are told apart."""
        with self.path.open("rb") as stream:
            return stream.read(1024)

    @cached_property
    def text(self) -> Text:
        return Text(self.path, self.file.name, self.options)

    def error(self, message: str, line: int | None = None, field: str = "") -> InputError:
        where = f", {self.line_word} {line}" if line else ""
        return InputError(f"{self.file.name}{where}: {message}", field)

    def damaged(self, cause: str) -> InputError:
        return self.error(f"the file is damaged or cut short ({cause}). Copy or export it again.")

    def sibling(self, name: str) -> Path | None:
        file = self.file.sibling(name)
        return file.path if file else None

    def check_size(self, samples: int, columns: int, advice: str = "Export fewer.") -> None:
        if columns > MAX_COLUMNS:
            raise self.error(
                f"there are {columns:,} columns or channels, and at most {MAX_COLUMNS:,} are read. "
                + advice
            )
        if samples * columns > MAX_VALUES:
            raise self.error(f"there are more than {MAX_VALUES:,} values. Split the recording.")
