from django.apps import AppConfig
from django.db.models.signals import post_delete


class TrainedConfig(AppConfig):
    name = "myobench.trained"

    def ready(self) -> None:
        from myobench.trained.files import delete_with_row

        for model in self.get_models():
            post_delete.connect(delete_with_row, model)
