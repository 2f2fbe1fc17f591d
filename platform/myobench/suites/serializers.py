from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from myobench.api.fields import DocumentField, EditableField
from myobench.datasets.serializers import LabChoiceSerializer
from myobench.leaderboards.api.public import EntryPartSerializer
from myobench.leaderboards.models import Benchmark
from myobench.suites.models import Suite
from myobench.suites.scores import Table, TaskScores
from myobench.suites.services import MAX_TASKS
from myocore.findings.statistics.across_tasks import compare_with_first
from myocore.standard.methods import Methods


def _interval(about: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), allow_null=True, help_text=about)


class SuiteSerializer(serializers.ModelSerializer[Suite]):
    lab = serializers.CharField(source="lab.name")
    page = serializers.CharField(source="get_absolute_url")

    class Meta:
        model = Suite
        fields = ["id", "name", "description", "lab", "created_at", "published_at", "page"]


class SuiteWordsSerializer(serializers.ModelSerializer[Suite]):
    class Meta:
        model = Suite
        fields = ["name", "description"]


class NewSuiteSerializer(LabChoiceSerializer):
    name = serializers.CharField(max_length=200)
    description = serializers.CharField(max_length=5000, required=False, allow_blank=True)
    tasks = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        max_length=MAX_TASKS,
        help_text="Standard tasks by name. With neither these nor `benchmarks`, all of them.",
    )
    benchmarks = serializers.ListField(
        child=EditableField(Benchmark), required=False, max_length=MAX_TASKS
    )


class NewRunSerializer(serializers.Serializer[Any]):
    spec = DocumentField(Methods, help_text="Each task fills in its own protocol and windows.")


class TaskProgressSerializer(serializers.Serializer[Any]):
    task = serializers.CharField()
    importing = serializers.UUIDField(
        source="importing.pk", allow_null=True, help_text="The import that it waits for."
    )
    running = serializers.BooleanField()
    error = serializers.CharField(help_text="Why its last run could not start, or empty.")
    reasons = serializers.DictField(
        child=serializers.CharField(), help_text="By method, why it has no score."
    )


class SuiteProgressSerializer(serializers.Serializer[Any]):
    running = serializers.BooleanField()
    tasks = TaskProgressSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())


class PairSerializer(serializers.Serializer[Any]):
    a = serializers.CharField(help_text="A method's name, as in the ranking.")
    b = serializers.CharField()


class TaskDifferenceSerializer(serializers.Serializer[Any]):
    task = serializers.CharField()
    subjects = serializers.IntegerField()
    difference = serializers.FloatField(help_text="The mean over subjects of a minus b.")
    interval = _interval("95%, over subjects. Null with one.")


class ForestSerializer(PairSerializer):
    tasks = TaskDifferenceSerializer(many=True, help_text="Those that both methods have.")
    difference = serializers.FloatField(help_text="The mean over those tasks.")
    interval = _interval("95%, over tasks. Null with one.")
    p = serializers.FloatField(allow_null=True, help_text="Of a permutation test over tasks.")


class OverallSerializer(serializers.Serializer[Any]):
    pipeline = serializers.CharField()
    title = serializers.CharField(help_text="The readable name that the pages show.")
    parts = EntryPartSerializer(many=True)
    rank = serializers.IntegerField(allow_null=True, help_text="Null if it lacks a task.")
    mean_rank = serializers.FloatField(allow_null=True)
    mean_score = serializers.FloatField(allow_null=True)
    scores = serializers.DictField(child=serializers.FloatField(), help_text="By task.")
    missing = serializers.ListField(child=serializers.CharField())


class TaskScoresSerializer(serializers.Serializer[TaskScores]):
    name = serializers.CharField()
    title = serializers.CharField()
    leaderboard = serializers.UUIDField(source="benchmark.pk", allow_null=True)
    simulated = serializers.BooleanField()
    published = serializers.SerializerMethodField(help_text="Scores that others reported.")
    scores = serializers.SerializerMethodField(help_text="Balanced and plain accuracy by method.")

    def get_published(self, task: TaskScores) -> list[dict[str, Any]]:
        return [one.to_dict() for one in task.published]

    def get_scores(self, task: TaskScores) -> list[dict[str, Any]]:
        return [
            {"pipeline": method, "balanced_accuracy": entry.score, "accuracy": entry.accuracy}
            for method, entry in task.scored.items()
        ]


class SuiteRankingSerializer(serializers.Serializer[Table]):
    suite = SuiteSerializer()
    running = serializers.BooleanField(source="is_running")
    left_out = serializers.IntegerField(help_text="Tasks that are deleted, or not public.")
    tasks = TaskScoresSerializer(many=True)
    ranking = serializers.SerializerMethodField()
    comparisons = serializers.SerializerMethodField(help_text="The first against each other one.")

    @extend_schema_field(OverallSerializer(many=True))
    def get_ranking(self, table: Table) -> Any:
        rows = [
            vars(one) | {"title": table.titles[one.pipeline], "parts": table.parts[one.pipeline]}
            for one in table.ranking
        ]
        return OverallSerializer(rows, many=True).data

    def get_comparisons(self, table: Table) -> list[dict[str, Any]]:
        return compare_with_first(table.scores, table.ranking)
