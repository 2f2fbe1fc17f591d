"""The heatmap of training in one condition and testing in another."""

from myocore.common.wording import count
from myoui.figures.analyses.cohort.words import DOTS, INTERVAL, cells
from myoui.figures.analyses.dots import dot_plot, value_axis
from myoui.figures.analyses.sections import Section, Shown, grid
from myoui.formatting import percent, points


def train_by_test(shown: Shown) -> list[Section]:
    by, levels, z = (shown.result[key] for key in ("by", "levels", "balanced_accuracy"))
    hovers = [
        [f"{percent(score)} over {count(n, 'subject')}" for score, n in zip(*row, strict=True)]
        for row in zip(z, shown.result["subjects_in_cell"], strict=True)
    ]
    written = [[points(score) for score in row] for row in z]
    known = [score for row in z for score in row if score is not None]
    chart = grid(z, levels, levels, written, hovers, f"Test {by}", zmin=min(known), zmax=max(known))
    layout, title = chart["layout"], f"Training {by}"
    layout["yaxis"]["title"] = {"text": title}
    # With few rows, the upright title would be longer than the chart is high.
    layout["height"] = max(layout["height"], 120 + 8 * len(title))
    hint = (
        "Each cell is the balanced accuracy in per cent, as a mean over subjects. The row is the "
        f"{by} used for training, and the column is the {by} used for testing."
    )
    rows = [[label, *map(percent, row)] for label, row in zip(levels, z, strict=True)]
    headings = [f"Training {by}", *(f"Test {label}" for label in levels)]
    matrix = [(f"Training {by} by test {by}", chart)]
    return [
        Section(f"From one {by} to another", hint, matrix, (), headings, rows, "train-by-test"),
        *_over_subjects(shown),
    ]


def _over_subjects(shown: Shown) -> list[Section]:
    """Results that were stored without the subjects' own scores have the matrix alone."""
    result, by = shown.result, shown.result["by"]
    if "other" not in result or not shown.subjects[1:]:
        return []
    names = {"same": f"Tested in the same {by}", "other": f"Tested in another {by}"}
    rows = [result[key] | {"name": name} for key, name in names.items() if result[key]["subjects"]]
    title = f"The same {by} against another {by}"
    chart = dot_plot(rows, shown.subjects, value_axis("Balanced accuracy"))
    table = [[row["name"], *cells(row)] for row in rows]
    return [Section(title, DOTS, [(title, chart)], (), ["Test", "Mean", INTERVAL], table)]
