"""The pages that visitors see. A lab sees the same ones, with a bar of its own on top."""

from operator import attrgetter
from typing import Any
from uuid import UUID

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import AnonymousUser
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from myobench.accounts.links import full_link
from myobench.infrastructure.security import embeddable
from myobench.leaderboards import boards
from myobench.leaderboards.access import Rights
from myobench.leaderboards.benchmarks import outdated
from myobench.leaderboards.models import Benchmark, Entry
from myobench.suites.models import Suite
from myocore.evaluation.benchmarks.settings import joined_spec
from myocore.evaluation.benchmarks.titles import glossary, preset_of
from myocore.pipelines.presets import preset
from myoui.figures import leaderboards as figures
from myoui.figures.interval_axis import IntervalAxis
from myoui.tables import Column, sorted_table
from myoui.views.page_cache import cached_for_visitors

_LISTED, _ON_THE_FRONT = 30, 6
_COLUMNS = [
    Column("rank", "Rank", attrgetter("rank")),
    Column("name", "Entry", attrgetter("title"), numeric=False),
    Column("score", "Balanced accuracy", attrgetter("score"), highest_first=True),
    Column(
        "interval",
        "95% interval",
        attrgetter("low"),
        highest_first=True,
        hint="The confidence interval of the mean over subjects",
    ),
    Column(
        "gap",
        "Gap to the best",
        attrgetter("gap"),
        hint="A 95% confidence interval, in percentage points",
    ),
    Column(
        "response",
        "Response time",
        attrgetter("response_ms"),
        hint="It is measured for verified entries only",
    ),
    Column("entrant", "Entrant", attrgetter("entrant"), numeric=False),
    Column("date", "Date", attrgetter("created_at"), highest_first=True),
]


def readable(request: HttpRequest, pk: UUID, right: str = "") -> Rights:
    """What the user may do with a benchmark. One that is hidden from them does not exist."""
    rights = Rights.of(request.user, get_object_or_404(Benchmark.readable_by(request.user), pk=pk))
    if right:
        rights.require(right)
    return rights


def front_page(request: HttpRequest) -> HttpResponse:
    shown = boards.leaderboards(request.user)[:_ON_THE_FRONT]
    return render(request, "leaderboards/front.html", {"benchmarks": shown})


@login_not_required
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    words = request.GET.get("q", "").replace("\0", "").strip()
    found = boards.leaderboards(request.user).filter(name__icontains=words)
    page = Paginator(found, _LISTED).get_page(request.GET.get("page"))
    suites = Suite.readable_by(request.user).filter(name__icontains=words)[:_ON_THE_FRONT]
    context = {"benchmarks": page, "q": words, "suites": suites if page.number == 1 else []}
    return render(request, "leaderboards/index.html", context)


def _table(request: HttpRequest, benchmark: Benchmark) -> dict[str, Any]:
    entries = boards.ranked_entries(benchmark)
    kind = request.GET.get("kind")
    filters: dict[str, Any] = {
        "q": request.GET.get("q", ""),
        "kind": kind if kind in Entry.Kind.values else "",
        "tied": request.GET.get("tied") == "true",
    }
    shown = boards.filtered(entries, **filters)
    unknown = ("interval", "gap") if benchmark.round_is_open else ()
    table = sorted_table(request, shown, [one for one in _COLUMNS if one.key not in unknown])
    return {
        "benchmark": benchmark,
        "entries": entries,
        "shown": shown,
        "filters": filters,
        "query": urlencode({k: "true" if v is True else v for k, v in filters.items() if v}),
        "table": table,
        # The dots stand between the score and the other columns.
        "headings": [{"headings": own} for own in (table.headings[:3], table.headings[3:])],
        "axis": IntervalAxis.near_the_best((one.score, one.low, one.high) for one in table.page),
    }


def board_context(request: HttpRequest, benchmark: Benchmark) -> dict[str, Any]:
    """Nothing in it depends on who asks."""
    context = _table(request, benchmark)
    ranked = [entry for entry in context["entries"] if entry.rank]
    drawn = [entry for entry in context["shown"] if entry.rank]
    top = [entry for entry in drawn if entry.scores][: figures.SHOWN]
    return context | {
        "ranked": ranked,
        "off_axis": any(e.rank and e.score < context["axis"].low for e in context["table"].page),
        "equal": sum(entry.rank == 1 for entry in ranked) - 1,
        "tied": sum(bool(entry.tied_with_best) for entry in ranked[1:]),
        "pending": sum(entry.status == Entry.Status.PENDING for entry in context["entries"]),
        "parts": glossary(part for entry in context["table"].page for part in entry.parts),
        "outdated": outdated(benchmark),
        "top": len(top) if len(top) < len(drawn) else 0,
        "spread": top and figures.spread_figure(top),
        "by_subject": top and figures.subjects_heatmap(top),
        "pairs": None if benchmark.round_is_open else figures.pairs_heatmap(drawn),
        "address": full_link(request, benchmark.get_absolute_url()),
        "embed": full_link(request, reverse("leaderboard-embed", args=[benchmark.pk])),
    }


@login_not_required
@require_safe
@cached_for_visitors
def board(request: HttpRequest, pk: UUID) -> HttpResponse:
    rights = readable(request, pk)
    context = board_context(request, rights.benchmark) | {"rights": rights}
    return render(request, "leaderboards/board.html", context)


@login_not_required
@require_safe
@embeddable
@cached_for_visitors
def embed(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Any site may frame this, so it never depends on who is signed in."""
    benchmark = get_object_or_404(Benchmark.readable_by(AnonymousUser()), pk=pk)
    return render(request, "leaderboards/embed.html", _table(request, benchmark))


@login_not_required
@require_safe
def entry(request: HttpRequest, pk: UUID, entry_pk: UUID) -> HttpResponse:
    rights = readable(request, pk)
    benchmark = rights.benchmark
    shown = get_object_or_404(benchmark.entries.select_related("user"), pk=entry_pk)
    own = rights.inspect and shown.settings
    named = shown.settings and preset_of(shown.settings)
    context = {
        "benchmark": benchmark,
        "entry": shown,
        "preset": named and preset(named),
        "presets_page": f"methods/{named}",
        "axis": IntervalAxis.around([*shown.scores, shown.low, shown.high]),
        "rights": rights,
        "may_remove": rights.may_remove(shown),
        "may_choose": benchmark.round_is_open and rights.may_choose(shown) and not shown.chosen,
        "own_spec": own and joined_spec(benchmark.terms, shown.settings),
    }
    return render(request, "leaderboards/entry.html", context)
