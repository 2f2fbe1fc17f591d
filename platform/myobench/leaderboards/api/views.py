from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.exceptions import Throttled
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import IsAuthenticated, IsAuthenticatedOrReadOnly
from rest_framework.request import Request
from rest_framework.response import Response

from myobench.accounts.links import full_link
from myobench.accounts.serializers import LinkSerializer, secret_in
from myobench.api.idempotency import idempotent
from myobench.api.views import AnyType, LabViewSet
from myobench.leaderboards import (
    benchmarks,
    boards,
    entrants,
    entries,
    handouts,
    outside,
    rounds,
    sharing,
)
from myobench.leaderboards.access import Rights
from myobench.leaderboards.api import serializers as given
from myobench.leaderboards.api.exports import scores_csv
from myobench.leaderboards.api.public import (
    EntrySerializer,
    ExportSerializer,
    LeaderboardSerializer,
)
from myobench.leaderboards.models import Benchmark, Entrant

_SIGNED_IN: dict[str, Any] = {"detail": True, "permission_classes": [IsAuthenticated]}
_FILTERS = [given.EntryFilterSerializer]


class LeaderboardViewSet(LabViewSet):
    """Published leaderboards need no token. With one, those of your own labs are there too."""

    model = Benchmark
    serializer_class = LeaderboardSerializer
    filters = given.LeaderboardFilters
    permission_classes = [IsAuthenticatedOrReadOnly]

    def get_queryset(self) -> QuerySet[Benchmark]:
        return boards.leaderboards(self.request.user)

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        """Each action asks for the right that it needs."""

    def _with(self, right: str) -> Benchmark:
        Rights.of(self.request.user, benchmark := self.get_object()).require(right)
        return benchmark

    def _entries(self, benchmark: Benchmark) -> list[Any]:
        wanted = self.asked(given.EntryFilterSerializer)
        return boards.filtered(boards.ranked_entries(benchmark), **wanted)

    def _shown(self, benchmark: Benchmark, status: int = 200) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=benchmark.pk)).data, status)

    @extend_schema(request=given.NewLeaderboardSerializer, responses={201: serializer_class})
    @idempotent
    def create(self, request: Request) -> Response:
        """Freeze a benchmark. It is private, and has no entries yet."""
        made = benchmarks.create_benchmark(**self.validated(given.NewLeaderboardSerializer))
        return self._shown(made, 201)

    @extend_schema(request=given.WordsSerializer)
    def partial_update(self, request: Request, **_: Any) -> Response:
        """Change its words. What is frozen cannot be changed."""
        benchmark = self._with("edit")
        benchmarks.describe(benchmark, **self.validated(given.WordsSerializer, partial=True))
        return self._shown(benchmark)

    def destroy(self, request: Request, **_: Any) -> Response:
        """Delete it with its entries and its download."""
        handouts.delete_benchmark(self._with("edit"))
        return Response(status=204)

    @extend_schema(responses=given.SetupSerializer)
    @action(**_SIGNED_IN)
    def setup(self, request: Request, **_: Any) -> Response:
        """For its lab only: the dataset, and the labels behind the numbers."""
        return Response(given.SetupSerializer(self._with("inspect")).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def publish(self, request: Request, **_: Any) -> Response:
        """Show the scores to everyone. Beforehand, `export/` gives all that they will see."""
        benchmarks.set_published(benchmark := self._with("publish"), True)
        return self._shown(benchmark)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, **_: Any) -> Response:
        """Make it private again."""
        benchmarks.set_published(benchmark := self._with("publish"), False)
        return self._shown(benchmark)

    @extend_schema(request=given.SharingSerializer)
    @action(detail=True, methods=["put"], url_path="sharing", url_name="sharing")
    def share(self, request: Request, **_: Any) -> Response:
        """Let entrants download the data and upload predictions, or stop that."""
        benchmark = self._with("publish")
        sharing.set_sharing(benchmark, **self.validated(given.SharingSerializer))
        return self._shown(benchmark)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="end-round")
    def end_round(self, request: Request, **_: Any) -> Response:
        """Stop uploads for good, and rank the final entries on the private part of the test."""
        rounds.end_round(benchmark := self._with("publish"))
        return self._shown(benchmark)

    @extend_schema(request=None, responses=EntrySerializer)
    @action(detail=True, methods=["post"], url_path="entries/<uuid:entry_id>/final")
    def final(self, request: Request, entry_id: UUID, **_: Any) -> Response:
        """Make this the one upload of yours that the round's final ranking will have."""
        entry = get_object_or_404(self.get_object().entries, pk=entry_id)
        Rights.of(self.user, entry.benchmark).require_choice(entry)
        rounds.choose_final(entry)
        return Response(
            EntrySerializer(get_object_or_404(entry.benchmark.entries, pk=entry_id)).data
        )

    @extend_schema(responses=given.EntrantSerializer(many=True))
    @action(**_SIGNED_IN, url_path="entrants", url_name="entrants")
    def invited(self, request: Request, **_: Any) -> Response:
        """The invited entrants, and the links that can still be used. For owners."""
        return self.paginated(entrants.entrants_of(self._with("publish")), given.EntrantSerializer)

    @extend_schema(request=given.EntrantSerializer, responses={201: given.InvitedEntrantSerializer})
    @invited.mapping.post
    def invite(self, request: Request, **_: Any) -> Response:
        """Make a link that lets one person enter this benchmark, and see no more of the lab."""
        benchmark = self._with("publish")
        secret = entrants.invite(self.user, benchmark, **self.validated(given.EntrantSerializer))
        listed = given.EntrantSerializer(Entrant.matching(secret).get()).data
        return Response(listed | {"link": full_link(request, entrants.join_path(secret))}, 201)

    @extend_schema(responses={204: None})
    @action(detail=True, methods=["delete"], url_path="entrants/<int:entrant>")
    def entrant(self, request: Request, entrant: int, **_: Any) -> Response:
        """Revoke a link, or end an entrant's invitation. Their entries stay."""
        get_object_or_404(self._with("publish").entrants, pk=entrant).delete()
        return Response(status=204)

    @extend_schema(request=LinkSerializer)
    @action(detail=False, methods=["post"])
    def join(self, request: Request) -> Response:
        """Accept an invitation to enter a benchmark, given its link."""
        secret = secret_in(self.validated(LinkSerializer)["link"])
        if (invitation := entrants.invitation_for(secret)) is None:
            raise Http404
        entrants.accept(invitation, self.user)
        return self._shown(invitation.benchmark)

    @extend_schema(parameters=_FILTERS, responses=EntrySerializer(many=True))
    @action(detail=True, url_path="entries", url_name="entries")
    def ranking(self, request: Request, **_: Any) -> Response:
        """The entries, best first."""
        return self.paginated(self._entries(self.get_object()), EntrySerializer)

    @extend_schema(request=given.NewEntriesSerializer, responses={201: given.EnteredSerializer})
    @ranking.mapping.post
    @idempotent
    def enter(self, request: Request, **_: Any) -> Response:
        """Enter an experiment's pipelines, or have a spec run. Poll those that are `pending`."""
        benchmark = self._with("enter")
        asked = self.validated(given.NewEntriesSerializer)
        if "spec" in asked:
            made = entries.submit_spec(benchmark, asked["spec"], self.user)
        else:
            experiment, positions = asked["experiment"], asked.get("pipelines")
            made = entries.enter_pipelines(benchmark, experiment, self.user, positions)
        return Response(given.EnteredSerializer({"entries": made}).data, 201)

    @extend_schema(responses=EntrySerializer)
    @action(detail=True, url_path="entries/<uuid:entry_id>")
    def entry(self, request: Request, entry_id: UUID, **_: Any) -> Response:
        """One entry, with its exact spec."""
        entry = get_object_or_404(self.get_object().entries, pk=entry_id)
        return Response(EntrySerializer(entry).data)

    @extend_schema(responses={204: None})
    @entry.mapping.delete
    def remove(self, request: Request, entry_id: UUID, **_: Any) -> Response:
        """Take an entry off. An upload still counts against its quota."""
        entry = get_object_or_404(self.get_object().entries, pk=entry_id)
        Rights.of(self.user, entry.benchmark).require_removal(entry)
        entries.remove_entry(entry)
        return Response(status=204)

    @extend_schema(parameters=_FILTERS, responses=ExportSerializer)
    @action(detail=True)
    def export(self, request: Request, **_: Any) -> Response:
        """The leaderboard and all its entries in one object."""
        benchmark = self.get_object()
        whole = {"leaderboard": benchmark, "entries": self._entries(benchmark)}
        return Response(ExportSerializer(whole).data)

    @extend_schema(
        parameters=[*_FILTERS, given.ColumnsSerializer],
        responses={(200, "text/csv"): OpenApiTypes.STR},
    )
    @action(detail=True, content_negotiation_class=AnyType)
    def csv(self, request: Request, **_: Any) -> HttpResponse:
        """The entries as CSV, with a column for each subject."""
        benchmark = self.get_object()
        text = scores_csv(
            benchmark, self._entries(benchmark), **self.asked(given.ColumnsSerializer)
        )
        name = content_disposition_header(True, f"{sharing.file_stem(benchmark)}.csv")
        return HttpResponse(text, "text/csv; charset=utf-8", headers={"Content-Disposition": name})

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(**_SIGNED_IN, content_negotiation_class=AnyType)
    def data(self, request: Request, **_: Any) -> FileResponse:
        """Labelled training windows and unlabelled test windows, as one NumPy .npz file."""
        return sharing.data_response(self._with("predict"))

    @extend_schema(responses=given.QuotaSerializer)
    @action(**_SIGNED_IN)
    def quota(self, request: Request, **_: Any) -> Response:
        """How many more of your uploads will be scored."""
        return Response(given.QuotaSerializer(outside.quota(self._with("predict"), self.user)).data)

    @extend_schema(request=given.PredictionsSerializer, responses={201: EntrySerializer})
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    @idempotent
    def predictions(self, request: Request, **_: Any) -> Response:
        """Score a file of predictions. A refused one costs no quota. 429 means none is left."""
        benchmark = self._with("predict")
        sent = self.validated(given.PredictionsSerializer)
        try:
            entry = outside.enter_predictions(benchmark, self.user, **sent)
        except outside.QuotaSpent as spent:
            raise Throttled(detail=str(spent)) from None
        return Response(EntrySerializer(entry).data, 201)
