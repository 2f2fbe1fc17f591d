"""Warnings, merged so that a thousand files with one fault make one sentence."""

import re

from myocore.common.wording import count, listing

_NUMBER = re.compile(r"[0-9][0-9,.]*[0-9]|[0-9]")


class Notices:
    def __init__(self) -> None:
        self._kinds: dict[str, tuple[str, dict[str, None]]] = {}

    def add(self, sentence: str, file: str = "", kind: str = "") -> None:
        """Sentences of one kind are merged. By default those that differ only in numbers are."""
        if file:
            sentence = sentence.removeprefix(f"{file}: ")
            kind = kind or _NUMBER.sub("0", sentence.replace(file, ""))
        _, files = self._kinds.setdefault(kind or sentence, (sentence, {}))
        if file:
            files[file] = None

    def merge(self, later: "Notices") -> None:
        for kind, (sentence, files) in later._kinds.items():
            self._kinds.setdefault(kind, (sentence, {}))[1].update(files)

    def sentences(self) -> list[str]:
        return [_merged(sentence, list(files)) for sentence, files in self._kinds.values()]


def _merged(sentence: str, files: list[str]) -> str:
    if files and files[0] not in sentence:
        sentence = f"{files[0]}: {sentence}"
    if others := files[1:]:
        sentence += f" Likewise in {count(len(others), 'more file')}: {listing(others, 3)}."
    return sentence
