"""Reading leaderboards, in a fixed number of queries."""

from uuid import UUID

from django.contrib.auth.models import AnonymousUser
from django.db import connection
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery

from myobench.accounts.models import User
from myobench.leaderboards.models import Benchmark, Entry


def leaderboards(user: User | AnonymousUser) -> QuerySet[Benchmark]:
    """Those that the user may read, each with its number of ranked entries and its leader."""
    leader = Entry.objects.filter(benchmark=OuterRef("pk"), rank=1)[:1]
    annotated = Benchmark.readable_by(user).annotate(
        ranked=Count("entries", filter=Q(entries__rank__isnull=False)),
        best_name=Subquery(leader.values("name")),
        best_settings=Subquery(leader.values("settings")),
        best_score=Subquery(leader.values("score")),
    )
    return annotated.order_by("-created_at")


def ranked_entries(benchmark: Benchmark) -> list[Entry]:
    """Best first. Those with no complete score come last."""
    return list(benchmark.entries.select_related("user"))


def public_revision(pk: UUID) -> str | None:
    """Text that changes whenever the benchmark or an entry does. None if it is not published."""
    # Each write gives a row a new xmin or ctid, so no writer has to remember to count revisions.
    query = f"""
        SELECT md5(concat(
            b.xmin::text, b.ctid::text, string_agg(concat(e.xmin, e.ctid), '' ORDER BY e.id)
        ))
        FROM {Benchmark._meta.db_table} b
        LEFT JOIN {Entry._meta.db_table} e ON e.benchmark_id = b.id
        WHERE b.id = %s AND b.published_at IS NOT NULL
        GROUP BY b.xmin::text, b.ctid::text
    """
    with connection.cursor() as cursor:
        cursor.execute(query, [pk])
        return row[0] if (row := cursor.fetchone()) else None


def filtered(entries: list[Entry], q: str = "", kind: str = "", tied: bool = False) -> list[Entry]:
    """Ranks stay those of the whole leaderboard."""
    words = q.casefold().split()
    return [
        entry
        for entry in entries
        if kind in ("", entry.kind)
        and (entry.tied_with_best or entry.rank == 1 or not tied)
        and all(word in f"{entry.title} {entry.name} {entry.entrant}".casefold() for word in words)
    ]
