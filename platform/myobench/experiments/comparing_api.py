from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from myobench.experiments.comparing import chosen_pipelines, comparison


class ChosenSerializer(serializers.Serializer[Any]):
    pipeline = serializers.ListField(
        child=serializers.CharField(),
        help_text="Once for each: `EXPERIMENT:POSITION`, or an experiment's id for its best.",
    )


class ComparisonView(APIView):
    @extend_schema(parameters=[ChosenSerializer], responses=dict)
    def get(self, request: Request) -> Response:
        """Two to eight pipelines: the settings that differ, and paired scores by subject."""
        (given := ChosenSerializer(data=request.query_params)).is_valid(raise_exception=True)
        return Response(
            comparison(chosen_pipelines(request.user, given.validated_data["pipeline"]))
        )
