"""Taking a subject and their files out of sentences that were stored."""

import re
from collections.abc import Iterable

from myocore.common.wording import whole_word

FILE = "(a deleted file)"
WITHHELD = "The reason named a subject who has been deleted."
_ANOTHER_THING = re.compile(
    r"\b(session|repetition|gesture|channel|line) '?\w+"
    r"|(?<!subject )\b\d+ (trial|fold|window|recording|file|subject)s?\b",
    re.IGNORECASE,
)


def _distinctive(label: str) -> bool:
    """A label such as "1" or "A" is a word of many sentences that are about something else."""
    return len(label) > 2 and not label.isdecimal()


class Redactor:
    def __init__(self, label: str, paths: Iterable[str], only_theirs: Iterable[str] = ()) -> None:
        """`only_theirs` are the sessions and gestures that nobody else has, such as a date.
        With an empty label, only files are taken out."""
        self.label = label
        self._paths = sorted(paths, key=len, reverse=True)
        self._label = whole_word(label)
        self._distinctive = _distinctive(label)
        self._telling = [whole_word(one) for one in only_theirs if _distinctive(one)]
        self._known: dict[str, str] = {}

    def names(self, text: str) -> bool:
        if not self.label:
            return False
        if self._distinctive:
            return bool(self._label.search(text))
        about_subjects = re.search(r"\bsubjects?\b", text, re.IGNORECASE)
        return bool(about_subjects and self._label.search(_ANOTHER_THING.sub("", text)))

    def sentence(self, text: str) -> str:
        """Without their files' names. Empty if it is about the subject themselves."""
        if text not in self._known:
            rest = text
            for path in (path for path in self._paths if path in text):
                rest = re.sub(rf"(?<![\w/]){re.escape(path)}(?![\w/])", FILE, rest)
            tells = self.names(rest) or any(one.search(rest) for one in self._telling)
            self._known[text] = "" if tells else rest
        return self._known[text]

    def sentences(self, texts: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(filter(None, map(self.sentence, texts))))

    def remaining(self, paths: Iterable[str]) -> list[str]:
        gone = set(self._paths)
        return [path for path in paths if path not in gone]

    def reason(self, error: str) -> str:
        """As `sentence`, but a failure stays one."""
        return error and (self.sentence(error) or WITHHELD)
