"""All that a leaderboard shows, to its lab and to visitors alike. No other field leaves."""

from typing import Any

from rest_framework import serializers

from myobench.leaderboards.models import Benchmark, Entry


class FactsSerializer(serializers.Serializer[Any]):
    subjects = serializers.IntegerField(help_text="How many are scored.")
    gestures = serializers.ListField(child=serializers.CharField())
    gesture_names = serializers.ListField(child=serializers.CharField(), help_text="In that order.")
    channels = serializers.DictField(child=serializers.IntegerField(), help_text="By kind.")
    rate_hz = serializers.FloatField()
    folds = serializers.IntegerField()
    test_windows = serializers.IntegerField(help_text="With a round, those that are handed out.")
    private_windows = serializers.IntegerField(required=False, help_text="Of those, in a round.")
    gap_ms = serializers.FloatField(required=False, help_text="At least this, between them.")
    public_data = serializers.BooleanField(help_text="Anyone can look its test labels up.")


class LeaderboardSerializer(serializers.ModelSerializer[Benchmark]):
    lab = serializers.CharField(source="publisher")
    terms = serializers.DictField(
        source="public_terms", help_text="The frozen spec keys. `#1` is a subject or session."
    )
    facts = FactsSerializer()
    notice = serializers.CharField(help_text="Why it takes no more entries, or empty.")
    round = serializers.CharField(help_text="`open`, `ended`, or empty if it has none.")
    ranked = serializers.IntegerField(help_text="How many entries have a rank.")
    best_name = serializers.CharField(allow_null=True)
    best_title = serializers.CharField(allow_null=True)
    best_score = serializers.FloatField(allow_null=True)
    page = serializers.CharField(source="get_absolute_url")

    class Meta:
        model = Benchmark
        fields = [
            *("id", "name", "description", "licence", "citation", "lab", "simulated", "terms"),
            *("fixed_split", "facts", "notice", "ranked", "best_name", "best_score"),
            *("shares_data", "daily_quota", "total_quota", "created_at", "published_at", "page"),
            *("standard_task", "contact", "best_title", "round", "round_ended_at"),
        ]


class EntryPartSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="`filter`, `feature`, `transform` or `classifier`.")
    name = serializers.CharField()
    description = serializers.CharField()


class EntrySerializer(serializers.ModelSerializer[Entry]):
    title = serializers.CharField(help_text="The readable name that the pages show.")
    parts = EntryPartSerializer(many=True, help_text="Empty for an outside entry.")
    kind = serializers.CharField(help_text="`verified` was run here, and `outside` elsewhere.")
    status = serializers.CharField(help_text="`pending`, `scored`, or `incomplete` with no rank.")
    entrant = serializers.CharField()
    scores = serializers.ListField(
        child=serializers.FloatField(allow_null=True),
        help_text="Of subjects #1, #2, ... Empty while a round is open.",
    )
    attempts = serializers.IntegerField(
        allow_null=True, help_text="Its entrant's uploads, with those that were removed."
    )
    feedback = serializers.FloatField(
        allow_null=True, help_text="On a round's public part, rounded. Until the end it is `score`."
    )
    final = serializers.BooleanField(allow_null=True, help_text="A round's final ranking has it.")
    low = serializers.FloatField(allow_null=True, help_text="Of the 95% interval over subjects.")
    gap = serializers.ListField(
        child=serializers.FloatField(),
        allow_null=True,
        help_text="A 95% interval for how far it is behind the truly best entry.",
    )
    ruled_out = serializers.BooleanField(
        allow_null=True, help_text="As the best: its gap lies above 0. Null with one subject."
    )
    tied_with_best = serializers.BooleanField(allow_null=True, help_text="The opposite of that.")
    spec = serializers.DictField(allow_null=True, help_text="Null for an outside entry.")
    simulated = serializers.BooleanField(source="benchmark.simulated")
    notice = serializers.CharField(source="benchmark.notice")
    page = serializers.CharField(source="get_absolute_url")

    class Meta:
        model = Entry
        fields = [
            *("id", "rank", "name", "kind", "status", "score", "low", "high", "tied_with_best"),
            *("response_ms", "scores", "entrant", "insider", "created_at", "spec", "code_version"),
            *("method", "url", "simulated", "notice", "page", "gap", "ruled_out"),
            *("title", "parts", "attempts", "feedback", "final"),
        ]


class ExportSerializer(serializers.Serializer[Any]):
    leaderboard = LeaderboardSerializer()
    entries = EntrySerializer(many=True)
