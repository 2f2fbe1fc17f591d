"""Natural order, in which 'day2' comes before 'day10'."""

import re
from collections.abc import Iterable
from functools import lru_cache

_DIGITS = re.compile(r"([0-9]{1,100})")


@lru_cache(maxsize=4096)
def natural_key(text: str) -> tuple[tuple[str | int, ...], str]:
    pieces = _DIGITS.split(text.casefold())
    return tuple(int(piece) if odd % 2 else piece for odd, piece in enumerate(pieces)), text


def distinct(labels: Iterable[str]) -> list[str]:
    """Each label once, in natural order."""
    return sorted(set(labels), key=natural_key)
