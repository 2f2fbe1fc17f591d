"""Small helpers for the sentences that users read."""

import re
from collections.abc import Iterable


def count(number: int, noun: str, plural: str = "") -> str:
    """'1 trial', '1,200 trials'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Iterable[object], most: int = 5, last: str = "and") -> str:
    """'a, b and c', or 'a, b and 7 more' for a long list. Items with commas get semicolons."""
    words = [str(item) for item in items]
    between = "; " if any(", " in word for word in words[:most]) else ", "
    if len(words) > most:
        return f"{between.join(words[:most])} {last} {len(words) - most:,} more"
    if len(words) < 2:
        return "".join(words)
    return f"{between.join(words[:-1])} {last} {words[-1]}"


def duration(seconds: float) -> str:
    """'40 s', '12 min', '3.5 h'."""
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    if seconds < 5400:
        return f"{round(seconds / 60)} min"
    return f"{seconds / 3600:,.1f} h"


def byte_size(size: float) -> str:
    """'640 kB', '12 MB', '2.5 GB'."""
    if size < 1e6:
        return f"{max(1, round(size / 1e3))} kB"
    if size < 1e9:
        return f"{round(size / 1e6)} MB"
    return f"{round(size / 1e9, 1):,g} GB"


def whole_word(label: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_]){re.escape(label)}(?![^\W_])", re.IGNORECASE)
