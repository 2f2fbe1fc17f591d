"""The tests of a pipeline's columns, and of one pipeline against another."""

from statistics import fmean

from myocore.common.wording import count
from myoui.figures import downward_axis, figure, label_width, labelled_axis, text
from myoui.figures.analyses.sections import Section, Shown, Tab, grid
from myoui.figures.colours import gesture_markers
from myoui.formatting import p_value, percent, points

_MOST_TABS = 10


def feature_tests(shown: Shown) -> list[Section]:
    result, markers = shown.result, gesture_markers(shown.names)
    columns, labels = result["columns"], [shown.names[g] for g in result["gestures"]]
    offered = {str(place): one for place, one in enumerate(columns[:_MOST_TABS])}
    column = offered.get(shown.chosen, columns[0])
    strips = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": means,
            "y": [place] * len(means),
            "marker": markers[gesture] | {"size": 8, "opacity": 0.8},
            "hovertemplate": f"{text(shown.names[gesture])}: %{{x:.3g}}<extra></extra>",
        }
        for place, (gesture, means) in enumerate(
            zip(result["gestures"], column["means"], strict=True)
        )
    ]
    means = figure(
        strips,
        height=80 + 24 * len(labels),
        min_width=120 + label_width(labels),
        xaxis={"title": {"text": "Trial mean"}},
        yaxis=downward_axis(labels, "Gesture") | {"showgrid": True},
    )
    dunn = column["dunn"]
    pairs = grid(
        [
            [None if a == b else int(p < 0.05) for b, p in enumerate(row)]
            for a, row in enumerate(dunn)
        ],
        labels,
        labels,
        [[_short(p) if p < 1 else "" for p in row] for row in dunn],
        [[f"p: {text(p_value(p))}" for p in row] for row in dunn],
        "Gesture",
        zmax=1.3,
        hoverongaps=False,
    )
    return [
        Section(
            "One column, by gesture",
            "Choose one of the columns that differ most between gestures. Each mark is a trial.",
            [(f"Trial means of {column['name']}", means)],
            [Tab(key, one["name"], one is column) for key, one in offered.items()],
        ),
        Section(
            f"Dunn's test of {column['name']}",
            "Each cell is the p-value for two gestures, after Bonferroni correction. The "
            f"significant cells are coloured ({column['pairs_apart']} of "
            f"{count(result['pairs'], 'pair')}), and an empty cell means that p is 1.",
            [("Dunn's p for each pair of gestures", pairs)],
        ),
        Section(
            "All columns"
            if len(columns) == result["tested"]
            else f"The top {len(columns)} columns",
            "H, p and the effect size ε² come from the Kruskal-Wallis test, and p is corrected for "
            f"{count(result['tested'], 'column')}. The Shapiro-Wilk test checks for normality.",
            why="feature-tests",
            headings=["Column", "H", "p", "ε²", "Significant pairs", "Shapiro W", "Shapiro p"],
            rows=[
                [
                    one["name"],
                    f"{one['h']:.1f}",
                    p_value(one["p_bonferroni"]),
                    f"{one['epsilon_squared']:.2f}",
                    f"{one['pairs_apart']} of {result['pairs']}",
                    f"{one['shapiro_w']:.3f}" if one["shapiro_w"] else "–",
                    p_value(one["shapiro_p"]),
                ]
                for one in columns
            ],
        ),
    ]


def _short(p: float) -> str:
    return "&lt;.01" if p < 0.01 else f"{p:.2f}".removeprefix("0")


def five_by_two(shown: Shown) -> list[Section]:
    names, (first, second) = shown.result["names"], shown.result["scores"]
    halves = [f"{number}{side}" for number in range(1, 6) for side in "ab"]
    styles = [("--accent", "circle"), ("--highlight", "diamond-open")]
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": text(name, 36),
            "x": list(range(len(halves))),
            "y": scores,
            "marker": {"color": colour, "symbol": symbol, "size": 10, "line": {"width": 2 * place}},
            "hovertemplate": f"{text(name)}: %{{y:.1%}}<extra></extra>",
        }
        for place, (name, scores, (colour, symbol)) in enumerate(
            zip(names, (first, second), styles, strict=True)
        )
    ]
    chart = figure(
        traces,
        height=340,
        xaxis=labelled_axis(halves, "Split, and the half used for training"),
        yaxis={"title": {"text": "Balanced accuracy"}, "tickformat": ".1~%"},
        showlegend=True,
    )
    scores = [*zip(halves, first, second, strict=True), ("Mean", fmean(first), fmean(second))]
    hint = (
        "Each gesture's repetitions are split in half at random, five times. Each half is used "
        "once for training and once for testing."
    )
    return [
        Section(
            "The scores in each of the ten halves",
            hint,
            [("Balanced accuracy of both pipelines in each half", chart)],
            why="5x2cv",
            headings=["Half", *names, "Difference in points"],
            rows=[[half, percent(a), percent(b), points(a - b)] for half, a, b in scores],
        ),
    ]
