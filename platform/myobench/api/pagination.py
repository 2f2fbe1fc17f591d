from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from rest_framework import serializers
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request


class _Wanted(serializers.Serializer[Any]):
    page = serializers.IntegerField(min_value=1, required=False)
    page_size = serializers.IntegerField(min_value=1, required=False)


def _as_people_reach_it(link: str | None) -> str | None:
    """A proxy may put its own address for us in the Host header, or leave the port out."""
    if not (link and settings.PUBLIC_URL) or settings.DIRECT_HOSTS:
        return link
    return settings.PUBLIC_URL + urlsplit(link)._replace(scheme="", netloc="").geturl()


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
    invalid_page_message = "The list has no page {page_number}."

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> Any:
        _Wanted(data=request.query_params).is_valid(raise_exception=True)
        return super().paginate_queryset(queryset, request, view)

    def get_next_link(self) -> str | None:
        return _as_people_reach_it(super().get_next_link())

    def get_previous_link(self) -> str | None:
        return _as_people_reach_it(super().get_previous_link())

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        parameters = super().get_schema_operation_parameters(view)
        return [one | {"schema": {"type": "integer", "minimum": 1}} for one in parameters]
