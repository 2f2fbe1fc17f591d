"""A leaderboard as a table."""

import json

from myobench.leaderboards.api.public import EntrySerializer
from myobench.leaderboards.models import Benchmark, Entry
from myocore.findings.tables.csv_export import as_csv


def scores_csv(benchmark: Benchmark, entries: list[Entry]) -> str:
    rows = []
    for shown in EntrySerializer(entries, many=True).data:
        scores = shown.pop("scores") or [None] * benchmark.facts["subjects"]
        shown["spec"] = shown["spec"] and json.dumps(shown["spec"])
        rows.append(shown | {f"subject_{n}": score for n, score in enumerate(scores, 1)})
    return as_csv(rows)
