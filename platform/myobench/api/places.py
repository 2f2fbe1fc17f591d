"""The `queue` of a job in the API."""

from typing import Any

from rest_framework import serializers

from myobench.infrastructure.jobs.models import Tracked
from myobench.infrastructure.jobs.places import Place, Places


class PlaceSerializer(serializers.Serializer[Any]):
    """Where a job stands while it waits for a worker. Later jobs of other labs can pass it."""

    place = serializers.IntegerField(help_text="1 is next. An experiment counts as one job.")
    estimated_start_seconds = serializers.IntegerField(
        source="seconds", allow_null=True, help_text="From now. Null if it cannot be estimated."
    )
    overdue = serializers.BooleanField(
        help_text="A running job has outlasted its estimate, so the start is only a guess."
    )
    message = serializers.CharField(help_text="The same, for people.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.update(read_only=True, allow_null=True)
        super().__init__(*args, **kwargs)

    def get_attribute(self, instance: Tracked) -> Place | None:
        return vars(self).setdefault("_places", Places()).of(instance)
