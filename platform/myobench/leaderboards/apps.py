from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_save, pre_delete


def keep_scores(instance: Any, **_: Any) -> None:
    """An entry outlives the experiment that scored it."""
    from myobench.leaderboards.entries import collect_scores

    collect_scores(pipeline__experiment=instance)


def note_member(instance: Any, **_: Any) -> None:
    from myobench.leaderboards.insiders import note_insider

    note_insider(instance.user_id, instance.lab_id)


def note_operator(instance: Any, **_: Any) -> None:
    from myobench.leaderboards.insiders import note_insider

    if instance.is_superuser:
        note_insider(instance.pk, None)


class LeaderboardsConfig(AppConfig):
    name = "myobench.leaderboards"

    def ready(self) -> None:
        pre_delete.connect(keep_scores, "experiments.Experiment")
        post_save.connect(note_member, "accounts.Membership")
        post_save.connect(note_operator, "accounts.User")
