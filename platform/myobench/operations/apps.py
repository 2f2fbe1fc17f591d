from typing import Any

from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "myobench.operations"

    def ready(self) -> None:
        from myobench.infrastructure.jobs.places import forecast_asked

        forecast_asked.connect(_forecast)


def _forecast(**_: Any) -> object:
    from myobench.operations.scheduling.forecast import Forecast

    return Forecast()
