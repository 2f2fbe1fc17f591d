"""The heatmap of features by classifiers."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from myobench.experiments.models import Pipeline
from myocore.evaluation.scoring.metrics import Metric
from myocore.findings.statistics.block import complete_block
from myocore.findings.statistics.pairings import margins
from myoui.figures import (
    Figure,
    downward_axis,
    figure,
    heatmap_trace,
    label_length,
    label_width,
    labelled_axis,
    text,
)
from myoui.figures.scores import Row

_MAX_ROWS = 40


def variant_choices(pipelines: list[Pipeline]) -> list[str]:
    """The variants to choose among, where they are too many for one heatmap."""
    if len({(p.row, p.variant) for p in pipelines}) <= _MAX_ROWS:
        return []
    return list(dict.fromkeys(p.variant for p in pipelines if p.variant))


def first_variant(leaderboard: list[Row]) -> str:
    """That of the best pipeline that has company: a heatmap of one cell shows nothing."""
    sizes = Counter(cell["pipeline"].variant for cell in leaderboard)
    return next((variant for variant, size in sizes.items() if size > 1), next(iter(sizes)))


def outside_means(leaderboard: list[Row], variant: str | None) -> list[str]:
    """The pipelines that the heatmap shows, but leaves out of its rows' and columns' means."""
    cells = _cells(leaderboard, variant)
    block = complete_block(cells)
    return [
        cell["pipeline"].name for at, cell in cells.items() if at not in block and len(block) > 1
    ]


def _cells(leaderboard: list[Row], variant: str | None) -> dict[tuple[str, str], Row]:
    """By row and column, in the order of the spec."""
    shown = [cell for cell in leaderboard if variant in (None, cell["pipeline"].variant)]
    shown.sort(key=lambda cell: cell["pipeline"].position)
    # A long label is shortened, so what all of them share would crowd out what tells them apart.
    alike = len({cell["pipeline"].row for cell in shown}) == 1

    def row_of(pipeline: Pipeline) -> str:
        if not pipeline.variant or variant is not None:
            return pipeline.row
        return pipeline.variant if alike else f"{pipeline.row} [{pipeline.variant}]"

    return {(row_of(cell["pipeline"]), cell["pipeline"].column): cell for cell in shown}


def heatmap(leaderboard: list[Row], variant: str | None, metric: Metric) -> Figure | None:
    """Rows and columns are ordered by their means, so the best cells gather at the top left."""
    cells = _cells(leaderboard, variant)
    if all(cell["so_far"] is None for cell in cells.values()):
        return None
    block = complete_block(cells)
    rows, columns = (_margins(cells, block, side, metric) for side in (0, 1))
    grid = [[cells.get((row, column), {}) for column in columns] for row in rows]
    trace = heatmap_trace(
        font_size=13,
        gap=2,
        z=[[cell.get("so_far") for cell in line] for line in grid],
        text=[[_label(cell, metric) if cell else "" for cell in line] for line in grid],
        hovertext=[[_hover(cell, metric) if cell else "" for cell in line] for line in grid],
        customdata=[[c["pipeline"].get_absolute_url() if c else "" for c in line] for line in grid],
        hoverongaps=any(cell["so_far"] is None for cell in cells.values()),
        reversescale=metric.lower_is_better,
    )
    across, down = list(columns), list(rows)
    means: list[tuple[int, int, float | None]] = []
    if len(rows) > 1 and len(columns) > 1 and len(block) > 1:
        means += [(len(columns), y, mean) for y, mean in enumerate(rows.values())]
        means += [(x, len(rows), mean) for x, mean in enumerate(columns.values())]
        across, down = [*across, "Mean"], [*down, "Mean"]
    margin = {
        "type": "scatter",
        "mode": "text",
        "x": [x for x, _, _ in means],
        "y": [y for _, y, _ in means],
        "text": [metric.number(mean) for *_, mean in means],
        "textfont": {"color": "--muted"},
        "hoverinfo": "skip",
    }
    return figure(
        [trace, margin],
        height=60 + 34 * len(down) + 4 * label_length(across),
        min_width=30 + label_width(down) + 62 * len(across),
        xaxis=labelled_axis(across, side="top"),
        yaxis=downward_axis(down),
    )


def _margins(
    cells: Mapping[tuple[str, str], Row], block: set[tuple[str, str]], side: int, metric: Metric
) -> dict[str, float | None]:
    """Of the rows, or with `side` 1 of the columns."""
    table: dict[str, dict[str, float]] = defaultdict(dict)
    for at, cell in cells.items():
        counts = at in block and cell["so_far"] is not None
        table[at[side]] |= {at[1 - side]: cell["so_far"]} if counts else {}
    # Until every cell is complete, a mean of them is only good for ordering.
    whole = all(cell["rank"] or cell["so_far"] is None for cell in cells.values())
    return {line: mean if whole else None for line, mean in margins(table, metric).items()}


def _label(cell: Row, metric: Metric) -> str:
    if cell["so_far"] is None:
        return "failed" if cell["pipeline"].error else "–"
    number = metric.number(cell["so_far"])
    if cell["rank"] == 1:
        return f"<b>★ {number}</b>"
    return (
        f"<b>{number}</b>" if cell["tied_with_best"] else number if cell["rank"] else f"({number})"
    )


def _hover(cell: Row, metric: Metric) -> str:
    if cell["so_far"] is None:
        state = text(cell["pipeline"].error, 90) or f"No {metric.noun}"
    else:
        state = metric.text(cell["so_far"]) + (
            f", rank {cell['rank']}" if cell["rank"] else " so far"
        )
    return f"{text(cell['pipeline'].name)}<br>{state}"
