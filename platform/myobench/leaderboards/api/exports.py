"""A leaderboard as a table."""

import json

from myobench.leaderboards.api.public import EntrySerializer
from myobench.leaderboards.models import Benchmark, Entry
from myocore.findings.tables.csv_export import as_csv


def scores_csv(benchmark: Benchmark, entries: list[Entry], titles: bool = False) -> str:
    rows, gaps = [], any(entry.gap for entry in entries)
    for shown in EntrySerializer(entries, many=True).data:
        scores = shown.pop("scores") or [None] * benchmark.facts["subjects"]
        shown["spec"] = shown["spec"] and json.dumps(shown["spec"])
        low, high = shown.pop("gap") or (None, None)
        verdict = {"gap_low": low, "gap_high": high, "ruled_out": shown.pop("ruled_out")}
        title = {"title": shown.pop("title")}
        in_round = {name: shown.pop(name) for name in ("attempts", "feedback", "final")}
        del shown["parts"]
        subjects = {f"subject_{n}": score for n, score in enumerate(scores, 1)}
        # Last, so that every other column keeps its place.
        more = (verdict if gaps else {}) | (in_round if benchmark.round else {})
        rows.append(shown | subjects | more | (title if titles else {}))
    return as_csv(rows)
