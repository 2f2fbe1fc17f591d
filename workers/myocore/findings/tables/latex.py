"""Rows as LaTeX tables that fit a page. Users' text stays text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from myocore.findings.tables.csv_export import Rows
from myocore.findings.tables.latex_text import breakable, caption_line, escaped, with_preamble

# In points: the text of the article class, what a table's names may take of it, and a column's gap.
_PAGE, _NAMES, _GAP = 345, 170, 6


@dataclass(frozen=True)
class _Column:
    form: str
    width: float
    cells: list[str]
    """The heading comes first."""


def as_latex(rows: Rows, caption: str) -> str:
    """Empty columns are left out. A wide table continues in parts, each with the rows' names."""
    given = {key: [row[key] for row in rows] for key in (rows[0] if rows else ())}
    used = {key: own for key, own in given.items() if any(v not in (None, "") for v in own)}
    kinds = [{type(value) for value in own} for own in used.values()]
    names = next((at for at, own in enumerate(kinds) if float in own), len(kinds))
    widest = min(_NAMES / max(1, sum(str in own for own in kinds[:names])), 0.4 * _PAGE)
    columns = [_column(key, own, widest) for key, own in used.items()]
    lines = [r"\begingroup\footnotesize", rf"\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}"]
    for continued, part in enumerate(_parts(columns[:names], columns[names:])):
        head, *body = [
            " & ".join(cells) + r" \\" for cells in zip(*(one.cells for one in part), strict=True)
        ] or [r"\\"]
        title = r"\caption[]{Continued.}" if continued else caption_line(caption)
        lines += [r"\addtocounter{table}{-1}"] * bool(continued)
        lines += [rf"\begin{{longtable}}{{{''.join(one.form for one in part) or 'l'}}}"]
        lines += [rf"{title} \\", r"\toprule", head, r"\midrule", r"\endhead", *body]
        lines += [r"\bottomrule", r"\end{longtable}"]
    return with_preamble([*lines, r"\endgroup"])


def _parts(names: list[_Column], figures: list[_Column]) -> Iterator[list[_Column]]:
    part = list(names)
    for column in figures:
        if len(part) > len(names) and sum(one.width + _GAP for one in (*part, column)) > _PAGE:
            yield part
            part = list(names)
        part.append(column)
    yield part


def _column(key: str, values: list[Any], widest: float) -> _Column:
    # A heading is a key of ours, which a user's label may follow, as in "subject P_01".
    ours, _, label = key.partition(" ")
    words, cells = [*ours.split("_"), *label.split()], list(map(_typeset, values))
    side = "l" if any(isinstance(value, str) for value in values) else "r"
    head = r"\\".join(map(_typeset, words))
    head = rf"\shortstack[{side}]{{{head}}}" if words[1:] else head
    texts = [str(v) if side == "l" else c.strip("$") for v, c in zip(values, cells, strict=True)]
    width = max(map(points, [*words, *texts]))
    if side == "r" or width <= widest:
        return _Column(side, width, [head, *cells])
    pieces = {piece for text in texts for piece in re.split(r"(?<=[+/ ])", text)}
    width = max(widest, *map(points, [*words, *pieces]))
    form = rf">{{\raggedright\arraybackslash}}p{{{width:.0f}pt}}"
    return _Column(form, width, [head, *(breakable(cell, at_underscores=False) for cell in cells)])


def points(text: str) -> float:
    """Roughly, in Computer Modern at 8 pt."""
    return sum(6.6 if letter.isupper() or letter in "+<>=×-mw" else 4.25 for letter in text)


def _typeset(value: Any) -> str:
    if value is None:
        return "--"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "${<}0.001$" if 1e-12 < value < 0.0005 else f"${value:z.3f}$"
    return escaped(str(value))
