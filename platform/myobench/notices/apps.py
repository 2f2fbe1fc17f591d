from django.apps import AppConfig
from django.db.models.signals import post_save


class NoticesConfig(AppConfig):
    name = "myobench.notices"

    def ready(self) -> None:
        from myobench.notices.models import KINDS
        from myobench.notices.services import watch_new_job

        for kind in KINDS.values():
            post_save.connect(watch_new_job, kind)
