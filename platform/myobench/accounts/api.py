from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from myobench.accounts import invitations, labs, serializers
from myobench.accounts.links import full_link
from myobench.accounts.models import Invitation, Lab, Membership, Token
from myobench.accounts.passwords import owners_password_path
from myobench.accounts.services import issue_token
from myobench.api.views import UserViewSet

_MEMBER = "members/<int:member>"


class AccountView(generics.RetrieveAPIView[Any]):
    """Whom the token belongs to."""

    serializer_class = serializers.AccountSerializer

    def get_object(self) -> Any:
        return self.request.user


class TokenViewSet(mixins.ListModelMixin, mixins.DestroyModelMixin, UserViewSet):
    """Your own tokens. Deleting one revokes it."""

    queryset = Token.objects.order_by("-created_at")
    serializer_class = serializers.TokenSerializer
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[Token]:
        return super().get_queryset().filter(user__pk=self.request.user.pk)

    @extend_schema(responses={201: serializers.IssuedTokenSerializer})
    def create(self, request: Request) -> Response:
        """Make another token."""
        secret = issue_token(self.user, **self.validated(serializers.TokenSerializer))
        listed = self.get_serializer(Token.matching(secret).get()).data
        return Response(listed | {"token": secret}, 201)


class LabsViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, UserViewSet):
    """The labs that you are in."""

    serializer_class = serializers.LabSerializer

    def get_queryset(self) -> QuerySet[Lab]:
        return labs.labs_of(self.request.user)

    def _owned(self) -> Lab:
        labs.require_owner(self.user, lab := self.get_object())
        return lab

    def _member(self, pk: int) -> Membership:
        return get_object_or_404(labs.members_of(self.get_object()), pk=pk)

    def partial_update(self, request: Request, **_: Any) -> Response:
        """Rename the lab. For owners."""
        lab = self._owned()
        given = self.validated(serializers.LabSerializer, partial=True)
        labs.rename_lab(self.user, lab, given.get("name", lab.name))
        return Response(self.get_serializer(lab).data)

    @extend_schema(request=serializers.LinkSerializer)
    @action(detail=False, methods=["post"])
    def join(self, request: Request) -> Response:
        """Accept an invitation, given its link."""
        secret = serializers.secret_in(self.validated(serializers.LinkSerializer)["link"])
        invitation = invitations.invitation_for(secret)
        if invitation is None:
            raise Http404
        invitations.accept_invitation(invitation, self.user)
        return Response(self.get_serializer(self.get_queryset().get(pk=invitation.lab_id)).data)

    @extend_schema(responses=serializers.MemberSerializer(many=True))
    @action(detail=True)
    def members(self, request: Request, **_: Any) -> Response:
        """Who is in the lab."""
        return self.paginated(labs.members_of(self.get_object()), serializers.MemberSerializer)

    @action(
        detail=True,
        methods=["patch"],
        url_path=_MEMBER,
        serializer_class=serializers.MemberSerializer,
    )
    def member(self, request: Request, member: int, **_: Any) -> Response:
        """Change a role. For owners."""
        self._owned()
        found, given = self._member(member), self.validated(self.serializer_class, partial=True)
        labs.change_role(self.user, found, given.get("role", found.role))
        return Response(self.get_serializer(found).data)

    @member.mapping.delete
    def remove_member(self, request: Request, member: int, **_: Any) -> Response:
        """Leave the lab or, as an owner, remove someone."""
        labs.remove_member(self.user, self._member(member))
        return Response(status=204)

    @extend_schema(request=None, responses=serializers.LinkSerializer)
    @action(detail=True, methods=["post"], url_path=f"{_MEMBER}/password-link")
    def password_link(self, request: Request, member: int, **_: Any) -> Response:
        """A link for choosing a new password. For owners, and accounts that are in no other lab."""
        path = owners_password_path(self.user, self._member(member))
        return Response({"link": full_link(request, path)})

    @extend_schema(responses=serializers.InvitationSerializer(many=True))
    @action(detail=True, url_path="invitations", url_name="invitations")
    def invited(self, request: Request, **_: Any) -> Response:
        """The invitations that can still be used. For owners."""
        rows = invitations.open_invitations().filter(lab=self._owned())
        return self.paginated(rows, serializers.InvitationSerializer)

    @extend_schema(
        request=serializers.InvitationSerializer,
        responses={201: serializers.IssuedInvitationSerializer},
    )
    @invited.mapping.post
    def invite(self, request: Request, **_: Any) -> Response:
        """Make a link that lets one person in. For owners."""
        lab = self._owned()
        given = self.validated(serializers.InvitationSerializer)
        secret = invitations.invite(self.user, lab, **given)
        listed = serializers.InvitationSerializer(Invitation.matching(secret).get()).data
        return Response(listed | {"link": full_link(request, invitations.join_path(secret))}, 201)

    @action(detail=True, methods=["delete"], url_path="invitations/<int:invitation>")
    def invitation(self, request: Request, invitation: int, **_: Any) -> Response:
        """Revoke an invitation. For owners."""
        get_object_or_404(self._owned().invitations, pk=invitation).delete()
        return Response(status=204)
