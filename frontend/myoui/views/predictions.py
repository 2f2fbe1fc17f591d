"""Trying a model on a recording."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from myobench.api.multipart import received_files
from myobench.trained.models import Prediction, TrainedModel
from myobench.trained.predicting import order_prediction
from myobench.trained.serializers import ReadingOptionsSerializer
from myocore.common.errors import InputError
from myoui.figures.predictions import prediction_figure, shares
from myoui.views.access import editable, visible
from myoui.views.models import polled


@require_POST
def new(request: HttpRequest, pk: UUID) -> HttpResponse:
    model, options = (
        editable(request, TrainedModel, pk),
        ReadingOptionsSerializer(data=request.POST),
    )
    try:
        if not options.is_valid():
            raise InputError(" ".join(one for own in options.errors.values() for one in own))
        job = order_prediction(model, received_files(request.FILES), **options.validated_data)
    except InputError as error:
        return JsonResponse({"error": {"message": str(error)}}, status=400)
    return JsonResponse({"next": job.get_absolute_url()})


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    job = visible(request, Prediction, pk)
    if answer := polled(request, job):
        return answer
    context: dict[str, object] = {"job": job, "model": job.model}
    if job.rows:
        context |= {"figure": prediction_figure(job), "shares": shares(job)}
    return render(request, "models/prediction.html", context)
