"""The statistics that a worker stored for an experiment."""

import json
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any
from uuid import UUID

from django.db import connection

from myobench.experiments import results
from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myocore.common.errors import unknown
from myocore.evaluation.scoring.metrics import MAIN, METRICS, Metric

# The ORM would have PostgreSQL unpack the megabytes of a large grid's result once for each key.
_STORED = """
    SELECT status, error, json_build_array(available, provenance, metrics -> %s)::text
    FROM analyses_analysis
    LEFT JOIN jsonb_to_record(result) AS (available jsonb, provenance jsonb, metrics jsonb) ON true
    WHERE experiment_id = %s AND kind = 'statistics'
"""
# Each write gives the row a new xmin or ctid.
_REVISION = """
    SELECT concat(id, xmin, ctid) FROM analyses_analysis
    WHERE experiment_id = %s AND kind = 'statistics'
"""


@dataclass(frozen=True)
class Statistics:
    experiment: Experiment
    metric: Metric
    status: str
    error: str = ""
    available: list[str] = field(default_factory=list)
    provenance: dict[str, Any] = field(default_factory=dict)
    found: dict[str, Any] = field(default_factory=dict)
    """What ExperimentStatistics gives under the metric. Empty unless the status is `done`."""

    @property
    def is_pending(self) -> bool:
        return self.status in ACTIVE

    @property
    def stale(self) -> bool:
        """Whether they are from release 0.1.0, whose verdict and follow-up tests were flawed."""
        return bool(self.found) and "edition" not in self.found

    @property
    def ranked(self) -> list[dict[str, Any]]:
        return [row for row in self.found.get("ranking", []) if row["rank"]]

    def leaderboard(self) -> list[dict[str, Any]]:
        """A row for each pipeline, best first. Until the statistics are there, it has only the
        rank and mean of balanced accuracy."""
        stored = {row["position"]: row for row in self.found.get("ranking", [])}
        compared = {one["b"]: one for one in self.found.get("comparisons", [])}
        rows = [
            dict.fromkeys(("interval", "sd", "gap", "ruled_out", "tied_with_best", "p_all_pairs"))
            | {"pipeline": pipeline, "rank": pipeline.rank, "mean": pipeline.score}
            | stored.get(pipeline.position, {})
            | {k: compared.get(pipeline.name, {}).get(k) for k in ("difference", "p", "p_holm")}
            for pipeline in results.leaderboard(self.experiment)
        ]
        for row in rows:
            row["so_far"] = row["pipeline"].so_far if self.metric is MAIN else row["mean"]
        return sorted(rows, key=lambda row: row["rank"] or len(rows) + 1)


@lru_cache(maxsize=8)
def _read(experiment: UUID, metric: str, revision: object) -> tuple[str, str, str]:
    """Kept as text, so that no page can change what the next one is given."""
    with connection.cursor() as cursor:
        cursor.execute(_STORED, [metric, experiment])
        return cursor.fetchone() or (Status.FAILED, "", "")


def stored_statistics(experiment: Experiment, metric: str | None = None) -> Statistics:
    """Raises InputError for a metric that does not exist, or that no pipeline has."""
    if (key := metric or MAIN.key) not in METRICS:
        raise unknown("metric", key, METRICS, "metric")
    if experiment.is_active:
        return Statistics(experiment, METRICS[key], Status.QUEUED)
    with connection.cursor() as cursor:
        cursor.execute(_REVISION, [experiment.pk])
        status, error, text = _read(experiment.pk, key, cursor.fetchone())
    if status != Status.DONE:
        return Statistics(experiment, METRICS[key], status, error or experiment.error)
    available, provenance, found = json.loads(text)
    if key not in available:
        raise unknown("metric for this experiment", key, available, "metric")
    return Statistics(experiment, METRICS[key], status, "", available, provenance, found)
