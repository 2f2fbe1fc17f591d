"""The ranking as one LaTeX table for a paper, as wide as an article's text at most."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from myocore.evaluation.scoring.metrics import Metric
from myocore.findings.tables.latex import points
from myocore.findings.tables.latex_text import breakable, caption_line, escaped, with_preamble

Row = Mapping[str, Any]

MOST_IN_A_FLOAT = 30
"""Lines. A longer table runs over pages, which a paper in two columns does not allow."""
# In points: what the figures leave to the names of a text that is 345 wide.
_NAMES_BESIDE_PER_CENT, _NAMES = 152, 135


def ranking_latex(rows: Sequence[Row], metric: Metric, about: str) -> str:
    """`rows` have the keys of the ranking's CSV. `about` is the start of the caption."""
    ranked = [row for row in rows if row["rank"]]
    spread = any(row["ci_low"] is not None for row in ranked)
    gaps = ranked[1:] != [] and any(row["gap_low"] is not None for row in ranked)
    widths = [points(row["pipeline"]) for row in ranked]
    room = _NAMES_BESIDE_PER_CENT if metric.percent else _NAMES
    wraps = max(widths, default=0) > room
    names = rf">{{\raggedright\arraybackslash}}p{{{room}pt}}" if wraps else "l"
    form = f"@{{}}r{names}r{'rc' * spread}{'c' * gaps}@{{}}"
    caption = caption_line(_caption(about, metric, spread, gaps, len(rows) - len(ranked)))
    head = [r"\toprule", *_headings(metric, spread, gaps), r"\midrule"]
    body = [_line(row, metric, spread, gaps) for row in ranked]
    small = r"\footnotesize\setlength{\tabcolsep}{4pt}"
    if sum(1 + width // room for width in widths) <= MOST_IN_A_FLOAT:
        table = [rf"\begin{{tabular}}{{{form}}}", *head, *body, r"\bottomrule", r"\end{tabular}"]
        start = [r"\begin{table}[htbp]", r"\centering", caption, r"\smallskip", small]
        return with_preamble([*start, *table, r"\end{table}"])
    start = [rf"\begingroup{small}\setlength{{\LTcapwidth}}{{\linewidth}}"]
    start += [rf"\begin{{longtable}}{{{form}}}", rf"{caption} \\", *head, r"\endfirsthead"]
    start += [r"\caption[]{Continued.} \\", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
    return with_preamble([*start, *body, r"\end{longtable}", r"\endgroup"])


def _caption(about: str, metric: Metric, spread: bool, gaps: bool, unranked: int) -> str:
    sentences = [about]
    if spread:
        sentences.append(
            "The standard deviation (SD) and confidence interval (CI) are over subjects."
        )
    if gaps:
        unit = ", in percentage points" * metric.percent
        sentences.append(
            f"The gap is how far a pipeline is behind the best{unit} (Hsu's multiple comparisons "
            "with the best). Means in bold are not significantly worse than the best."
        )
    if unranked:
        sentences.append(f"Pipelines without a score for every subject ({unranked}) are left out.")
    return " ".join(sentences)


def _headings(metric: Metric, spread: bool, gaps: bool) -> list[str]:
    title = escaped(metric.title + " (%)" * metric.percent)
    if not spread:
        return [rf"Rank & Pipeline & {title} \\"]
    return [
        rf" & & \multicolumn{{3}}{{c}}{{{title}}}{' & Gap to best' * gaps} \\",
        r"\cmidrule(lr){3-5}" + r"\cmidrule(l){6-6}" * gaps,
        r"Rank & Pipeline & Mean & SD & 95\% CI" + r" & 95\% CI" * gaps + r" \\",
    ]


def _line(row: Row, metric: Metric, spread: bool, gaps: bool) -> str:
    def number(key: str) -> str:
        return escaped(metric.number(row[key]))

    mean = number(metric.key)
    bold = gaps and row["ruled_out"] is False
    cells = [str(row["rank"]), breakable(escaped(row["pipeline"]))]
    cells.append(rf"\textbf{{{mean}}}" if bold else mean)
    if spread:
        cells += [number("sd"), f"[{number('ci_low')}, {number('ci_high')}]"]
    if gaps:
        cells.append(f"[{gap_start(row['gap_low'], metric)}, {number('gap_high')}]")
    return " & ".join(cells) + r" \\"


def gap_start(low: float, metric: Metric) -> str:
    """A lower end above 0 is the verdict, so it is never rounded to 0."""
    if not low or metric.number(low) != metric.number(0):
        return metric.number(low)
    return np.format_float_positional(low * (100 if metric.percent else 1), 1, fractional=False)
