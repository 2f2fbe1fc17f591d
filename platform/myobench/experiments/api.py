from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from myobench.api.idempotency import idempotent
from myobench.api.views import LabViewSet
from myobench.experiments import finding, results, serializers, services
from myobench.experiments.models import Experiment


class ExperimentViewSet(LabViewSet):
    model = Experiment
    serializer_class = serializers.ExperimentSerializer
    filters = finding.ExperimentFilters

    def get_queryset(self) -> QuerySet[Experiment]:
        return finding.listed(super().get_queryset())

    @extend_schema(request=serializers.NewExperimentSerializer, responses={202: serializer_class})
    @idempotent
    def create(self, request: Request) -> Response:
        """Start an experiment. Poll it until its status is no longer `queued` or `running`."""
        given = self.validated(serializers.NewExperimentSerializer)
        if source := given.pop("copy_of", None):
            given["name"] = given.get("name") or services.copys_name(
                source, given["version"], given["spec"]
            )
        experiment = services.start_experiment(user=self.user, **given)
        return Response(self.get_serializer(experiment).data, 202)

    @extend_schema(request=serializers.DescriptionSerializer)
    def partial_update(self, request: Request, **_: Any) -> Response:
        """Change its name, your notes or its tags."""
        experiment = self.get_object()
        finding.describe_experiment(experiment, **self.validated(serializers.DescriptionSerializer))
        return Response(self.get_serializer(experiment).data)

    def destroy(self, request: Request, **_: Any) -> Response:
        services.delete_experiment(self.get_object())
        return Response(status=204)

    @extend_schema(
        request=serializers.NewExperimentSerializer, responses=serializers.PlanSerializer
    )
    @action(detail=False, methods=["post"])
    def plan(self, request: Request) -> Response:
        """Check a spec and say what it would cost, without running it."""
        given = self.validated(serializers.NewExperimentSerializer)
        planned = services.plan_experiment(given["version"], given["spec"])
        return Response(serializers.PlanSerializer(planned, context=given).data)

    @extend_schema(request=None, responses={202: serializer_class})
    @action(detail=True, methods=["post"])
    @idempotent
    def rerun(self, request: Request, **_: Any) -> Response:
        """Start the same spec again, with today's folds and defaults. This one stays as it is."""
        again = services.run_again(self.get_object(), self.user)
        return Response(self.get_serializer(again).data, 202)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, **_: Any) -> Response:
        """Stop the work, and keep what is finished."""
        services.cancel_experiment(experiment := self.get_object())
        return Response(self.get_serializer(experiment).data)

    @extend_schema(responses=serializers.ReportSerializer)
    @action(detail=True, url_path="results")
    def report(self, request: Request, **_: Any) -> Response:
        """A row per pipeline and subject, with comparisons: what `myobench evaluate` prints."""
        return Response(results.full_report(self.get_object()))

    @extend_schema(responses=serializers.PipelineSerializer(many=True))
    @action(detail=True)
    def pipelines(self, request: Request, **_: Any) -> Response:
        """The leaderboard, best first."""
        ranked = results.leaderboard(self.get_object(), whole=True)
        return self.paginated(ranked, serializers.PipelineSerializer)

    @extend_schema(responses=serializers.ResultSerializer(many=True))
    @action(detail=True, url_path="subjects/<path:label>")
    def subject(self, request: Request, label: str, **_: Any) -> Response:
        """One subject's leaderboard, best first."""
        experiment = self.get_object()
        ranked = results.subject_leaderboard(experiment, results.scored_subject(experiment, label))
        return self.paginated(ranked, serializers.ResultSerializer)

    @extend_schema(
        responses=serializers.PipelineDetailSerializer,
        parameters=[OpenApiParameter("subject", str, description="Only this subject's folds.")],
    )
    @action(detail=True, url_path="pipelines/<int:position>")
    def pipeline(self, request: Request, position: int, **_: Any) -> Response:
        """One pipeline's spec, folds and confusion matrix."""
        experiment = self.get_object()
        pipeline = get_object_or_404(experiment.pipelines, position=position)
        label = request.query_params.get("subject")
        subject = results.scored_subject(experiment, label) if label else None
        folds = results.fold_results(pipeline, subject)
        total = pipeline.results.get(subject=subject) if subject else pipeline
        detail = {
            "name": pipeline.name,
            "balanced_accuracy": total.score,
            "rejection_rate": total.rejection_rate,
            "active_error": total.active_error,
            "delay_ms": pipeline.summary.get("delay_ms"),
            "spec": results.pipeline_spec(pipeline),
            "confusion": results.pooled_confusion(folds),
            "folds": folds,
        }
        return Response(serializers.PipelineDetailSerializer(detail).data)
