"""All of an experiment's pipelines, which every tab needs. A large grid has over a thousand."""

from functools import lru_cache
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.models.base import ModelState

from myobench.experiments.models import Experiment, Pipeline

_FIELDS = [f.attname for f in Pipeline._meta.fields if f.name not in ("settings", "timing")]
# Each write gives a row a new xmin or ctid.
_REVISION = f"""
    SELECT md5(string_agg(concat(xmin, ctid), '' ORDER BY position))
    FROM {Pipeline._meta.db_table} WHERE experiment_id = %s
"""


@lru_cache(maxsize=4)
def _rows(experiment: UUID, revision: object) -> list[Any]:
    return list(Pipeline.objects.filter(experiment=experiment).values(*_FIELDS))


def revision_of(experiment: Experiment) -> object:
    """It changes whenever one of its pipelines does."""
    with connection.cursor() as cursor:
        cursor.execute(_REVISION, [experiment.pk])
        return cursor.fetchone()


def brief_pipelines(experiment: Experiment) -> list[Pipeline]:
    """By position, without the JSON that only a single pipeline's page shows."""
    found = []
    for row in _rows(experiment.pk, revision_of(experiment)):
        # As unpickling does it. The model's own constructor would take most of a page's time.
        found.append(pipeline := Pipeline.__new__(Pipeline))
        pipeline._state = state = ModelState()
        state.db, state.adding, state.fields_cache = "default", False, {"experiment": experiment}
        vars(pipeline).update(row, summary=dict(row["summary"]))
    return found
