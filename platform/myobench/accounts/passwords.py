"""Links that let someone choose a password. Each works once, and for three days."""

from django.contrib.auth.tokens import PasswordResetTokenGenerator, default_token_generator
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from myobench.accounts.labs import require_owner
from myobench.accounts.models import Membership, Role, User


class _OwnersTokens(PasswordResetTokenGenerator):
    """A link dies if the account gains a lab or a privilege, or if its lab's owners change."""

    key_salt = "myobench.accounts.passwords"

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        own = user.memberships.all()
        owners = Membership.objects.filter(lab__in=own.values("lab"), role=Role.OWNER)
        standing = [sorted(rows.values_list("pk", flat=True)) for rows in (own, owners)]
        standing += [[pk] for pk in user.entrant_of.order_by("pk").values_list("pk", flat=True)]
        return f"{super()._make_hash_value(user, timestamp)}{standing}{_is_operator(user)}"


owners_tokens = _OwnersTokens()


def _is_operator(user: User) -> bool:
    return user.is_staff or user.is_superuser


def _path(route: str, tokens: PasswordResetTokenGenerator, user: User) -> str:
    encoded = urlsafe_base64_encode(str(user.pk).encode())
    return reverse(route, args=[encoded, tokens.make_token(user)])


def password_path(user: User) -> str:
    """For the operator to give out, or to send to the user's own address."""
    return _path("set-password", default_token_generator, user)


def owners_password_path(by: User, member: Membership) -> str:
    """Whoever holds the link holds the account, so it must reach no further than the owner does."""
    require_owner(by, member.lab_id)
    user = member.user
    if user == by:
        raise PermissionDenied("Change your own password on your account's page.")
    invited_elsewhere = user.entrant_of.exclude(benchmark__lab=member.lab_id).exists()
    if _is_operator(user) or invited_elsewhere or user.memberships.exclude(pk=member.pk).exists():
        raise PermissionDenied(
            f"The account of {user} reaches beyond this lab, so an owner cannot reset it. "
            "The server's operator can make them a link."
        )
    return _path("set-password-by-owner", owners_tokens, user)
