"""Finding an experiment again: its name, notes and tags, and the list's search and order."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from django.db.models import F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Lower
from rest_framework import serializers

from myobench.api.filters import JobFilters
from myobench.api.search import containing, folded
from myobench.datasets.models import DatasetVersion
from myobench.experiments.models import SAW_LABELS, Experiment, Pipeline
from myocore.common.errors import InputError

MOST_TAGS, LONGEST_TAG, LONGEST_REMARKS = 20, 40, 10_000
ORDERS: dict[str, Any] = {
    "name": Lower("name"),
    "dataset": Lower("version__dataset__name"),
    "author": Lower("created_by__username"),
    "created_at": F("created_at"),
    "protocol": F("spec__protocol__kind"),
    "best": F("best_score"),
}
_SEARCHED = ("name", "remarks", "tags", "created_by__username", "version__dataset__name")


def listed(rows: QuerySet[Experiment]) -> QuerySet[Experiment]:
    """With all that a row of the list shows."""
    scored = Pipeline.objects.filter(experiment=OuterRef("pk"), score__isnull=False)
    best = scored.exclude(summary__contains=SAW_LABELS).order_by(F("score").desc(), "position")[:1]
    return (
        rows.select_related("version__dataset", "created_by")
        .defer("version__findings", "version__warnings", "version__skipped")
        .prefetch_related("erasures")
        .annotate(
            **{f"best_{key}": Subquery(best.values(key)) for key in ("name", "score", "position")}
        )
    )


class ExperimentFilters(JobFilters):
    lab = serializers.UUIDField(source="version__dataset__lab")
    dataset = serializers.UUIDField(source="version__dataset")
    protocol = serializers.CharField(source="spec__protocol__kind")
    author = serializers.CharField(source="created_by__username")
    tag = serializers.CharField(help_text="One, or several with commas, which must all be there.")
    search = serializers.CharField(
        max_length=200, help_text="Words from its name, notes, tags, author or dataset."
    )
    ordering = serializers.ChoiceField(
        [sign + key for key in ORDERS for sign in ("", "-")],
        help_text="By default the newest first.",
    )

    @classmethod
    def narrowed(cls, rows: QuerySet[Any], wanted: dict[str, Any]) -> QuerySet[Any]:
        tags, words, order = (wanted.pop(key, "") for key in ("tag", "search", "ordering"))
        rows = super().narrowed(rows, wanted)
        for tag in (folded(one.strip()) for one in tags.split(",")[:MOST_TAGS] if one.strip()):
            rows = rows.filter(tags__overlap=[one for one in tags_in(rows) if folded(one) == tag])
        if words:
            rows = containing(rows, words.split(), *_SEARCHED)
        if order:
            by = ORDERS[order.removeprefix("-")]
            rows = rows.order_by(
                (by.desc if order[0] == "-" else by.asc)(nulls_last=True), "-created_at"
            )
        return rows


def tags_in(rows: QuerySet[Experiment]) -> Counter[str]:
    lists = rows.order_by().exclude(tags=[]).values_list("tags", flat=True)
    return Counter(tag for own in lists for tag in own)


def settled_tags(version: DatasetVersion, given: Iterable[str], own: Any = None) -> list[str]:
    """Each once, and spelled as the lab's other experiments have it. `own` is this one's id."""
    tags = [tag for one in given for part in one.split(",") if (tag := " ".join(part.split()))]
    if len(tags) > MOST_TAGS or any(len(tag) > LONGEST_TAG for tag in tags):
        limit = f"An experiment takes up to {MOST_TAGS} tags of up to {LONGEST_TAG} characters."
        raise InputError(limit, "tags")
    others = Experiment.objects.filter(version__dataset__lab=version.dataset.lab_id).exclude(pk=own)
    spelled = {tag.casefold(): tag for tag in tags_in(others)} if tags else {}
    return list(dict.fromkeys(spelled.setdefault(tag.casefold(), tag) for tag in tags))


def describe_experiment(experiment: Experiment, **given: Any) -> None:
    """Sets any of `name`, `remarks` and `tags`, also while it runs."""
    if "tags" in given:
        given["tags"] = settled_tags(experiment.version, given["tags"], experiment.pk)
    Experiment.objects.filter(pk=experiment.pk).update(**given)
    vars(experiment).update(given)
