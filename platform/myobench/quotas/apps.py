from django.apps import AppConfig


class QuotasConfig(AppConfig):
    name = "myobench.quotas"

    def ready(self) -> None:
        from myobench.infrastructure import storage
        from myobench.quotas.ledger import forget

        storage.deleted.connect(forget)
