from math import isfinite
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from myobench.api.fields import EditableField
from myobench.api.filters import JobFilters
from myobench.api.places import PlaceSerializer
from myobench.experiments.models import Experiment
from myobench.trained.models import FeatureTable, Prediction, TrainedModel
from myobench.trained.predicting import prediction_rows

_JOB = ("id", "status", "error", "queue", "created_at", "started_at", "finished_at")


class OfPipelineSerializer(serializers.Serializer[Any]):
    experiment = EditableField(Experiment)
    pipeline = serializers.IntegerField(min_value=0, max_value=10**9, help_text="Its position.")


class NewModelSerializer(OfPipelineSerializer):
    name = serializers.CharField(max_length=200, required=False, allow_blank=True)
    select = serializers.DictField(
        required=False,
        help_text="Lists of `subjects`, `sessions`, `repetitions` or a condition's values. By "
        "default, all the experiment's trials.",
    )
    calibration = serializers.DictField(
        required=False, help_text="In the same keys: the session that the pipeline adapts to."
    )
    adaptable = serializers.BooleanField(
        default=False, help_text="Carry the training trials, to adapt later without labels."
    )


class ModelFilters(JobFilters):
    lab = serializers.UUIDField(source="dataset__lab")
    dataset = serializers.UUIDField()
    experiment = serializers.UUIDField(source="source__experiment")


class HeldOutSerializer(serializers.Serializer[Any]):
    balanced_accuracy = serializers.FloatField(allow_null=True)
    subjects = serializers.IntegerField()
    protocol = serializers.CharField()


class TrainedModelSerializer(serializers.ModelSerializer[TrainedModel]):
    queue = PlaceSerializer()
    version = serializers.IntegerField(source="version.number")
    simulated = serializers.BooleanField(source="dataset.simulated")
    experiment = serializers.UUIDField(
        source="source.experiment_id", allow_null=True, help_text="Null once it is deleted."
    )
    held_out = HeldOutSerializer(help_text="The pipeline's score in that experiment.")
    page = serializers.CharField(source="get_absolute_url")

    class Meta:
        model = TrainedModel
        fields = [
            *_JOB,
            *("name", "dataset", "version", "simulated", "experiment", "pipeline", "spec"),
            *("calibration", "adaptable", "plugins", "held_out", "trained_on", "about", "size"),
            "page",
        ]


class ReadingOptionsSerializer(serializers.Serializer[Any]):
    rate_hz = serializers.FloatField(
        required=False, allow_null=True, help_text="Where the file states none, or a wrong one."
    )
    channels = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=10_000,
        help_text="The columns to use, in the model's order, with commas between them.",
    )

    def validate_rate_hz(self, rate_hz: float | None) -> float | None:
        if rate_hz is not None and not (isfinite(rate_hz) and rate_hz > 0):
            raise serializers.ValidationError("The rate must be a number above 0.")
        return rate_hz

    def validate_channels(self, channels: str) -> list[str]:
        return [one.strip() for one in channels.split(",") if one.strip()]


class RecordingSerializer(ReadingOptionsSerializer):
    file = serializers.ListField(
        child=serializers.FileField(),
        help_text="One recording, with any files that belong beside it.",
    )


class ListedPredictionSerializer(serializers.ModelSerializer[Prediction]):
    queue = PlaceSerializer()
    page = serializers.CharField(source="get_absolute_url")

    class Meta:
        model = Prediction
        fields = [*_JOB, "model", "name", "warnings", "page"]


class DecisionSerializer(serializers.Serializer[Any]):
    sample = serializers.IntegerField(help_text="The window's first, from 0.")
    gesture = serializers.CharField(allow_null=True, help_text="Null if it is rejected.")
    confidence = serializers.FloatField(allow_null=True)


class PredictionSerializer(ListedPredictionSerializer):
    predictions = serializers.SerializerMethodField()

    class Meta(ListedPredictionSerializer.Meta):
        fields = [*ListedPredictionSerializer.Meta.fields, "predictions"]

    @extend_schema_field(DecisionSerializer(many=True))
    def get_predictions(self, job: Prediction) -> list[dict[str, Any]]:
        return prediction_rows(job)


class NewFeatureTableSerializer(OfPipelineSerializer):
    subject = serializers.CharField(required=False, help_text="By default the first.")
    fold = serializers.CharField(required=False, help_text="By default the subject's first.")


class FeatureTableSerializer(serializers.ModelSerializer[FeatureTable]):
    queue = PlaceSerializer()
    experiment = serializers.UUIDField(source="pipeline.experiment_id")
    pipeline = serializers.IntegerField(source="pipeline.position")
    subject = serializers.CharField(source="subject.label")

    class Meta:
        model = FeatureTable
        fields = [*_JOB, "experiment", "pipeline", "subject", "fold", "size"]
