"""Single cells: what separates them, and what a number looks like."""

import csv
import re
from collections.abc import Iterable

from myocore.recordings.readers.request import Request

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
COMMENTS = ("#", "%", "//")
NO_LABEL = frozenset(["", "nan", "na", "n/a", "#n/a", "null", "<na>"])
MISSING = NO_LABEL | {
    *("none", "nil", "missing", "n.a.", "-", "--", "---", "–", "—", "?", ".", "\\n"),
    *("-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#ind", "1.#inf", "-1.#inf"),
    *("inf", "-inf", "+inf", "infinity", "-infinity", "#nv", "#num!", "#value!", "#div/0!"),
}
CLOCK = r"(?:^|[ T])(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)"

# Loose on purpose: '1.234,5' is meant as a number, and is read or refused as one.
is_number = re.compile(
    r"[-+]?(\d+|\d{1,3}([ '’.,]\d{3})+|(?=[.,]\d))([.,]\d*)?([eE][-+]?\d+)?"
).fullmatch
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}").fullmatch


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def filled_width(cells: list[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def carried_right(cells: list[str], width: int) -> list[str]:
    """A device is named only over its first column. Name it over them all."""
    names = [""]
    for cell in [*cells, *[""] * width][:width]:
        names.append(cell or names[-1])
    return names[1:]


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(COMMENTS) and not re.match(r"#[A-Z/0]+!?([,;\t]|$)", line)


def to_float(cell: str) -> float:
    return float(cell.replace(",", "."))


def find_delimiter(request: Request, lines: list[str]) -> str:
    """Commas and spaces also occur within numbers and words, so the others come first."""
    if request.options.delimiter:
        return DELIMITERS[request.options.delimiter]
    text = "".join(lines)
    present = [mark for mark in DELIMITERS.values() if mark in text]
    if request.options.decimal == "comma" and '"' not in text and "," in present:
        present.remove(",")
        present = present or ["\t"]
    if len(present) == 1 and present != [" "]:
        return present[0]
    scores = {mark: _score(lines, mark) for mark in present}
    most = max((rows for rows, _ in scores.values()), default=0)
    likely = [mark for mark, (rows, _) in scores.items() if rows and rows >= most / 2]
    if likely[:2] == [",", " "] and scores[" "][1] > scores[","][1]:
        return " "
    return likely[0] if likely else "\t"


def _score(lines: list[str], delimiter: str) -> tuple[int, float]:
    """How many lines this cuts into cells with a number among them, and the share of numbers."""
    rows = [cells[:40] for line in lines if len(cells := split(line, delimiter)) > 1]
    rows = [cells for cells in rows if not cells[0].endswith((",", ";"))]
    if delimiter == " ":
        rows = [cells for cells in rows if all(is_number(c) or "," not in c for c in cells)]
    shares = [sum(bool(is_number(cell)) for cell in cells) / len(cells) for cells in rows]
    return sum(share > 0 for share in shares), sum(shares)


def find_decimal(request: Request, numbers: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark, or None while all numbers are whole."""
    if request.options.decimal:
        return "," if request.options.decimal == "comma" else "."
    doubtful, whole, comma = "", False, False
    for cell in numbers:
        last = max(cell.rfind(","), cell.rfind("."))
        if last < 0:
            whole = True
        elif cell.count(cell[last]) > 1:
            return "." if cell[last] == "," else ","
        elif _GROUPED(cell):
            doubtful = cell if "," in cell else doubtful or cell
        elif cell[last] == ".":
            return "."
        else:
            comma = True
    if comma or not doubtful:
        return "," if comma else None
    mark = "," if "," in doubtful else "."
    if (mark == "." and delimiter != ";") or (not whole and delimiter != ","):
        return mark
    raise request.error(
        f"the '{mark}' in '{doubtful}' could mark decimals or thousands. "
        "Set `decimal` under `read` to point or comma.",
        field="read",
    )


def refuse_split_decimals(request: Request, rows: list[list[str]]) -> None:
    """'-0,012,0,5' is two numbers. Read as four, it would give nonsense silently."""
    wholes = [cell for row in rows for cell in row[0::2]]
    parts = [cell for row in rows for cell in row[1::2]]
    if any(cell[:1] == "-" or "." in cell for cell in parts) or any("." in c for c in wholes):
        return
    padded = re.compile(r"0\d+").fullmatch
    varied = len({cell for cell in parts if padded(cell)}) > 1
    if "-0" in wholes or (varied and len(rows[0]) % 2 == 0 and not any(map(padded, wholes))):
        raise request.error(
            f"commas seem to mark decimals as well as columns, as in '{','.join(rows[0])[:40]}'. "
            "Save the file with semicolons. Or, under `read`, set `decimal` to comma if there is "
            "one column, or `delimiter` to comma if all numbers are whole.",
            field="read",
        )
