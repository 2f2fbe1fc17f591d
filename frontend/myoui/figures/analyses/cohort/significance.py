"""The tests of columns, and of one pipeline against another, over subjects."""

from myoui.figures.analyses.cohort.words import DOTS, INTERVAL, cells, so_many
from myoui.figures.analyses.dots import dot_plot, unit_plot, value_axis
from myoui.figures.analyses.sections import Section, Shown
from myoui.formatting import p_value, percent, points


def feature_tests(shown: Shown) -> list[Section]:
    columns = shown.result["columns"]
    chart = dot_plot(columns, shown.subjects, value_axis("Effect size ε²", ".2~f"))
    return [
        Section(
            "The columns that differ most between gestures",
            "The effect size ε² runs from 0, for no difference between gestures, to about 1, for "
            f"perfect separation. A column counts only for the subjects who use it. {DOTS}",
            [("Effect size of each column", chart)],
            headings=["Column", "Mean ε²", INTERVAL, "Subjects for whom it is significant"],
            rows=[
                [one["name"], *cells(one, "{:.2f}".format), so_many(one["significant_for"], one)]
                for one in columns
            ],
            why="feature-tests",
        )
    ]


def five_by_two(shown: Shown) -> list[Section]:
    result = shown.result
    names, (first, second), difference = result["names"], result["scores"], result["difference"]
    own = zip(result["subjects"], first["values"], second["values"], result["tests"], strict=True)
    rows = [
        [label, percent(a), percent(b), points(a - b), p_value(test["p"])]
        for label, a, b, test in own
    ]
    means = percent(first["mean"]), percent(second["mean"]), points(difference["mean"])
    axis = value_axis("Difference in balanced accuracy", zero=True)
    chart = unit_plot(difference, shown.subjects, axis)
    return [
        Section(
            "The difference for each subject",
            f"A dot to the right of zero means that {names[0]} is ahead. The line through the mean "
            "is its 95% confidence interval. A subject's own difference is significant if its "
            f"p-value is below {result['tests'][0]['level']}.",
            [("Difference between the two pipelines, by subject", chart)],
            headings=["Subject", *names, "Difference in points", "p"],
            rows=[*rows, ["Mean", *means, p_value(result["p"])]],
            why="5x2cv",
        )
    ]
