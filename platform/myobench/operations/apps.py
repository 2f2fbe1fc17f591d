from collections.abc import Collection
from typing import Any
from uuid import UUID

from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "myobench.operations"

    def ready(self) -> None:
        from myobench.infrastructure.jobs.places import forecast_asked
        from myobench.quotas.room import use_asked

        forecast_asked.connect(_forecast)
        use_asked.connect(_use)


def _forecast(**_: Any) -> object:
    from myobench.operations.scheduling.forecast import Forecast

    return Forecast()


def _use(labs: Collection[UUID], **_: Any) -> object:
    from myobench.operations.storage_use import use_of

    return use_of(labs)
