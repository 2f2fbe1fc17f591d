"""What the page of an analysis is made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from myoui.figures import (
    Figure,
    downward_axis,
    figure,
    heatmap_trace,
    label_width,
    labelled_axis,
    text,
)
from myoui.figures.analyses.dots import Unit

_HALF_CARD_PIXELS, _HALF_CARD_LETTERS = 540, 70


@dataclass(frozen=True)
class Shown:
    result: dict[str, Any]
    names: Mapping[str, str]
    """Of all the dataset version's gestures, by label."""
    chosen: str
    """The key of the tab that is open, if any."""
    links: Mapping[str, str] = field(default_factory=dict)
    """To each subject's own answer."""

    @property
    def subjects(self) -> list[Unit]:
        return [Unit(f"Subject {one}", self.links.get(one, "")) for one in self.result["subjects"]]

    @property
    def folds(self) -> list[Unit]:
        return [Unit(name) for name in self.result["folds"]]

    @property
    def fold_dots(self) -> str:
        """A sentence to end a hint with."""
        return " Large dots are means, and each small dot is a fold." * bool(self.folds[1:])


@dataclass(frozen=True)
class Tab:
    key: str
    label: str
    current: bool
    marker: Mapping[str, str] | None = None


@dataclass(frozen=True)
class Section:
    title: str
    hint: str = ""
    charts: Sequence[tuple[str, Figure]] = ()
    """Each with a caption, which is shown if there are several."""
    tabs: Sequence[Tab] = ()
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()
    why: str = ""
    """The anchor in the manual's page on analyses that has the caveats."""

    @property
    def manual(self) -> str:
        return f"analyses#{self.why}"

    @property
    def beside(self) -> bool:
        """Whether its one chart and its table share the card's width."""
        narrow = 0 < sum(len(heading) + 3 for heading in self.headings) <= _HALF_CARD_LETTERS
        return narrow and [one["minWidth"] <= _HALF_CARD_PIXELS for _, one in self.charts] == [True]


def grid(
    z: list[list[Any]],
    rows: list[str],
    columns: list[str],
    cells: list[list[str]],
    hovers: list[list[str]],
    title: str,
    **trace: Any,
) -> Figure:
    """A heatmap with gestures along the bottom. `cells` are written in it."""
    cells_trace = heatmap_trace(
        font_size=10 if len(columns) > 12 else 12,
        gap=1,
        z=z,
        zmin=0,
        text=cells,
        hovertext=[
            [
                f"{text(row)}, {text(column)}<br>{said}"
                for column, said in zip(columns, own, strict=True)
            ]
            for row, own in zip(rows, hovers, strict=True)
        ],
    )
    return figure(
        [cells_trace | trace],
        height=80 + label_width(columns) // 2 + 24 * len(rows),
        min_width=40 + label_width(rows) + 32 * len(columns),
        xaxis=labelled_axis(columns, title),
        yaxis=downward_axis(rows),
    )
