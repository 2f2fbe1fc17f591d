from typing import Any

from django.db import migrations
from django.db.models import Q


def mark_the_demo(apps: Any, _: Any) -> None:
    """It may have been renamed. Only the demo enters pipelines in nobody's name."""
    nobodys = apps.get_model("leaderboards", "Entry").objects.filter(kind="verified", user=None)
    demo = Q(name="Demo: simulated sEMG on another day") | Q(pk__in=nobodys.values("benchmark"))
    benchmarks = apps.get_model("leaderboards", "Benchmark").objects
    benchmarks.filter(demo, simulated=True).update(is_demo=True)


class Migration(migrations.Migration):
    dependencies = [("leaderboards", "0004_invited_entrants")]
    operations = [migrations.RunPython(mark_the_demo, migrations.RunPython.noop)]
