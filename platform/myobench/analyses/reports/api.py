from typing import Any
from uuid import UUID

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.text import slugify
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from myobench.analyses.reports.groups import results_by_group
from myobench.analyses.reports.methods import methods_paragraph, provenance
from myobench.analyses.reports.side_by_side import side_by_side
from myobench.analyses.reports.stored import Statistics, stored_statistics
from myobench.analyses.reports.subjects import dashboard
from myobench.analyses.reports.tables import TABLES, table_rows
from myobench.api.views import AnyType
from myobench.experiments import results
from myobench.experiments.models import Experiment
from myocore.common.errors import unknown
from myocore.common.wording import count
from myocore.evaluation.scoring.metrics import METRICS
from myocore.findings.tables.csv_export import as_csv
from myocore.findings.tables.latex import as_latex
from myocore.findings.tables.latex_ranking import ranking_latex

_METRIC = OpenApiParameter("metric", str, enum=list(METRICS), description="By default the first.")
_TYPES = {"csv": "text/csv", "tex": "application/x-tex", "json": "application/json"}


class OthersSerializer(serializers.Serializer[Any]):
    other = serializers.ListField(child=serializers.UUIDField(), help_text="Once for each.")


class PipelineChoiceSerializer(serializers.Serializer[Any]):
    pipeline = serializers.IntegerField(
        required=False, help_text="Its position. By default the subject's best."
    )


class ReportView(APIView):
    def experiment(self, pk: UUID) -> Experiment:
        return get_object_or_404(Experiment.visible_to(self.request.user), pk=pk)

    def statistics(self, pk: UUID) -> Statistics:
        return stored_statistics(self.experiment(pk), self.request.query_params.get("metric"))

    def asked(self, serializer: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        (given := serializer(data=self.request.query_params)).is_valid(raise_exception=True)
        return given.validated_data


class StatisticsView(ReportView):
    @extend_schema(parameters=[_METRIC], responses={200: dict, 202: dict})
    def get(self, request: Request, pk: UUID) -> Response:
        """Ranking, comparisons, pairings, curves, Friedman and ANOVA. After 202, ask again."""
        one = self.statistics(pk)
        state = {"status": one.status, "error": one.error, "metric": one.metric.key}
        if not one.found:
            return Response(state, 202 if one.is_pending else 200)
        about = {"available": one.available, "stale": one.stale, "methods": methods_paragraph(one)}
        return Response(state | about | {"provenance": provenance(one)} | one.found)


class TableView(ReportView):
    content_negotiation_class = AnyType

    @extend_schema(
        parameters=[
            _METRIC,
            OpenApiParameter("name", str, "path", enum=list(TABLES)),
            OpenApiParameter("ending", str, "path", enum=list(_TYPES)),
        ],
        responses={(200, kind): dict if end == "json" else str for end, kind in _TYPES.items()},
    )
    def get(self, request: Request, pk: UUID, name: str, ending: str) -> HttpResponse:
        """One table as a file."""
        statistics = self.statistics(pk)
        experiment, metric = statistics.experiment, statistics.metric
        if ending not in _TYPES:
            raise unknown("format", ending, _TYPES)
        rows = table_rows(name, statistics)
        simulated = experiment.version.dataset.simulated
        marked = [row | {"data": "simulated"} for row in rows] if simulated else rows
        caption = (
            f"{TABLES[name].title}: {metric.noun} of {experiment.name}, over "
            f"{count(len(experiment.subjects), 'subject')}.{' Simulated data.' * simulated}"
        )
        if ending == "json":
            response: HttpResponse = JsonResponse({"caption": caption, "results": marked})
        else:
            body = as_csv(marked) if ending == "csv" else _latex(name, rows, caption, statistics)
            response = HttpResponse(body, f"{_TYPES[ending]}; charset=utf-8")
        stem = slugify(f"{'simulated' * simulated} {experiment.name:.60} {name} {metric.key}")
        response["Content-Disposition"] = f'attachment; filename="{stem}.{ending}"'
        return response


def _latex(name: str, rows: list[dict[str, Any]], caption: str, statistics: Statistics) -> str:
    if name != "ranking":
        return as_latex(rows, caption)
    experiment, metric = statistics.experiment, statistics.metric
    dataset = experiment.version.dataset
    about = (
        f"Pipelines of “{experiment.name}”, ranked by mean {metric.noun} over "
        f"{count(len(experiment.subjects), 'subject')} of “{dataset.name}”."
        f"{' Simulated data.' * dataset.simulated}"
    )
    return ranking_latex(rows, metric, about)


class GroupsView(ReportView):
    @extend_schema(parameters=[_METRIC], responses={200: dict, 202: dict})
    def get(self, request: Request, pk: UUID) -> Response:
        """The first pipeline's score in each group of subjects, by each of their attributes."""
        one = self.statistics(pk)
        found = {"metric": one.metric.key, "attributes": results_by_group(one)}
        return Response(found, 202 if one.is_pending else 200)


class SideBySideView(ReportView):
    @extend_schema(parameters=[_METRIC, OthersSerializer], responses=dict)
    def get(self, request: Request, pk: UUID) -> Response:
        """This experiment beside others on the same dataset version."""
        ids = dict.fromkeys([pk, *self.asked(OthersSerializer)["other"]])
        experiments = [self.experiment(one) for one in ids]
        return Response(side_by_side(experiments, request.query_params.get("metric")))


class DashboardView(ReportView):
    @extend_schema(parameters=[PipelineChoiceSerializer], responses=dict)
    def get(self, request: Request, pk: UUID, label: str) -> Response:
        """A subject's standing, sessions, recalls and commonest mistakes with one pipeline."""
        experiment = self.experiment(pk)
        ranked = results.subject_leaderboard(experiment, results.scored_subject(experiment, label))
        position = self.asked(PipelineChoiceSerializer).get("pipeline", ranked[0].pipeline.position)
        pipeline = get_object_or_404(experiment.pipelines, position=position)
        return Response(dashboard(next(one for one in ranked if one.pipeline == pipeline)))


urlpatterns = [
    path("statistics/", StatisticsView.as_view(), name="api-statistics"),
    path("tables/<slug:name>.<slug:ending>", TableView.as_view(), name="api-table"),
    path("groups/", GroupsView.as_view(), name="api-groups"),
    path("side-by-side/", SideBySideView.as_view(), name="api-side-by-side"),
    path("dashboards/<path:label>/", DashboardView.as_view(), name="api-dashboard"),
]
