"""How much a source may hold."""

from dataclasses import dataclass

from myocore.common.errors import InputError
from myocore.common.wording import byte_size

MAX_UPLOAD_BYTES = 8_000_000_000
MAX_UNPACKED_BYTES = 32_000_000_000
MAX_FILES = 100_000
MAX_PATH_LENGTH = 1000
# Recordings shrink 3 to 10 times, and under 100 times with nearly every channel flat. Bombs shrink
# 1,000 times. Small archives are exempt, since they can do no harm.
MAX_COMPRESSION_RATIO = 250
HARMLESS_BYTES = 50_000_000
# Folders and the litter of operating systems are entries too, though they are not files to import.
MAX_ENTRIES = 4 * MAX_FILES

_SPLIT = "Import it in parts: a dataset can be added to."


@dataclass
class Tally:
    """What a source has declared so far, the archives inside it included."""

    name: str
    entries: int = 0
    files: int = 0
    size: int = 0

    def add(self, size: int, listed: bool) -> None:
        self.entries += 1
        self.files += listed
        self.size += size
        self.expect(0)
        if self.size > MAX_UNPACKED_BYTES:
            limit = byte_size(MAX_UNPACKED_BYTES)
            raise InputError(f"{self.name} holds more than {limit} when unpacked. {_SPLIT}")

    def expect(self, entries: int) -> None:
        if self.files > MAX_FILES or self.entries + entries > MAX_ENTRIES:
            raise InputError(f"{self.name} holds more than {MAX_FILES:,} files. {_SPLIT}")


def refuse_bomb(name: str, unpacked: int, packed: int) -> None:
    if unpacked > max(HARMLESS_BYTES, packed * MAX_COMPRESSION_RATIO):
        raise InputError(
            f"{name} would unpack from {byte_size(packed)} to {byte_size(unpacked)}. Recordings "
            f"never shrink more than {MAX_COMPRESSION_RATIO} times, so it is refused as an archive "
            "bomb. If it is genuine, upload its files unpacked."
        )
