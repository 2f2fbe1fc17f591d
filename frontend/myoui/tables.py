"""Tables that sort by any column and come a page at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from myocore.common.ordering import natural_key

PAGE_SIZE = 120


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    value: Callable[[Any], Any]
    numeric: bool = True
    highest_first: bool = False
    hint: str = ""


@dataclass(frozen=True)
class Table:
    headings: list[dict[str, Any]]
    page: Page[Any]


def _order(columns: Sequence[Column], asked: str) -> tuple[Column, bool]:
    by = next((column for column in columns if column.key == asked.lstrip("-")), columns[0])
    return by, asked.startswith("-")


def headings(columns: Sequence[Column], asked: str) -> list[dict[str, Any]]:
    """Each with the order that it shows, and the one that choosing it asks for."""
    by, descending = _order(columns, asked)
    return [
        {
            "column": column,
            "order": ("descending" if descending else "ascending") if column is by else "",
            "sort": "-" * (not descending if column is by else column.highest_first) + column.key,
        }
        for column in columns
    ]


def sorted_table(
    request: HttpRequest, rows: Sequence[Any], columns: Sequence[Column], size: int = PAGE_SIZE
) -> Table:
    """Sorted by `?sort=key` or `?sort=-key`. Rows without that value come last either way."""
    asked = request.GET.get("sort", columns[0].key)
    by, descending = _order(columns, asked)
    present = [row for row in rows if by.value(row) is not None]
    present.sort(
        key=lambda row: by.value(row) if by.numeric else natural_key(by.value(row)),
        reverse=descending,
    )
    ordered = present + [row for row in rows if by.value(row) is None]
    return Table(
        headings(columns, asked), Paginator(ordered, size).get_page(request.GET.get("page"))
    )
