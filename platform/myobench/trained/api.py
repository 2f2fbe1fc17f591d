from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import FileResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from myobench.analyses.targets import pipeline_at
from myobench.api.idempotency import idempotent
from myobench.api.multipart import received_files
from myobench.api.views import AnyType, LabViewSet
from myobench.experiments.models import Experiment
from myobench.experiments.results import scored_subject
from myobench.trained import serializers
from myobench.trained.files import file_response
from myobench.trained.models import FeatureTable, Prediction, TrainedModel
from myobench.trained.predicting import order_prediction
from myobench.trained.tables import CSV, csv_response, order_table, predictions_response
from myobench.trained.training import order_model

_BINARY = "application/octet-stream"


class ModelViewSet(LabViewSet):
    model = TrainedModel
    serializer_class = serializers.TrainedModelSerializer
    filters = serializers.ModelFilters

    def get_queryset(self) -> QuerySet[TrainedModel]:
        return super().get_queryset().select_related("dataset", "version", "source")

    @extend_schema(request=serializers.NewModelSerializer, responses={202: serializer_class})
    @idempotent
    def create(self, request: Request) -> Response:
        """Train one of an experiment's pipelines. Poll the model until its status is `done`."""
        given = self.validated(serializers.NewModelSerializer)
        pipeline = pipeline_at(given.pop("experiment"), given.pop("pipeline"))
        return Response(self.get_serializer(order_model(pipeline, self.user, **given)).data, 202)

    def destroy(self, request: Request, **_: Any) -> Response:
        self.get_object().delete()
        return Response(status=204)

    @extend_schema(responses={(200, _BINARY): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyType)
    def file(self, request: Request, **_: Any) -> FileResponse:
        """The model file, for `myobench predict` and `myocore.Model.load`."""
        return file_response(found := self.get_object(), found.name, "myomodel", _BINARY)

    @extend_schema(
        request=serializers.RecordingSerializer, responses={202: serializers.PredictionSerializer}
    )
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    @idempotent
    def predict(self, request: Request, **_: Any) -> Response:
        """Send a recording. Poll `predictions/ID/` until its status is `done`."""
        model, options = self.get_object(), self.validated(serializers.ReadingOptionsSerializer)
        job = order_prediction(model, received_files(request.FILES), **options)
        return Response(serializers.PredictionSerializer(job).data, 202)


class PredictionViewSet(LabViewSet):
    model = Prediction

    def get_serializer_class(self) -> type[serializers.ListedPredictionSerializer]:
        listed = self.action == "list"
        return (
            serializers.ListedPredictionSerializer if listed else serializers.PredictionSerializer
        )

    def get_queryset(self) -> QuerySet[Prediction]:
        return super().get_queryset().defer("outline", *["rows"] * (self.action == "list"))

    def destroy(self, request: Request, **_: Any) -> Response:
        """Otherwise it is deleted after a day."""
        self.get_object().delete()
        return Response(status=204)

    @extend_schema(responses={(200, "text/csv"): str})
    @action(detail=True, content_negotiation_class=AnyType)
    def file(self, request: Request, **_: Any) -> StreamingHttpResponse:
        """The predictions, as CSV."""
        job = self.get_object()
        lines = [list(serializers.DecisionSerializer().fields), *job.rows]
        return csv_response(job.dataset, f"{job.name:.60} predictions", lines)


class FeatureTableViewSet(LabViewSet):
    model = FeatureTable
    serializer_class = serializers.FeatureTableSerializer

    def get_queryset(self) -> QuerySet[FeatureTable]:
        return super().get_queryset().select_related("pipeline", "subject")

    @extend_schema(
        request=serializers.NewFeatureTableSerializer,
        responses=dict.fromkeys((200, 202), serializer_class),
    )
    @idempotent
    def create(self, request: Request) -> Response:
        """Ask for the feature columns of one fold's windows. After 202, poll. It is kept a day."""
        given = self.validated(serializers.NewFeatureTableSerializer)
        table = order_table(pipeline_at(given.pop("experiment"), given.pop("pipeline")), **given)
        return Response(self.get_serializer(table).data, 202 if table.is_active else 200)

    @extend_schema(responses={(200, "text/csv"): str})
    @action(detail=True, content_negotiation_class=AnyType)
    def file(self, request: Request, **_: Any) -> FileResponse:
        """The table, as CSV."""
        table = self.get_object()
        words = f"{table.pipeline.row:.30} subject {table.subject.label:.15} {table.fold}"
        return file_response(table, words, "csv", CSV)


class WindowPredictionsView(APIView):
    content_negotiation_class = AnyType

    @extend_schema(
        parameters=[OpenApiParameter("subject", str, description="Only this subject's folds.")],
        responses={(200, "text/csv"): str},
    )
    def get(self, request: Request, pk: UUID, position: int) -> StreamingHttpResponse:
        """A row for each test window: its trial, its true gesture and the prediction."""
        experiment = get_object_or_404(Experiment.visible_to(request.user), pk=pk)
        pipeline = get_object_or_404(experiment.pipelines, position=position)
        label = request.query_params.get("subject")
        return predictions_response(pipeline, scored_subject(experiment, label) if label else None)
