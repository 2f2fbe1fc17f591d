from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from myobench.api.filters import Filters
from myobench.api.idempotency import idempotent
from myobench.api.places import PlaceSerializer
from myobench.api.views import LabViewSet
from myobench.datasets.api import DatasetViewSet
from myobench.datasets.models import Dataset
from myobench.erasure.datasets import consequences, delete_dataset
from myobench.erasure.models import Erasure
from myobench.erasure.plans import plan_erasure
from myobench.erasure.subjects import erase_subject
from myocore.common.errors import InputError, unknown


class ConfirmationSerializer(serializers.Serializer[Any]):
    confirm = serializers.BooleanField(
        default=False, help_text="Without it nothing is deleted, and the error says what would be."
    )


def unconfirmed(losses: list[str]) -> InputError:
    said = " ".join(losses)
    return InputError(f"{said} It cannot be undone. Set 'confirm' to true to go on.", "confirm")


class DeletableDatasetViewSet(DatasetViewSet):
    @extend_schema(parameters=[ConfirmationSerializer])
    def destroy(self, request: Request, **_: Any) -> Response:
        """Delete it with its experiments and uploads. For owners."""
        dataset = self.get_object()
        if not self.asked(ConfirmationSerializer)["confirm"]:
            raise unconfirmed(consequences(self.user, dataset))
        delete_dataset(self.user, dataset)
        return Response(status=204)


class NewErasureSerializer(ConfirmationSerializer):
    dataset = serializers.UUIDField()
    subject = serializers.CharField(trim_whitespace=False, help_text="Their label.")
    everywhere = serializers.BooleanField(
        default=False, help_text="Also from the lab's other datasets and uploads that hold them."
    )


class ErasureSerializer(serializers.ModelSerializer[Erasure]):
    queue = PlaceSerializer()
    notes = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Erasure
        fields = [
            *("id", "dataset", "status", "error", "notes", "experiments"),
            *("created_at", "finished_at", "queue"),
        ]


class ErasureFilters(Filters):
    dataset = serializers.UUIDField()


class ErasureViewSet(LabViewSet):
    """The deletions of subjects. They do not say who was deleted."""

    model = Erasure
    serializer_class = ErasureSerializer
    filters = ErasureFilters

    def get_queryset(self) -> QuerySet[Erasure]:
        return super().get_queryset().exclude(dataset=None).prefetch_related("experiments")

    @extend_schema(request=NewErasureSerializer, responses={202: ErasureSerializer})
    @idempotent
    def create(self, request: Request) -> Response:
        """Delete a subject who withdrew consent. For owners. They are gone at once from all but
        the stored originals, and from those when the status is no longer `queued` or `running`."""
        given = self.validated(NewErasureSerializer)
        if (dataset := Dataset.visible_to(self.user).filter(pk=given["dataset"]).first()) is None:
            raise InputError("There is no dataset with this id that you can see.", "dataset")
        if (subject := dataset.subjects.filter(label=given["subject"]).first()) is None:
            raise unknown("subject", given["subject"], dataset.latest.subjects, "subject")
        if not given["confirm"]:
            plan = plan_erasure(self.user, subject, given["everywhere"])
            said = [*plan.consequences(), *plan.elsewhere]
            if plan.elsewhere and not plan.everywhere:
                said.append("Set 'everywhere' to true to delete them there too.")
            for other in list(plan.doomed)[1:]:
                said += (f"In “{other}”: {loss}" for loss in plan.consequences(other))
            raise unconfirmed(said)
        erasure = erase_subject(self.user, subject, given["everywhere"])
        return Response(self.get_serializer(erasure).data, 202)
