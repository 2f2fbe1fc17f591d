"""Filters on lists. A view names a serializer as `filters`, whose sources are ORM lookups."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.filters import BaseFilterBackend
from rest_framework.request import Request

from myobench.api.search import containing
from myobench.infrastructure.jobs.models import Status


class Filters(serializers.Serializer[Any]):
    """Every filter is optional, and those that are given must all hold."""

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            field.required = False
        return fields

    @classmethod
    def apply(cls, request: Request, rows: QuerySet[Any]) -> QuerySet[Any]:
        # A plain dict, since a form's absent boolean would be read as false.
        wanted = cls(data=request.query_params.dict())
        wanted.is_valid(raise_exception=True)
        return cls.narrowed(rows, dict(wanted.validated_data))

    @classmethod
    def narrowed(cls, rows: QuerySet[Any], wanted: dict[str, Any]) -> QuerySet[Any]:
        return rows.filter(**wanted)


class NamedFilters(Filters):
    lab = serializers.UUIDField()
    name = serializers.CharField(help_text="A part of it, in any case.")
    created_after = serializers.DateTimeField(source="created_at__gt")

    @classmethod
    def narrowed(cls, rows: QuerySet[Any], wanted: dict[str, Any]) -> QuerySet[Any]:
        name, rows = wanted.pop("name", ""), rows.filter(**wanted)
        return containing(rows, [name], "name") if name else rows


class JobFilters(NamedFilters):
    status = serializers.ChoiceField(Status.choices)


class FilterBackend(BaseFilterBackend):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        filters = list_filters(view)
        return filters.apply(request, queryset) if filters else queryset


def list_filters(view: Any) -> type[Filters] | None:
    return getattr(view, "filters", None) if getattr(view, "action", "") == "list" else None
