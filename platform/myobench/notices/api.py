from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from myobench.accounts.links import full_link
from myobench.api.views import UserViewSet
from myobench.notices import services
from myobench.notices.models import Watch


class NoticeSerializer(serializers.Serializer[Watch]):
    kind = serializers.CharField(help_text="`experiment`, `import` or `model`.")
    job = serializers.UUIDField(source="job.pk")
    status = serializers.CharField(source="job.status")
    sentence = serializers.CharField()
    page = serializers.CharField(source="job.get_absolute_url")
    finished_at = serializers.DateTimeField(source="job.finished_at", allow_null=True)


class MailSerializer(serializers.Serializer[Any]):
    email = serializers.BooleanField(help_text="Whether your notices also come by email.")


class NoticeViewSet(mixins.ListModelMixin, UserViewSet):
    serializer_class = NoticeSerializer

    def get_queryset(self) -> QuerySet[Watch]:
        if getattr(self, "swagger_fake_view", False):
            return Watch.objects.none()
        return services.notices_of(self.user)

    @extend_schema(request=None, responses={204: None})
    @action(detail=False, methods=["post"])
    def dismiss(self, request: Request) -> Response:
        """Clear the notices of all your jobs that have ended."""
        services.dismiss(self.get_queryset())
        return Response(status=204)

    @extend_schema(request=MailSerializer, responses=MailSerializer)
    @action(detail=False, methods=["get", "put"])
    def email(self, request: Request) -> Response:
        """Whether your notices also come by email."""
        if request.method == "PUT":
            wanted = self.validated(MailSerializer)["email"]
            services.set_mail(self.user, wanted, full_link(request, "/"))
        return Response({"email": services.wants_mail(self.user)})
