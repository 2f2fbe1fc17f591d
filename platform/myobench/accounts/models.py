import hashlib
import secrets
import uuid
from typing import ClassVar, Self

from django.contrib.auth.models import AbstractUser, AnonymousUser
from django.db import models
from django.urls import reverse
from django.utils import timezone


class User(AbstractUser):
    invited_to_enter = models.BooleanField(
        default=False, help_text="The account was made with an invitation to one benchmark"
    )

    @property
    def only_enters(self) -> bool:
        """Whether they may enter only the benchmarks that they were invited to."""
        return self.invited_to_enter and not self.memberships.exists()

    @property
    def can_add(self) -> bool:
        """Whether they have a lab that takes their uploads."""
        return self.memberships.filter(role__in=WRITERS).exists()


class Role(models.TextChoices):
    OWNER = "owner"
    MEMBER = "member"
    VIEWER = "viewer"


WRITERS = (Role.OWNER, Role.MEMBER)


class Lab(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["name", "created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lab", args=[self.pk])


class Membership(models.Model):
    lab = models.ForeignKey(Lab, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lab", "user"], name="one_role_per_lab")]

    def __str__(self) -> str:
        return f"{self.user}, {self.role} of {self.lab}"


def memberships_of(user: User | AnonymousUser) -> models.QuerySet[Membership]:
    if isinstance(user, User):
        return Membership.objects.filter(user=user)
    return Membership.objects.none()


class LabOwned(models.Model):
    """Something that only its lab sees. Pages and the API fetch it through `visible_to` alone."""

    lab_path: ClassVar[str] = "lab"

    class Meta:
        abstract = True

    @classmethod
    def visible_to(cls, user: User | AnonymousUser) -> models.QuerySet[Self]:
        return cls._of_labs(memberships_of(user))

    @classmethod
    def editable_by(cls, user: User | AnonymousUser) -> models.QuerySet[Self]:
        return cls._of_labs(memberships_of(user).filter(role__in=WRITERS))

    @classmethod
    def owned_by(cls, user: User | AnonymousUser) -> models.QuerySet[Self]:
        return cls._of_labs(memberships_of(user).filter(role=Role.OWNER))

    @classmethod
    def _of_labs(cls, memberships: models.QuerySet[Membership]) -> models.QuerySet[Self]:
        return cls._default_manager.filter(**{f"{cls.lab_path}__in": memberships.values("lab")})


def digest_of(secret: str) -> str:
    """Secrets are long and random, so a fast hash is enough to make a stolen table useless."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Secret(models.Model):
    """A credential that is shown once. Only its hash is kept."""

    digest = models.CharField(unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    @classmethod
    def issue(cls, prefix: str = "", **fields: object) -> str:
        secret = prefix + secrets.token_urlsafe(32)
        cls._default_manager.create(digest=digest_of(secret), **fields)
        return secret

    @classmethod
    def matching(cls, secret: str) -> models.QuerySet[Self]:
        return cls._default_manager.filter(digest=digest_of(secret))


class Token(Secret):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    last_used_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class Invitation(Secret):
    """A one-time link that lets a new or an existing account into a lab."""

    lab = models.ForeignKey(Lab, models.CASCADE, related_name="invitations")
    role = models.CharField(choices=Role)
    note = models.CharField(max_length=100, blank=True, help_text="Whom it is for")
    created_by = models.ForeignKey(User, models.CASCADE, null=True, related_name="invitations")
    expires_at = models.DateTimeField(null=True)
    makes_operator = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Invitation to {self.lab}"


class Attempts(models.Model):
    """How often something was tried lately. It is a table so that all processes share it."""

    key = models.CharField(primary_key=True)
    count = models.PositiveIntegerField(default=0)
    since = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.count} since {self.since}"


class Receipt(models.Model):
    """The answer to a request that came with an idempotency key."""

    user = models.ForeignKey(User, models.CASCADE, related_name="receipts")
    key = models.CharField(help_text="Its hash")
    request = models.CharField(help_text="Its hash")
    status = models.PositiveSmallIntegerField(default=0)
    answer = models.TextField(help_text="JSON")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_receipt")]

    def __str__(self) -> str:
        return f"Receipt of {self.user}"
