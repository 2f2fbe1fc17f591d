"""Cutting paths into the parts that could name a trial."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from myocore.common.ordering import distinct, natural_key
from myocore.recordings.importing.file_heads import spread
from myocore.recordings.proposals.choices import Form, Part

MAX_PATHS_STUDIED = 5000
_EXAMPLES = 12
_DATE = r"(?:19|20)\d\d(?:[-._][01]\d[-._][0-3]\d)|[0-3]\d(?:[-.][0-3]\d[-.])(?:19|20)\d\d"
_TOKEN = re.compile(rf"((?:{_DATE}|\d\d\.\d\d\.\d\d)(?!\d)|\d+|[^\W\d_]+)")
_PAPERWORK = re.compile(
    r"read_?me|licen[cs]e|copying|about|notes?|info|change(s|log)|citation|requirements"
    r"|participants|subjects|demographics|metadata|description|protocol|labels|sha\d+sums",
    re.IGNORECASE,
)


@dataclass
class Slot:
    """A part, with its value in each path."""

    part: Part
    values: list[str]

    @cached_property
    def folded(self) -> list[str]:
        return [value.casefold() for value in self.values]

    @property
    def varies(self) -> bool:
        return self.part.distinct > 1 and not self.part.only


def choose_family(sizes: Mapping[str, int]) -> tuple[list[str], list[str]]:
    """The paths of one depth and type that hold most of the data, and paperwork like them."""
    paperwork = {name for name in sizes if _PAPERWORK.fullmatch(_stem(name))}
    families = defaultdict(list)
    for name in [name for name in sizes if name not in paperwork] or sizes:
        families[name.count("/"), suffix(name).lower()].append(name)
    # The root keeps one merged table from outweighing the many files that it was made of.
    family = max(families.values(), key=lambda names: sum(sizes[name] ** 0.5 for name in names))
    shapes = {name: _shape(_stem(name)) for name in family}
    shares = {shape: n / len(family) for shape, n in Counter(shapes.values()).items()}
    # A name without any number, among numbered ones, is more surely an odd one out.
    usual = [n for n in family if shares[shapes[n]] >= (0.05 if shapes[n][0] else 0.25)] or family
    if len(usual) > MAX_PATHS_STUDIED:
        usual = sorted(spread(usual)[:MAX_PATHS_STUDIED], key=natural_key)
    return usual, sorted(paperwork - set(usual), key=natural_key)[:100]


def suffix(name: str) -> str:
    return PurePosixPath(name).suffix


def _stem(name: str) -> str:
    return PurePosixPath(name).stem


def _shape(stem: str) -> tuple[int, bool]:
    return len(re.findall(r"\d+", stem)), stem[-1:].isdigit()


def cut(paths: Sequence[str]) -> list[Slot]:
    """The parts of paths of one depth, from left to right."""
    levels = zip(*([*path.split("/")[:-1], _stem(path)] for path in paths), strict=True)
    return [slot for level, names in enumerate(levels) for slot in _cut_level(level, names)]


def _cut_level(level: int, names: Sequence[str]) -> list[Slot]:
    """Peel off the tokens that all names have at either end. What remains is one part."""
    # Each row is separator, token, separator, ..., separator.
    rows = [row if len(row := _TOKEN.split(name)) > 1 else ["", name, ""] for name in names]
    after = sorted({row[-1] for row in rows})
    left: list[Slot] = []
    right: list[Slot] = []
    while all(len(row) > 3 for row in rows) and (end := _end_to_peel(rows)):
        slot = _slot(level, [row[end] for row in rows], [row[end - 1] for row in rows])
        if end == 1:
            left, rows = [*left, slot], [row[2:] for row in rows]
        else:
            right, rows = [slot, *right], [row[:-2] for row in rows]
    middle = _slot(level, ["".join(row[1:-1]) for row in rows], [row[0] for row in rows])
    # One part of a name may take any shape in files to come, and still be told from the rest.
    if middle.part.form == "word":
        middle.part.form = "text"
    slots = [*left, middle, *right]
    words = [slot for slot in slots if slot.varies and slot.part.form == "word"]
    if not middle.varies and len(words) == 1:
        words[0].part.form = "text"
    slots[-1].part.after = after
    return slots


def _end_to_peel(rows: list[list[str]]) -> int:
    """1 for the first token, -2 for the last, 0 for neither."""
    ends = {end: [row[end].casefold() for row in rows] for end in (1, -2)}
    forms = {end: _form(tokens) for end, tokens in ends.items()}
    for end, tokens in ends.items():
        if forms[end] in ("number", "date") or len(set(tokens)) == 1:
            return end
    for end, inner, rest in ((1, 3, slice(3, -1)), (-2, -4, slice(1, -3))):
        beside_number = all(row[inner][0].isdigit() for row in rows)
        others = ["".join(row[rest]).casefold() for row in rows]
        if forms[end] == "word" and (beside_number or _crossed(ends[end], others)):
            return end
    return 0


def _crossed(ones: list[str], others: list[str]) -> bool:
    """Whether most combinations occur, as in alice_fist, and unlike in wrist_flexion."""
    pairs, sizes = len(set(zip(ones, others, strict=True))), (len(set(ones)), len(set(others)))
    return pairs > max(sizes) and pairs >= 0.7 * sizes[0] * sizes[1]


def _form(values: list[str]) -> Form:
    different = set(values)
    if all(value.isdecimal() for value in different):
        return "number"
    if all(value.isalpha() for value in different):
        return "word"
    dated = all(_TOKEN.fullmatch(value) and not value.isalnum() for value in different)
    return "date" if dated else "text"


def _slot(level: int, values: list[str], before: list[str]) -> Slot:
    different = distinct({value.casefold(): value for value in reversed(values)}.values())
    part = Part(
        level=level,
        form=_form(values),
        before=sorted(set(before)),
        examples=different[:_EXAMPLES],
        distinct=len(different),
    )
    return Slot(part, values)
