from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import CharField

from myobench.accounts.labs import working_lab
from myobench.api.filters import JobFilters, NamedFilters
from myobench.api.idempotency import idempotent
from myobench.api.multipart import received_files
from myobench.api.parsers import JSONParser
from myobench.api.views import LabViewSet
from myobench.datasets import serializers
from myobench.datasets.importing import start_import
from myobench.datasets.layouts import saved_layouts
from myobench.datasets.models import Import, Inquiry, Upload
from myobench.datasets.previews import ask_preview, ask_proposal
from myobench.datasets.uploads import discard_upload
from myobench.datasets.within_quota import receive_upload
from myocore.common.errors import InputError
from myocore.recordings.layout import Layout
from myocore.recordings.proposals import layout_from

_ANSWERS = dict.fromkeys((200, 202), serializers.InquirySerializer)


class UploadViewSet(LabViewSet):
    model = Upload
    serializer_class = serializers.UploadSerializer
    filters = NamedFilters
    parser_classes = [MultiPartParser]

    @extend_schema(request=serializers.FilesSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        """Send files now, and import them later. Unused uploads are kept for seven days."""
        lab = working_lab(self.user, **self.validated(serializers.LabChoiceSerializer))
        upload = receive_upload(lab, received_files(request.FILES))
        return Response(self.get_serializer(upload).data, 201)

    def destroy(self, request: Request, **_: Any) -> Response:
        """Discard an upload that no dataset was made from."""
        discard_upload(self.get_object())
        return Response(status=204)

    @extend_schema(request=serializers.ReadingSerializer, responses=_ANSWERS)
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    def proposal(self, request: Request, **_: Any) -> Response:
        """Guess a role for each part of the paths and each column. While the answer is 202, send
        the same request again."""
        upload = self.get_object()
        given = dict(self.validated(serializers.ReadingSerializer))
        everything = given.pop("everything", False)
        return _answer(ask_proposal(upload, Layout.parse(given), everything))

    @extend_schema(request=serializers.NewPreviewSerializer, responses=_ANSWERS)
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    def preview(self, request: Request, **_: Any) -> Response:
        """Count the trials that a layout or a corrected proposal would give, and outline one
        file. While the answer is 202, send the same request again."""
        upload, given = self.get_object(), self.validated(serializers.NewPreviewSerializer)
        if ("layout" in given) == ("proposal" in given):
            raise InputError("Give either 'layout' or 'proposal'.", "layout")
        layout = given.get("layout") or layout_from(given["proposal"])
        base = given["dataset"].latest if "dataset" in given else None
        if base and base.dataset.lab_id != upload.lab_id:
            raise InputError("The upload and the dataset belong to different labs.", "dataset")
        return _answer(ask_preview(upload, layout, given.get("file", ""), base, given["thorough"]))

    @extend_schema(responses=serializers.SavedLayoutSerializer(many=True))
    @action(detail=True)
    def layouts(self, request: Request, **_: Any) -> Response:
        """The lab's earlier layouts that match this upload."""
        return self.paginated(saved_layouts(self.get_object()), serializers.SavedLayoutSerializer)


def _answer(inquiry: Inquiry) -> Response:
    if inquiry.failure:
        raise inquiry.failure
    return Response(serializers.InquirySerializer(inquiry).data, 202 if inquiry.is_active else 200)


class ImportFilters(JobFilters):
    sha256 = CharField(source="upload__sha256", help_text="Of the uploaded file.")


class ImportViewSet(LabViewSet):
    model = Import
    serializer_class = serializers.ImportSerializer
    filters = ImportFilters

    def get_queryset(self) -> QuerySet[Import]:
        return super().get_queryset().select_related("version").order_by("-created_at")

    @extend_schema(request=serializers.NewImportSerializer, responses={202: serializer_class})
    @idempotent
    def create(self, request: Request) -> Response:
        """Import an upload. Poll the import until its status is `done` or `failed`."""
        job = start_import(user=self.user, **self.validated(serializers.NewImportSerializer))
        return Response(self.get_serializer(job).data, 202)
