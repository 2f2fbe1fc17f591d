from typing import Any

from rest_framework import serializers

from myobench.accounts.invitations import DEFAULT_DAYS, MAX_DAYS
from myobench.accounts.models import Invitation, Lab, Membership, Role, Token, User


class LabSerializer(serializers.ModelSerializer[Lab]):
    role = serializers.ChoiceField(Role.choices, read_only=True, help_text="Yours.")

    class Meta:
        model = Lab
        fields = ["id", "name", "role", "created_at"]
        read_only_fields = ["created_at"]


class MemberSerializer(serializers.ModelSerializer[Membership]):
    username = serializers.CharField(source="user.username", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "username", "role"]


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    days = serializers.IntegerField(
        min_value=1, max_value=MAX_DAYS, default=DEFAULT_DAYS, write_only=True
    )

    class Meta:
        model = Invitation
        fields = ["id", "role", "note", "days", "created_at", "expires_at"]
        read_only_fields = ["created_at", "expires_at"]


class LinkSerializer(serializers.Serializer[Any]):
    link = serializers.CharField(help_text="It is shown only now, and works once.")


def secret_in(link: str) -> str:
    """A person may send a whole invitation link, or only the secret at its end."""
    return link.rstrip("/").rpartition("/")[2]


class IssuedInvitationSerializer(InvitationSerializer, LinkSerializer):
    class Meta(InvitationSerializer.Meta):
        fields = [*InvitationSerializer.Meta.fields, "link"]


class TokenSerializer(serializers.ModelSerializer[Token]):
    class Meta:
        model = Token
        fields = ["id", "name", "created_at", "last_used_at"]
        read_only_fields = ["created_at", "last_used_at"]


class IssuedTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text="It is shown only now.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class AccountSerializer(serializers.ModelSerializer[User]):
    operator = serializers.BooleanField(source="is_superuser")

    class Meta:
        model = User
        fields = ["username", "email", "operator"]
