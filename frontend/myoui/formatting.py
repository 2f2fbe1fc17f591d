"""Template filters and tags, available in every template."""

import re
from typing import Any

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import mark_safe

from myobench.experiments.outdated import outdated
from myocore.common import wording
from myocore.common.documents import dump_yaml
from myocore.evaluation.protocols.description import describe
from myocore.evaluation.scoring.metrics import MAIN, Metric
from myocore.findings.tables.latex_ranking import gap_start
from myoui import manual

register = template.Library()

register.filter("count", wording.count)
register.filter("duration", wording.duration)
register.filter("byte_size", wording.byte_size)
register.filter("listing", wording.listing)
register.filter("yaml", dump_yaml)
register.filter("outdated", outdated)

_UNBROKEN = 12

PROTOCOLS = {
    "within-session": "Test each repetition of a session in turn, after training on the rest.",
    "cross-session": "Train on some of a subject's sessions, and test on each of the others.",
    "cross-subject": "Test each subject in turn, after training on everyone else.",
    "split": "Choose which repetitions, sessions or conditions to train on, and which to test on.",
    "leave-one-out": "Test each session or condition in turn, after training on the others.",
    "k-fold": "Divide a subject's trials from all sessions into folds, and test each in turn.",
    "rolling": "Test each session of a subject, after training on all the earlier ones.",
}


@register.filter
def percent(share: float | None, whole: bool = False) -> str:
    return "–" if share is None else f"{share:.{0 if whole else 1}%}"


@register.filter
def points(difference: float | None) -> str:
    """A difference of two shares, in percentage points."""
    return "–" if difference is None else f"{100 * difference:.1f}".replace("-", "−")


@register.filter
def score(value: float | None, metric: Metric) -> str:
    return metric.text(value)


@register.filter
def number(value: float | None, metric: Metric) -> str:
    return metric.number(value)


@register.filter
def span(interval: list[float] | None, metric: Metric) -> str:
    return " to ".join(map(metric.number, interval)) if interval else "–"


@register.filter
def gap(interval: list[float] | None, metric: Metric = MAIN) -> str:
    """A lower end above 0 is the verdict, so it is never rounded to 0."""
    return f"{gap_start(interval[0], metric)} to {metric.number(interval[1])}" if interval else "–"


@register.filter
def item(mapping: dict[str, Any], key: str) -> Any:
    return mapping.get(key)


@register.filter
def p_value(p: float | None) -> str:
    return "–" if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"


@register.filter
def milliseconds(seconds: float | None) -> str:
    return "–" if seconds is None else f"{1000 * seconds:,.{int(seconds < 0.01)}f} ms"


@register.filter
def breakable(name: str) -> str:
    """A long name of a pipeline may wrap after its separators, rather than within a part."""
    parts = re.split(r"(?<=[+/])", name) if len(name) > _UNBROKEN else [name]
    return format_html_join(mark_safe("<wbr>"), "{}", zip(parts))


@register.filter
def protocol_meaning(protocol: dict[str, Any]) -> str:
    return describe(protocol)


@register.inclusion_tag("parts/chart.html")
def chart(figure: dict[str, Any], description: str) -> dict[str, Any]:
    """A Plotly figure. The description is for those who cannot see it."""
    return {"figure": figure, "description": description}


@register.simple_tag
def why(place: str, words: str = "Why?") -> str:
    """A link to `PAGE#ANCHOR` of the manual. A page says one thing, and its caveats stand there."""
    return format_html('<a class="why" href="{}">{}</a>', manual.address(place), words)
