"""What the endpoints take, and what they tell only a benchmark's lab or one entrant."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from myobench.accounts.invitations import DEFAULT_DAYS, MAX_DAYS
from myobench.accounts.serializers import LinkSerializer
from myobench.api.fields import EditableField
from myobench.api.filters import NamedFilters
from myobench.datasets.models import Dataset
from myobench.experiments.models import Experiment
from myobench.experiments.serializers import with_version
from myobench.leaderboards.api.public import EntrySerializer
from myobench.leaderboards.benchmarks import mentioned_labels, outdated, source_pipeline, terms_of
from myobench.leaderboards.models import Benchmark, Entrant, Entry
from myobench.leaderboards.sharing import refusal
from myocore.evaluation.benchmarks.terms import Terms

_POSITIONS: dict[str, Any] = {"min_value": 0, "max_value": 2**31 - 1}


@extend_schema_field({"type": ["object", "string"]})
class KeysField(serializers.Field):
    """Some of a spec's keys, as an object or as YAML."""

    def to_internal_value(self, data: Any) -> Any:
        return data


class WordsSerializer(serializers.ModelSerializer[Benchmark]):
    class Meta:
        model = Benchmark
        fields = ["name", "description", "licence", "citation", "contact"]


class NewLeaderboardSerializer(WordsSerializer):
    experiment = EditableField(Experiment, required=False, help_text="Freezes what it was run on.")
    pipeline = serializers.IntegerField(
        required=False, help_text="The position of the one whose windows are taken.", **_POSITIONS
    )
    dataset = EditableField(Dataset, required=False, help_text="In place of `experiment`.")
    version = serializers.IntegerField(required=False, help_text="By default the latest.")
    terms = KeysField(
        required=False,
        help_text="With `dataset`: `protocol`, `select`, `trim_ms`, `window_ms` and `stride_ms`.",
    )
    fixed_split = serializers.BooleanField(
        default=False, help_text="For within-session: test one repetition of each session."
    )

    class Meta(WordsSerializer.Meta):
        fields = [
            *WordsSerializer.Meta.fields,
            *("experiment", "pipeline", "dataset", "version", "terms", "fixed_split"),
        ]

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        source = given.keys() & {"experiment", "pipeline", "dataset", "version", "terms"}
        if source - {"pipeline"} == {"experiment"}:
            experiment = given.pop("experiment")
            settings = source_pipeline(experiment, given.pop("pipeline", None)).settings
            terms = terms_of(experiment, settings)
            return given | {"version": experiment.version, "terms": terms}
        if source - {"version"} != {"dataset", "terms"}:
            raise serializers.ValidationError("Give either an experiment, or a dataset and terms.")
        return with_version(given) | {"terms": Terms.parse(given["terms"])}


class NewEntriesSerializer(serializers.Serializer[Any]):
    experiment = EditableField(Experiment, required=False)
    pipelines = serializers.ListField(
        child=serializers.IntegerField(**_POSITIONS),
        required=False,
        allow_empty=False,
        help_text="Their positions. By default all that match.",
    )
    spec = KeysField(required=False, help_text="To be run. The frozen keys are filled in.")

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if given.keys() not in ({"spec"}, {"experiment"}, {"experiment", "pipelines"}):
            raise serializers.ValidationError("Give either an experiment or a spec.")
        return given


class EnteredSerializer(serializers.Serializer[Any]):
    entries = EntrySerializer(many=True)


class PredictionsSerializer(serializers.ModelSerializer[Entry]):
    file = serializers.FileField(help_text="CSV with the columns `id` and `label`.")
    name = serializers.CharField(max_length=100)

    class Meta:
        model = Entry
        fields = ["file", "name", "method", "url"]


class SharingSerializer(serializers.ModelSerializer[Benchmark]):
    shares_data = serializers.BooleanField(help_text="Lets entrants download the signals.")

    class Meta:
        model = Benchmark
        fields = ["shares_data", "daily_quota", "total_quota"]


class EntrantSerializer(serializers.ModelSerializer[Entrant]):
    username = serializers.CharField(
        source="user.username", read_only=True, allow_null=True, help_text="Null until accepted."
    )
    days = serializers.IntegerField(
        min_value=1, max_value=MAX_DAYS, default=DEFAULT_DAYS, write_only=True
    )

    class Meta:
        model = Entrant
        fields = ["id", "username", "note", "days", "created_at", "expires_at"]
        read_only_fields = ["created_at", "expires_at"]


class InvitedEntrantSerializer(EntrantSerializer, LinkSerializer):
    class Meta(EntrantSerializer.Meta):
        fields = [*EntrantSerializer.Meta.fields, "link"]


class LeaderboardFilters(NamedFilters):
    private = serializers.BooleanField(source="published_at__isnull", help_text="Not published.")


class EntryFilterSerializer(serializers.Serializer[Any]):
    q = serializers.CharField(required=False, allow_blank=True, help_text="In name or entrant.")
    kind = serializers.ChoiceField(Entry.Kind.values, required=False)
    tied = serializers.BooleanField(required=False, help_text="Only those that may be the best.")


class ColumnsSerializer(serializers.Serializer[Any]):
    titles = serializers.BooleanField(required=False, help_text="Adds a last column, `title`.")


class QuotaSerializer(serializers.Serializer[Any]):
    left_today = serializers.IntegerField(help_text="In the last 24 hours' quota.")
    left_in_all = serializers.IntegerField()
    next_at = serializers.DateTimeField(allow_null=True, help_text="The end of a wait.")


class SetupSerializer(serializers.Serializer[Benchmark]):
    dataset = serializers.UUIDField(source="version.dataset_id", allow_null=True)
    version = serializers.IntegerField(source="version.number", allow_null=True)
    terms = serializers.DictField()
    subjects = serializers.ListField(child=serializers.CharField(), help_text="#1, #2, ...")
    sessions = serializers.ListField(child=serializers.CharField(), help_text="#1, #2, ...")
    mentioned = serializers.SerializerMethodField(help_text="Subjects' labels in public words.")
    sharing_refusal = serializers.SerializerMethodField(help_text="Empty if it can be shared.")
    outdated = serializers.SerializerMethodField(help_text="Why a new one would have other folds.")
    download_status = serializers.CharField(source="download.status", allow_null=True)
    download_error = serializers.CharField(source="download.error", allow_null=True)

    def get_mentioned(self, benchmark: Benchmark) -> list[str]:
        return mentioned_labels(benchmark)

    def get_outdated(self, benchmark: Benchmark) -> list[str]:
        return outdated(benchmark)

    def get_sharing_refusal(self, benchmark: Benchmark) -> str:
        return refusal(benchmark)
