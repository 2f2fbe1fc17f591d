from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from myobench.api.fields import DocumentField, EditableField
from myobench.api.places import PlaceSerializer
from myobench.datasets.models import Dataset
from myobench.experiments.advice import before_running
from myobench.experiments.finding import LONGEST_REMARKS
from myobench.experiments.models import Experiment, FoldResult, Pipeline, Result
from myobench.experiments.outdated import outdated
from myocore.evaluation.plan import Plan
from myocore.evaluation.scoring.confusion import REJECTED
from myocore.pipelines.spec import Spec


def with_version(given: dict[str, Any]) -> dict[str, Any]:
    """With the version itself in place of `dataset` and a version's number."""
    dataset = given.pop("dataset")
    number = given.get("version", dataset.latest.number)
    if (version := dataset.versions.filter(number=number).first()) is None:
        raise serializers.ValidationError({"version": f"The dataset has no version {number}."})
    return given | {"version": version}


class DescriptionSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=200, required=False)
    remarks = serializers.CharField(
        max_length=LONGEST_REMARKS, required=False, allow_blank=True, help_text="Your own notes."
    )
    tags = serializers.ListField(child=serializers.CharField(allow_blank=True), required=False)


class NewExperimentSerializer(DescriptionSerializer):
    dataset = EditableField(Dataset)
    version = serializers.IntegerField(required=False, help_text="By default the latest.")
    spec = DocumentField(Spec, help_text="An object, or YAML. `parts/` lists what it can name.")
    name = serializers.CharField(max_length=200, required=False, allow_blank=True)
    copy_of = EditableField(
        Experiment, required=False, help_text="With no name, it is named for how it differs."
    )

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        return with_version(given)


class OfferSerializer(serializers.Serializer[Any]):
    max_train_windows = serializers.IntegerField()
    cpu_seconds = serializers.FloatField(source="seconds", help_text="A rough estimate with it.")


class AdviceSerializer(serializers.Serializer[Any]):
    warning = serializers.CharField()
    fix = serializers.DictField(help_text="The spec keys to change.")


class PlanSerializer(serializers.Serializer[Any]):
    pipelines = serializers.ListField(child=serializers.CharField(), source="names")
    subjects = serializers.ListField(child=serializers.CharField())
    fits = serializers.IntegerField()
    cpu_seconds = serializers.FloatField(source="seconds", help_text="A rough estimate.")
    memory_bytes = serializers.IntegerField(source="memory", help_text="Per worker; rough.")
    suggested_cap = OfferSerializer(
        source="offer",
        allow_null=True,
        help_text="Where the experiment would take over ten minutes, and a cap would shorten it.",
    )
    description = serializers.CharField(help_text="Of the protocol, with its training sessions.")
    warnings = serializers.ListField(child=serializers.CharField())
    advice = serializers.SerializerMethodField()

    @extend_schema_field(AdviceSerializer(many=True))
    def get_advice(self, planned: Plan) -> Any:
        return AdviceSerializer(before_running(self.context["version"], planned), many=True).data


class BestSerializer(serializers.Serializer[Any]):
    position = serializers.IntegerField()
    name = serializers.CharField()
    balanced_accuracy = serializers.FloatField()


class ExperimentSerializer(serializers.ModelSerializer[Experiment]):
    queue = PlaceSerializer()
    dataset = serializers.UUIDField(source="version.dataset_id")
    version = serializers.IntegerField(source="version.number")
    simulated = serializers.BooleanField(source="version.dataset.simulated")
    progress = serializers.FloatField(help_text="From 0 to 1.")
    seconds_left = serializers.FloatField(allow_null=True)
    page = serializers.CharField(source="get_absolute_url")
    deleted_subjects = serializers.IntegerField(
        source="erasures.count", help_text="Since it was run. `warnings` says what that means."
    )
    description = serializers.CharField(help_text="Of the protocol, with its training sessions.")
    outdated = serializers.SerializerMethodField(help_text="Why a new run would score otherwise.")

    author = serializers.CharField(source="created_by.username", allow_null=True)
    best = serializers.SerializerMethodField()

    @extend_schema_field(BestSerializer(allow_null=True))
    def get_best(self, experiment: Experiment) -> dict[str, Any] | None:
        """`finding.listed` adds it. One that has just been started has none."""
        if (score := getattr(experiment, "best_score", None)) is None:
            return None
        found = {key: getattr(experiment, f"best_{key}") for key in ("position", "name")}
        return found | {"balanced_accuracy": score}

    def get_outdated(self, experiment: Experiment) -> list[str]:
        return outdated(experiment)

    class Meta:
        model = Experiment
        fields = [
            *("id", "name", "dataset", "version", "simulated", "spec", "status", "error"),
            *("progress", "seconds_left", "fits", "subjects", "warnings", "notes", "page"),
            *("author", "remarks", "tags", "best", "queue"),
            *(
                "description",
                "outdated",
                "deleted_subjects",
                "created_at",
                "started_at",
                "finished_at",
            ),
        ]


class PipelineSerializer(serializers.ModelSerializer[Pipeline]):
    rank = serializers.IntegerField(allow_null=True, help_text="Null without a complete score.")
    balanced_accuracy = serializers.FloatField(source="score", allow_null=True)

    class Meta:
        model = Pipeline
        fields = [
            *("position", "name", "rank", "balanced_accuracy", "spread", "so_far", "error"),
            *("rejection_rate", "active_error", "fit_seconds", "response_ms", "timing", "summary"),
        ]


class ResultSerializer(serializers.ModelSerializer[Result]):
    position = serializers.IntegerField(source="pipeline.position")
    name = serializers.CharField(source="pipeline.name")
    rank = serializers.IntegerField(allow_null=True)
    balanced_accuracy = serializers.FloatField(source="score", allow_null=True)

    class Meta:
        model = Result
        fields = [
            *("position", "name", "rank", "balanced_accuracy", "so_far", "error"),
            *("rejection_rate", "active_error"),
        ]


class FoldSerializer(serializers.ModelSerializer[FoldResult]):
    subject = serializers.CharField(source="result.subject.label")

    class Meta:
        model = FoldResult
        fields = [
            *("subject", "fold", "session", "balanced_accuracy", "accuracy", "confusion"),
            *("metrics", "fit_seconds", "chosen", "selected", "notes", "error", "conditions"),
            "curve",
        ]


class PipelineDetailSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    balanced_accuracy = serializers.FloatField(allow_null=True)
    rejection_rate = serializers.FloatField(allow_null=True)
    active_error = serializers.FloatField(allow_null=True)
    delay_ms = serializers.FloatField(allow_null=True, help_text="Added by the vote.")
    spec = serializers.DictField(help_text="Runs this pipeline, and any baselines of calibration.")
    confusion = serializers.DictField(
        help_text=f"Test windows by true, then predicted gesture or `{REJECTED}`."
    )
    folds = FoldSerializer(many=True)


class ReportSerializer(serializers.Serializer[Any]):
    results = serializers.ListField(child=serializers.DictField())
    warnings = serializers.ListField(child=serializers.CharField())
    design = serializers.DictField(help_text="The protocol in words, and its training sessions.")
    comparisons = serializers.ListField(child=serializers.DictField(), required=False)
    calibration = serializers.DictField(
        required=False,
        allow_null=True,
        help_text="With `calibrate`: the best adapted pipeline against its two baselines.",
    )
