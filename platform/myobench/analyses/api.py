from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from myobench.analyses.models import Analysis
from myobench.analyses.registry import Kind, all_kinds
from myobench.analyses.services import request_analysis
from myobench.api.fields import EditableField
from myobench.api.filters import Filters
from myobench.api.idempotency import idempotent
from myobench.api.places import PlaceSerializer
from myobench.api.views import LabViewSet
from myobench.experiments.models import Experiment
from myobench.infrastructure.jobs.models import Status


class NewAnalysisSerializer(serializers.Serializer[Any]):
    experiment = EditableField(Experiment)
    kind = serializers.CharField(help_text="`analyses/kinds/` lists them, with their parameters.")
    parameters = serializers.DictField(required=False)


class AnalysisFilters(Filters):
    experiment = serializers.UUIDField()
    kind = serializers.CharField()
    status = serializers.ChoiceField(Status.choices)


class ListedAnalysisSerializer(serializers.ModelSerializer[Analysis]):
    queue = PlaceSerializer()

    class Meta:
        model = Analysis
        fields = [
            *("id", "experiment", "kind", "parameters", "status", "error", "progress"),
            *("created_at", "started_at", "finished_at", "queue"),
        ]


class AnalysisSerializer(ListedAnalysisSerializer):
    result = serializers.DictField(allow_null=True, help_text="Once the status is `done`.")

    class Meta(ListedAnalysisSerializer.Meta):
        fields = [*ListedAnalysisSerializer.Meta.fields, "result"]


class AnalysisKindSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    description = serializers.CharField()
    parameters = serializers.SerializerMethodField(help_text="A JSON Schema.")

    def get_parameters(self, kind: Kind) -> dict[str, Any]:
        return kind.parameters.model_json_schema()


class AnalysisViewSet(LabViewSet):
    model = Analysis
    filters = AnalysisFilters

    def get_serializer_class(self) -> type[ListedAnalysisSerializer]:
        return ListedAnalysisSerializer if self.action == "list" else AnalysisSerializer

    def get_queryset(self) -> QuerySet[Analysis]:
        found = super().get_queryset()
        return found.defer("result") if self.action == "list" else found

    @extend_schema(
        request=NewAnalysisSerializer, responses={200: AnalysisSerializer, 202: AnalysisSerializer}
    )
    @idempotent
    def create(self, request: Request) -> Response:
        """Ask for an analysis of a finished experiment. 200 is a stored answer; after 202, poll."""
        analysis = request_analysis(**self.validated(NewAnalysisSerializer))
        return Response(self.get_serializer(analysis).data, 202 if analysis.is_active else 200)

    @extend_schema(responses=AnalysisKindSerializer(many=True))
    @action(detail=False)
    def kinds(self, request: Request) -> Response:
        """What can be asked."""
        return self.paginated(list(all_kinds().values()), AnalysisKindSerializer)
