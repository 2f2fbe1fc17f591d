"""Accounts and their tokens."""

from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from myobench.accounts.labs import create_lab, own_lab_name
from myobench.accounts.models import Token, User
from myocore.common.errors import InputError, unknown


def create_user(name: str) -> User:
    """A user with a lab of their own, and no password until they follow `password_path`."""
    if User.objects.filter(username__iexact=name).exists():
        raise InputError(f"There is a user named '{name}' already. Choose another name.")
    user = User(username=name)
    user.set_unusable_password()
    try:
        user.full_clean()
    except ValidationError as error:
        raise InputError(f"'{name}' cannot be a user's name. {error.messages[0]}") from None
    register(user)
    return user


@transaction.atomic
def register(user: User) -> None:
    """Save a new user, with a lab of their own."""
    user.save()
    create_lab(user, own_lab_name(user))


def user_named(name: str) -> User:
    if user := User.objects.filter(username=name).first():
        return user
    raise unknown("user", name, list(User.objects.values_list("username", flat=True)), "name")


def issue_token(user: User, name: str) -> str:
    return Token.issue("myo_", user=user, name=name)


def token_user(secret: str) -> User | None:
    token = Token.matching(secret).filter(user__is_active=True).select_related("user").first()
    if token is None:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > timedelta(minutes=1):
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token.user
