"""An entrant's file of predictions. Reading it needs no test label, so no error reveals one."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from myocore.common.errors import InputError, unknown
from myocore.common.wording import byte_size, count, listing
from myocore.evaluation.benchmarks.answers import Answers
from myocore.evaluation.scoring.confusion import balanced_accuracy, confusion
from myocore.recordings.readers.table import ReadOptions
from myocore.recordings.readers.text.decoding import Text

MAX_FILE_BYTES = 50 * 10**6
_HEAD_LINES, _SPARE_LINES = 50, 10_000
_DELIMITERS = ",;\t| "
_LABEL_HEADINGS = re.compile("label|gesture|class|pred.*|y.?(pred|hat)")
_NUMBER = re.compile(r"[+-]?[0-9]+([.,][0-9]*)?(e[+-]?[0-9]+)?")
_WAY = "Save a CSV file with the columns id and label, and a row for each test window."


def read_predictions(
    path: Path, name: str, ids: Sequence[str], gestures: Sequence[str]
) -> np.ndarray:
    """Each id's predicted gesture, as its index. Rows and columns may be in any order."""
    try:
        return _read(_lines(path, name, len(ids)), {one: n for n, one in enumerate(ids)}, gestures)
    except (InputError, csv.Error) as error:
        cause = str(error) if isinstance(error, InputError) else f"A line is far too long. {_WAY}"
        raise InputError(f"{name}: {cause.removeprefix(f'{name}: ')}", "file") from None


def fold_scores(answers: Answers, predicted: np.ndarray, gestures: Sequence[str]) -> list[float]:
    folds = (answers.fold == number for number in range(answers.fold.max() + 1))
    return [balanced_accuracy(confusion(answers.truth[f], predicted[f], gestures)) for f in folds]


def _lines(path: Path, name: str, windows: int) -> list[str]:
    if (size := path.stat().st_size) > MAX_FILE_BYTES:
        limit = byte_size(MAX_FILE_BYTES)
        raise InputError(f"This is {byte_size(size)}, and the limit is {limit}. {_WAY}")
    text = Text(path, name, ReadOptions())
    try:
        whole = b"".join(chunk for chunk, _ in text.chunks()).rstrip() if text.lines else None
    except InputError:
        whole = None
    if whole is None:
        raise InputError(f"This is not plain text: a workbook or an archive, perhaps. {_WAY}")
    if (lines := whole.count(b"\n") + 1) > 3 * windows + _SPARE_LINES:
        raise InputError(f"This has {lines:,} lines, for {count(windows, 'test window')}. {_WAY}")
    return whole.decode().split("\n")


def _read(lines: list[str], places: dict[str, int], gestures: Sequence[str]) -> np.ndarray:
    delimiter, first, id_column = _find_table(lines, places)
    label_column = _label_column(list(_rows(lines[: first + 1], delimiter)), id_column, first)
    labels = _Labels(gestures)
    predicted, seen = np.full(len(places), -1), np.zeros(len(places), int)
    for number, cells in _rows(lines, delimiter):
        cells += [""] * (max(id_column, label_column) + 1 - len(cells))
        place = places.get(cells[id_column].lower())
        if place is None:
            # Titles, headings and comments are passed over: no row is lost, as every id is needed.
            if number <= first or cells[0].startswith("#") or cells[id_column].lower() == "id":
                continue
            raise InputError(
                f"Line {number}: '{cells[id_column]:.40}' is not the id of a test window. "
                "Use the ids in this benchmark's test_id, and remove other rows."
            )
        if seen[place]:
            raise InputError(
                f"Lines {seen[place]} and {number} both have the id {cells[id_column]}. "
                "Give one label for each test window."
            )
        predicted[place], seen[place] = labels.index(cells[label_column], number), number
    if missing := [one for one, place in places.items() if not seen[place]]:
        raise InputError(
            f"There is no row for {count(len(missing), 'test window')} of {len(places):,}: "
            f"{listing(missing, 3)}. Give a label for every one."
        )
    return predicted


def _rows(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The lines that are not empty. Each is read alone, so a stray quote spoils no other."""
    for number, line in enumerate(lines, 1):
        [row] = csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True)
        if any(cells := [cell.strip() for cell in row]):
            yield number, cells


def _find_table(lines: list[str], places: dict[str, int]) -> tuple[str, int, int]:
    """The delimiter, the index of the first line with an id, and the ids' column."""
    for index, line in enumerate(lines[:_HEAD_LINES]):
        for delimiter in _DELIMITERS:
            for _, cells in _rows([line[:10_000]], delimiter):
                for column, cell in enumerate(cells):
                    if cell.lower() in places:
                        return delimiter, index, column
    if not any(line.strip() for line in lines):
        raise InputError(f"The file is empty. {_WAY}")
    raise InputError(
        f"It does not start with ids of this benchmark's test windows, such as "
        f"{next(iter(places))}. Take them from test_id in its download. {_WAY}"
    )


def _label_column(head: list[tuple[int, list[str]]], id_column: int, first: int) -> int:
    headings = next((cells for number, cells in reversed(head) if number <= first), [])
    # NumPy writes "# id label".
    row = head[-1][1]
    headings = headings[1:] if headings[:1] == ["#"] and len(headings) > len(row) else headings
    others = [column for column, cell in enumerate(row) if cell and column != id_column]
    named = [n for n, cell in enumerate(headings) if _LABEL_HEADINGS.fullmatch(cell.lower())]
    exact = [column for column in named if headings[column].lower() == "label"]
    for columns in (exact, named, others):
        if len(columns) == 1 and columns != [id_column]:
            return columns[0]
    if not others:
        raise InputError(f"Line {first + 1} has an id but no label. {_WAY}")
    raise InputError("Several columns could hold the labels. Head the right one 'label'.")


class _Labels:
    """Finds a gesture as spreadsheets and NumPy respell it: 'Fist' for 'fist', '3.0' for '03'."""

    def __init__(self, gestures: Sequence[str]) -> None:
        self._gestures = gestures
        self._known = {gesture: index for index, gesture in enumerate(gestures)}

    def index(self, label: str, line: int) -> int:
        if label not in self._known:
            alike = [n for n, one in enumerate(self._gestures) if _loosely(one) == _loosely(label)]
            if len(alike) != 1:
                cause = unknown("label", f"{label:.40}", self._gestures)
                raise InputError(f"Line {line}: {cause if label else 'The label is missing.'}")
            self._known[label] = alike[0]
        return self._known[label]


def _loosely(label: str) -> str | float:
    folded = " ".join(label.casefold().split())
    return float(folded.replace(",", ".")) if _NUMBER.fullmatch(folded) else folded
