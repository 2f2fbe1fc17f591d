import json
from typing import Any

from rest_framework import serializers

from myobench.api.fields import DocumentField, EditableField
from myobench.api.filters import Filters, NamedFilters
from myobench.api.places import PlaceSerializer
from myobench.datasets.models import (
    Dataset,
    DatasetVersion,
    Import,
    Inquiry,
    Recording,
    Subject,
    Trial,
    Upload,
)
from myocore.recordings.importing.envelope import MAX_POINTS
from myocore.recordings.layout import Layout
from myocore.recordings.proposals import Proposal


class UploadSerializer(serializers.ModelSerializer[Upload]):
    class Meta:
        model = Upload
        fields = ["id", "lab", "name", "size", "sha256", "file_count", "created_at"]


class LabChoiceSerializer(serializers.Serializer[Any]):
    lab = serializers.UUIDField(required=False, help_text="Needed if you can add to several.")


class FilesSerializer(LabChoiceSerializer):
    file = serializers.ListField(
        child=serializers.FileField(),
        help_text="An archive, or several files. To keep a file's folders, send it in a part "
        "named `file:PATH`.",
    )


class ReadingSerializer(serializers.Serializer[Any]):
    everything = serializers.BooleanField(required=False, help_text="Take no file for a stray.")
    signal = serializers.CharField(required=False, help_text="As in a layout.")
    read = serializers.DictField(required=False, help_text="As in a layout.")


class NewPreviewSerializer(serializers.Serializer[Any]):
    layout = DocumentField(Layout, required=False)
    proposal = DocumentField(Proposal, required=False, help_text="With your corrections.")
    file = serializers.CharField(required=False, help_text="The path of the file to outline.")
    dataset = EditableField(Dataset, required=False, help_text="Preview an addition to it.")
    thorough = serializers.BooleanField(default=False, help_text="Read for up to a minute.")


class InquirySerializer(serializers.ModelSerializer[Inquiry]):
    queue = PlaceSerializer()
    layout = serializers.SerializerMethodField(help_text="The layout that was previewed.")
    result = serializers.SerializerMethodField(help_text="The proposal or preview, once done.")

    class Meta:
        model = Inquiry
        fields = ["status", "queue", "layout", "result"]

    def get_layout(self, inquiry: Inquiry) -> dict[str, Any] | None:
        return inquiry.asked["layout"] if inquiry.kind == Inquiry.Kind.PREVIEW else None

    def get_result(self, inquiry: Inquiry) -> dict[str, Any] | None:
        return json.loads(inquiry.answer or "null")


class SavedLayoutSerializer(serializers.Serializer[Any]):
    dataset = serializers.UUIDField(source="version.dataset_id")
    version = serializers.IntegerField(source="version.number")
    layout = serializers.JSONField(source="version.layout")
    share = serializers.FloatField(help_text="Of the upload's files, by a sample, that it matches.")


class ImportSettingsSerializer(serializers.Serializer[Any]):
    layout = DocumentField(Layout, help_text="How files become trials: an object, or YAML.")
    name = serializers.CharField(max_length=200, required=False, allow_blank=True)
    dataset = EditableField(Dataset, required=False, help_text="Add to it, as a new version.")


class NewDatasetSerializer(FilesSerializer, ImportSettingsSerializer):
    pass


class NewImportSerializer(ImportSettingsSerializer):
    upload = EditableField(Upload)


class ImportSerializer(serializers.ModelSerializer[Import]):
    queue = PlaceSerializer()
    dataset = serializers.UUIDField(source="version.dataset_id", allow_null=True, default=None)
    version = serializers.IntegerField(source="version.number", allow_null=True, default=None)

    class Meta:
        model = Import
        fields = [
            *(
                "id",
                "lab",
                "name",
                "status",
                "error",
                "files_done",
                "files_total",
                "upload",
                "layout",
            ),
            *("dataset", "version", "current", "faulty", "created_at", "finished_at"),
            *("stage", "bytes_done", "bytes_total", "queue"),
        ]


class FindingSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    message = serializers.CharField()
    channels = serializers.ListField(child=serializers.CharField())
    recordings = serializers.ListField(
        child=serializers.IntegerField(), help_text="The ids of the first hundred."
    )
    recording_count = serializers.IntegerField()


class VersionSerializer(serializers.ModelSerializer[DatasetVersion]):
    findings = FindingSerializer(many=True)
    sessions_in_order = serializers.ListField(
        source="chronology.order", child=serializers.CharField(), help_text="Earliest first."
    )

    class Meta:
        model = DatasetVersion
        fields = [
            *("number", "rate_hz", "channels", "subjects", "sessions", "gestures", "trial_count"),
            *("conditions", "sessions_in_order", "geometry"),
            *("layout", "warnings", "skipped", "findings", "created_at"),
        ]


class DatasetSerializer(serializers.ModelSerializer[Dataset]):
    versions = VersionSerializer(many=True, read_only=True)

    class Meta:
        model = Dataset
        fields = [
            *("id", "lab", "name", "simulated", "gesture_names", "licence", "citation", "url"),
            *("session_order", "created_at", "versions"),
        ]


class DatasetFilters(NamedFilters):
    simulated = serializers.BooleanField()


class RecordingFilters(Filters):
    subject = serializers.CharField(source="session__subject__label")
    session = serializers.CharField(source="session__label")


class TrialFilters(Filters):
    subject = serializers.CharField(source="recording__session__subject__label")
    session = serializers.CharField(source="recording__session__label")
    gesture = serializers.CharField()


class NamesSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=200, required=False)
    gesture_names = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        required=False,
        help_text="Names by label. Others keep theirs, and an empty one is removed.",
    )
    session_order = serializers.ListField(
        child=serializers.CharField(trim_whitespace=False),
        required=False,
        help_text="Earliest first. With an empty list it is read from the labels.",
    )
    geometry = serializers.ChoiceField(
        ["ring"],
        allow_blank=True,
        required=False,
        help_text="`ring` if the channels lie evenly around the limb, in their order, or empty. "
        "A change makes a new version.",
    )


class SubjectSerializer(serializers.ModelSerializer[Subject]):
    attributes = serializers.DictField(child=serializers.CharField())

    class Meta:
        model = Subject
        fields = ["label", "attributes"]


class AttributesSerializer(serializers.Serializer[Any]):
    attributes = serializers.DictField(
        child=serializers.DictField(child=serializers.CharField(allow_blank=True)),
        help_text="By subject, then by name. Others stay, and an empty value removes one.",
    )


class ParticipantsSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="CSV or TSV, with a row for each subject.")


class TakenSerializer(serializers.Serializer[Any]):
    subjects = SubjectSerializer(many=True)
    left_out = serializers.ListField(
        child=serializers.CharField(), help_text="Rows that are of no subject."
    )


class CoverageSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    session = serializers.CharField()
    trials = serializers.DictField(child=serializers.IntegerField())


class RecordingSerializer(serializers.ModelSerializer[Recording]):
    subject = serializers.CharField(source="session.subject.label")
    session = serializers.CharField(source="session.label")

    class Meta:
        model = Recording
        fields = ["id", "path", "subject", "session", "samples"]


class TrialSerializer(serializers.ModelSerializer[Trial]):
    subject = serializers.CharField(source="recording.session.subject.label")
    session = serializers.CharField(source="recording.session.label")
    path = serializers.CharField(source="recording.path")

    class Meta:
        model = Trial
        fields = [
            "subject",
            "session",
            "gesture",
            "repetition",
            "conditions",
            "recording",
            "path",
            "start",
            "stop",
        ]


class ExtentSerializer(serializers.Serializer[Any]):
    start = serializers.IntegerField(min_value=0, default=0, help_text="A sample, from 0.")
    stop = serializers.IntegerField(min_value=0, required=False)
    points = serializers.IntegerField(min_value=1, max_value=MAX_POINTS, default=1000)
    first_channel = serializers.IntegerField(min_value=1, default=1)
    last_channel = serializers.IntegerField(min_value=1, required=False)


class StretchSerializer(serializers.Serializer[Any]):
    rows = serializers.JSONField(source="envelope.rows", help_text="Each step's first sample.")
    stop = serializers.IntegerField(source="envelope.stop")
    low = serializers.JSONField(source="envelope.low", help_text="Channels by steps.")
    high = serializers.JSONField(source="envelope.high")
    exact = serializers.BooleanField(
        source="envelope.exact", help_text="False if only the start of each step was read."
    )
    channels = serializers.JSONField()
    trials = TrialSerializer(many=True)
