from django.db import models
from django.db.models.functions import Now

from myobench.accounts.models import Lab


class Defaults(models.Model):
    """The operator's limits in bytes, in at most one row. Null is no limit."""

    any_lab = models.PositiveBigIntegerField(null=True)
    registered_lab = models.PositiveBigIntegerField(
        null=True, default=10**9, help_text="In place of `any_lab`, if it is not null"
    )

    class Meta:
        verbose_name_plural = "defaults"

    def __str__(self) -> str:
        return "The default quotas"


class Quota(models.Model):
    """What sets a lab apart from the default."""

    lab = models.OneToOneField(Lab, models.CASCADE, primary_key=True, related_name="quota")
    limit = models.PositiveBigIntegerField(null=True, help_text="In bytes. Null for the default")
    registered = models.BooleanField(default=False, help_text="Made by open registration")

    def __str__(self) -> str:
        return f"The quota of {self.lab}"


class StoredFile(models.Model):
    """The size of a signal or of a file of predictions, which no other row holds."""

    name = models.CharField(primary_key=True)
    dataset = models.UUIDField(db_index=True, help_text="It does not exist until its import ends")
    part = models.CharField(help_text="Its folder")
    size = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return self.name


class Recount(models.Model):
    """When a dataset's StoredFiles were last compared with the storage."""

    dataset = models.UUIDField(primary_key=True)
    at = models.DateTimeField(db_default=Now())

    def __str__(self) -> str:
        return f"The recount of {self.dataset}"
