from django.apps import AppConfig


class AnalysesConfig(AppConfig):
    name = "myobench.analyses"

    def ready(self) -> None:
        from myobench.analyses import services
        from myobench.experiments import events

        events.experiment_ended.connect(services.request_statistics)
