from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from myobench.accounts.labs import working_lab
from myobench.api.idempotency import idempotent
from myobench.api.multipart import received_files
from myobench.api.parsers import JSONParser
from myobench.api.views import AnyType, LabViewSet
from myobench.datasets import attributes, contents, serializers
from myobench.datasets.geometry import state_geometry
from myobench.datasets.importing import start_import
from myobench.datasets.models import Dataset, DatasetVersion, Trial, Upload
from myobench.datasets.session_order import state_order
from myobench.datasets.uploads import delete_uploads
from myobench.datasets.within_quota import receive_upload
from myocore.common.errors import InputError
from myocore.recordings.layout import Layout

_VERSION = "versions/<int:number>"


class DatasetViewSet(LabViewSet):
    model = Dataset
    serializer_class = serializers.DatasetSerializer
    filters = serializers.DatasetFilters
    parser_classes = [MultiPartParser, JSONParser]

    def get_queryset(self) -> QuerySet[Dataset]:
        return super().get_queryset().prefetch_related("versions")

    @extend_schema(
        request=serializers.NewDatasetSerializer, responses={202: serializers.ImportSerializer}
    )
    @idempotent
    def create(self, request: Request) -> Response:
        """Upload and import in one step. The answer is an import, which names the dataset when
        it is done."""
        given = self.validated(serializers.ImportSettingsSerializer)
        chosen = self.validated(serializers.LabChoiceSerializer)
        lab = given["dataset"].lab if "dataset" in given else working_lab(self.user, **chosen)
        upload = receive_upload(lab, received_files(request.FILES))
        try:
            job = start_import(upload, user=self.user, **given)
        except InputError:
            delete_uploads(Upload.objects.filter(pk=upload.pk))
            raise
        return Response(serializers.ImportSerializer(job).data, 202)

    @extend_schema(request={"application/json": serializers.NamesSerializer})
    def partial_update(self, request: Request, **_: Any) -> Response:
        """Rename the dataset or some of its gestures, or state its session order or geometry."""
        dataset, given = self.get_object(), self.validated(serializers.NamesSerializer)
        with transaction.atomic():
            contents.rename(
                dataset, given.get("name", dataset.name), given.get("gesture_names", {})
            )
            if "session_order" in given:
                state_order(dataset, given["session_order"])
            if "geometry" in given:
                state_geometry(dataset, given["geometry"])
        return Response(self.get_serializer(self.get_object()).data)

    @extend_schema(responses=serializers.SubjectSerializer(many=True))
    @action(detail=True)
    def subjects(self, request: Request, **_: Any) -> Response:
        """Each subject with their attributes, which are never published."""
        rows = attributes.subjects_in_order(self.get_object())
        return self.paginated(rows, serializers.SubjectSerializer)

    @extend_schema(
        request={
            "application/json": serializers.AttributesSerializer,
            "multipart/form-data": serializers.ParticipantsSerializer,
        },
        responses=serializers.TakenSerializer,
    )
    @action(detail=True, methods=["post"], url_path="attributes", url_name="attributes")
    def set_attributes(self, request: Request, **_: Any) -> Response:
        """Give subjects attributes, as JSON or from a participants table."""
        dataset, left_out = self.get_object(), []
        if sent := received_files(request.FILES):
            left_out = attributes.take_table(dataset, sent[0][1], sent[0][0])
        else:
            given = self.validated(serializers.AttributesSerializer)["attributes"]
            attributes.set_attributes(dataset, given)
        taken = {"subjects": attributes.subjects_in_order(dataset), "left_out": left_out}
        return Response(serializers.TakenSerializer(taken).data)

    def _version(self, number: int) -> DatasetVersion:
        return get_object_or_404(self.get_object().versions, number=number)

    @extend_schema(
        parameters=[serializers.TrialFilters], responses=serializers.TrialSerializer(many=True)
    )
    @action(detail=True, url_path=f"{_VERSION}/trials")
    def trials(self, request: Request, number: int, **_: Any) -> Response:
        trials = Trial.objects.filter(recording__versions=self._version(number)).order_by("pk")
        rows = serializers.TrialFilters.apply(
            request, trials.select_related("recording__session__subject")
        )
        return self.paginated(rows, serializers.TrialSerializer)

    @extend_schema(responses=serializers.CoverageSerializer(many=True))
    @action(detail=True, url_path=f"{_VERSION}/coverage")
    def coverage(self, request: Request, number: int, **_: Any) -> Response:
        """Each session's number of trials of each gesture."""
        rows = contents.coverage(self._version(number))
        return self.paginated(rows, serializers.CoverageSerializer)

    @extend_schema(
        parameters=[serializers.RecordingFilters],
        responses=serializers.RecordingSerializer(many=True),
    )
    @action(detail=True, url_path=f"{_VERSION}/recordings")
    def recordings(self, request: Request, number: int, **_: Any) -> Response:
        rows = serializers.RecordingFilters.apply(
            request, contents.recordings(self._version(number))
        )
        return self.paginated(rows, serializers.RecordingSerializer)

    @extend_schema(
        parameters=[serializers.ExtentSerializer], responses=serializers.StretchSerializer
    )
    @action(detail=True, url_path=f"{_VERSION}/recordings/<int:recording>/envelope")
    def envelope(self, request: Request, number: int, recording: int, **_: Any) -> Response:
        """Each channel's least and greatest value in each step of a stretch, and its trials."""
        version, given = self._version(number), self.asked(serializers.ExtentSerializer)
        found = contents.stretch(
            version,
            get_object_or_404(contents.recordings(version), pk=recording),
            slice(given["start"], given.get("stop")),
            slice(given["first_channel"] - 1, given.get("last_channel")),
            given["points"],
        )
        return Response(serializers.StretchSerializer(found).data)

    @extend_schema(responses={(200, "application/yaml"): dict})
    @action(
        detail=True,
        url_path=f"{_VERSION}/layout",
        url_name="layout",
        content_negotiation_class=AnyType,
    )
    def layout(self, request: Request, number: int, **_: Any) -> HttpResponse:
        """The layout of the files that this version added, as a file for `--layout`."""
        version = self._version(number)
        name = f"{slugify(version.dataset.name)[:80] or 'dataset'}.layout.yaml"
        return HttpResponse(
            Layout.parse(version.layout).to_yaml(),
            content_type="application/yaml; charset=utf-8",
            headers={"Content-Disposition": content_disposition_header(True, name)},
        )
