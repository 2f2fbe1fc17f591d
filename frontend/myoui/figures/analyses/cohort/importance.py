"""Channels, families and columns, by how much they matter over subjects."""

from collections.abc import Callable
from typing import Any

from myoui.figures.analyses.cohort.words import DOTS, INTERVAL, cells, so_many
from myoui.figures.analyses.dots import dot_plot, value_axis
from myoui.figures.analyses.importance import NOUNS, PERMUTED, SUMMED, TITLES, first_rows
from myoui.figures.analyses.sections import Section, Shown
from myoui.formatting import points


def _by_group(
    shown: Shown, hints: dict[str, str], axis: dict[str, Any], unit: str, form: Callable[..., str]
) -> list[Section]:
    sections: list[Section] = []
    for group, hint in hints.items():
        rows, cut = first_rows(shown.result[group])
        if rows[1:] or (rows and not sections):
            caption = f"{axis['title']['text']} {TITLES[group].lower()}"
            sections.append(
                Section(
                    TITLES[group],
                    f"{hint} {'' if sections else DOTS}{cut}",
                    [(caption, dot_plot(rows, shown.subjects, axis))],
                    headings=[NOUNS[group], unit, INTERVAL, "Subjects for whom it is first"],
                    rows=[[r["name"], *cells(r, form), so_many(r["first_for"], r)] for r in rows],
                )
            )
    return sections


def permutation(shown: Shown) -> list[Section]:
    axis = value_axis("Balanced accuracy lost", zero=True)
    return _by_group(shown, PERMUTED, axis, "Points lost", points)


def shap(shown: Shown) -> list[Section]:
    axis = value_axis("Mean |SHAP value|", ".3~g", zero=True)
    return _by_group(shown, SUMMED, axis, "Mean", "{:.3f}".format)
