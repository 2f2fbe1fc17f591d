from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated, IsAuthenticatedOrReadOnly
from rest_framework.request import Request
from rest_framework.response import Response

from myobench.accounts.labs import working_lab
from myobench.api.filters import NamedFilters
from myobench.api.idempotency import idempotent
from myobench.api.views import AnyType, LabViewSet
from myobench.suites import serializers as given
from myobench.suites import services
from myobench.suites.access import SuiteRights
from myobench.suites.models import Suite
from myobench.suites.progress import progress_of
from myobench.suites.running import run_on_suite
from myobench.suites.scores import Table
from myocore.common.errors import InputError, unknown
from myocore.findings.statistics.across_tasks import forest
from myocore.findings.tables.csv_export import as_csv
from myocore.standard.catalogue import latest_tasks


class SuiteViewSet(LabViewSet):
    """Several benchmarks, ranked together. Published suites need no token."""

    model = Suite
    serializer_class = given.SuiteSerializer
    filters = NamedFilters
    permission_classes = [IsAuthenticatedOrReadOnly]

    def get_queryset(self) -> QuerySet[Suite]:
        return Suite.readable_by(self.request.user)

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        """Each action asks for the right that it needs."""

    def _with(self, right: str) -> Suite:
        return SuiteRights.of(self.request.user, self.get_object()).require(right).suite

    def _table(self) -> Table:
        rights = SuiteRights.of(self.request.user, self.get_object())
        return Table(rights.suite, public=not rights.inspect)

    def _progress(self, warnings: Sequence[str] = (), status: int = 200) -> Response:
        table = self._table()
        found = {"running": table.is_running, "tasks": progress_of(table), "warnings": warnings}
        return Response(given.SuiteProgressSerializer(found).data, status)

    @extend_schema(request=given.NewSuiteSerializer, responses={201: serializer_class})
    @idempotent
    def create(self, request: Request) -> Response:
        """Make a private suite. Its tasks cannot be changed later."""
        asked = self.validated(given.NewSuiteSerializer)
        first = next(iter(asked.get("benchmarks", ())), None)
        lab = working_lab(self.user, asked.pop("lab", first and first.lab_id))
        if not asked.keys() & {"tasks", "benchmarks"}:
            asked["tasks"] = [task.name for task in latest_tasks()]
        return Response(self.get_serializer(services.create_suite(lab, **asked)).data, 201)

    @extend_schema(request=given.SuiteWordsSerializer)
    def partial_update(self, request: Request, **_: Any) -> Response:
        """Change its name or description."""
        suite = self._with("edit")
        services.describe(suite, **self.validated(given.SuiteWordsSerializer, partial=True))
        return self.retrieve(request)

    def destroy(self, request: Request, **_: Any) -> Response:
        """Withdraw and delete it. Its benchmarks and their entries stay."""
        services.delete_suite(self._with("edit"))
        return Response(status=204)

    @extend_schema(request=given.NewRunSerializer, responses={202: given.SuiteProgressSerializer})
    @action(detail=True, methods=["post"])
    @idempotent
    def run(self, request: Request, **_: Any) -> Response:
        """Run a spec's methods on every task, fetching the datasets that the lab lacks."""
        suite = self._with("run")
        run_on_suite(suite, methods := self.validated(given.NewRunSerializer)["spec"], self.user)
        return self._progress(methods.warnings, 202)

    @extend_schema(responses=given.SuiteProgressSerializer)
    @action(detail=True, permission_classes=[IsAuthenticated])
    def progress(self, request: Request, **_: Any) -> Response:
        """For its lab only: what is running, and why a method lacks a task."""
        self._with("inspect")
        return self._progress()

    @extend_schema(responses=given.SuiteRankingSerializer)
    @action(detail=True)
    def ranking(self, request: Request, **_: Any) -> Response:
        """The methods by mean rank, with each task's scores."""
        return Response(given.SuiteRankingSerializer(self._table()).data)

    @extend_schema(parameters=[given.PairSerializer], responses=given.ForestSerializer)
    @action(detail=True)
    def difference(self, request: Request, **_: Any) -> Response:
        """The numbers of the forest plot: method `a` minus method `b`, in each task and in all."""
        scores, pair = self._table().scores, self.asked(given.PairSerializer)
        for key, name in pair.items():
            if name not in scores:
                raise unknown("method", f"{name:.200}", scores, key)
        if not (found := forest(scores, **pair)):
            raise InputError("These two methods have no task in common.", "b")
        return Response(given.ForestSerializer(found).data)

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True, content_negotiation_class=AnyType)
    def csv(self, request: Request, **_: Any) -> HttpResponse:
        """The ranking as CSV, with a column for each task."""
        table = self._table()
        rows = [
            {key: getattr(one, key) for key in ("rank", "pipeline", "mean_rank", "mean_score")}
            | {"simulated": table.simulated}
            | {f"task {task.name}": one.scores.get(task.name) for task in table.tasks}
            | {"title": table.titles[one.pipeline]}
            for one in table.ranking
        ]
        name = content_disposition_header(True, f"{'simulated-' * table.simulated}suite.csv")
        headers = {"Content-Disposition": name}
        return HttpResponse(as_csv(rows), "text/csv; charset=utf-8", headers=headers)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def publish(self, request: Request, **_: Any) -> Response:
        """Show it to everyone, and with it each of its benchmarks' leaderboards."""
        services.publish(self._with("publish"))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, **_: Any) -> Response:
        """Make it private again, with the leaderboards that it published."""
        services.withdraw(self._with("publish"))
        return self.retrieve(request)
