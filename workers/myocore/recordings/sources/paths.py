"""Paths as archives spell them, made plain and safe."""

import re
import unicodedata

from charset_normalizer import from_bytes

from myocore.common.errors import InputError
from myocore.recordings.sources.limits import MAX_PATH_LENGTH

_LITTER = {"__macosx", "thumbs.db", "desktop.ini", "$recycle.bin", "icon\r"}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


def clean(raw: str, source: str) -> str | None:
    """The path with forward slashes, or None for hidden files and the litter of systems."""
    path = raw.replace("\\", "/")
    parts = [part for part in path.split("/") if part not in ("", ".")]
    if ".." in parts or re.match(r"/|[A-Za-z]:/", path):
        raise InputError(
            f"{source} holds a path that leads out of it: {printable(raw):.200}. "
            "Pack the folder again, with paths relative to it."
        )
    if not parts or any(map(is_litter, parts)):
        return None
    if len(path) > MAX_PATH_LENGTH:
        raise InputError(
            f"{source} holds a path of more than {MAX_PATH_LENGTH:,} characters: "
            f"{printable(raw):.80}... Shorten it."
        )
    return printable("/".join(parts))


def is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.casefold() in _LITTER


def printable(path: str) -> str:
    """macOS splits accents from their letters; a database refuses NULs and stray surrogates."""
    return _UNPRINTABLE.sub("\ufffd", unicodedata.normalize("NFC", path))


def legacy_encoding(names: bytes) -> str:
    """The encoding of a zip's names where it does not state one."""
    try:
        names.decode("utf-8")
    except UnicodeDecodeError:
        # Western names have accents here and there. Other scripts have runs of high bytes.
        if re.search(rb"[\x80-\xff].?[\x80-\xff].?[\x80-\xff]", names):
            guess = from_bytes(names, cp_isolation=["cp866", "cp932", "gbk", "cp949", "cp850"])
            if best := guess.best():
                return best.encoding
        return "cp850"
    return "utf-8"
