from typing import Any

from django.db import migrations
from django.db.models import Count, OuterRef, Subquery

# Those who have left a lab are known only by what they did in it.
_TRACES: list[tuple[str, str, str, dict[str, Any]]] = [
    ("accounts.Membership", "lab", "user", {}),
    ("datasets.Import", "lab", "created_by", {}),
    ("experiments.Experiment", "version__dataset__lab", "created_by", {}),
    ("leaderboards.Entry", "benchmark__lab", "user", {"kind": "verified"}),
    ("leaderboards.Entry", "benchmark__lab", "user", {"insider": True}),
]


def fill_in(apps: Any, _: Any) -> None:
    operators = apps.get_model("accounts.User").objects.filter(is_superuser=True)
    inside = {(None, user) for user in operators.values_list("pk", flat=True)}
    for model, lab, user, where in _TRACES:
        rows = apps.get_model(model).objects.filter(**where).exclude(**{user: None})
        inside.update(rows.values_list(lab, user))
    uploads = apps.get_model("leaderboards.Entry").objects.filter(kind="outside")
    for lab_id, user_id in inside:
        apps.get_model("leaderboards.Insider").objects.create(lab_id=lab_id, user_id=user_id)
        own = uploads.filter(user=user_id)
        (own.filter(benchmark__lab=lab_id) if lab_id else own).update(insider=True)
    sent = apps.get_model("leaderboards.Submission").objects
    sent = sent.filter(benchmark=OuterRef("benchmark"), user=OuterRef("user")).values("user")
    uploads.update(attempts=Subquery(sent.annotate(n=Count("pk")).values("n")))


class Migration(migrations.Migration):
    dependencies = [
        ("experiments", "0005_remarks_and_tags"),
        ("leaderboards", "0006_rounds_and_handouts"),
    ]
    operations = [migrations.RunPython(fill_in, migrations.RunPython.noop)]
