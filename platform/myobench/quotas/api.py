from typing import Any
from uuid import UUID

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from myobench.accounts.labs import labs_of
from myobench.quotas.room import PARTS, room_of


class AddingSerializer(serializers.Serializer[Any]):
    adding = serializers.IntegerField(
        min_value=0,
        max_value=2**62,
        default=0,
        help_text="Bytes that you mean to upload. If they do not fit, the answer is their refusal.",
    )


class StorageSerializer(serializers.Serializer[Any]):
    used_bytes = serializers.IntegerField(source="used")
    quota_bytes = serializers.IntegerField(
        source="limit", allow_null=True, help_text="Or no limit."
    )
    free_bytes = serializers.IntegerField(source="free", allow_null=True)
    parts = serializers.DictField(
        child=serializers.IntegerField(), help_text=f"Bytes of: {', '.join(PARTS)}."
    )


class StorageView(APIView):
    @extend_schema(parameters=[AddingSerializer], responses=StorageSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        """What the lab stores, and its quota."""
        room = room_of(get_object_or_404(labs_of(request.user), pk=pk).pk)
        (asked := AddingSerializer(data=request.GET.dict())).is_valid(raise_exception=True)
        room.require(asked.validated_data["adding"])
        return Response(StorageSerializer(room).data)
