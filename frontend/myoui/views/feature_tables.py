"""Asking for a fold's feature table, and waiting for it."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from myobench.experiments.models import Experiment, FoldResult
from myobench.trained.models import FeatureTable
from myobench.trained.tables import order_table
from myocore.common.errors import InputError
from myoui.views.access import editable, visible
from myoui.views.models import polled
from myoui.views.viewer import whole_number


@require_POST
def new(request: HttpRequest, pk: UUID, position: int) -> HttpResponse:
    pipeline = get_object_or_404(editable(request, Experiment, pk).pipelines, position=position)
    folds = FoldResult.objects.filter(
        result__pipeline=pipeline, pk=whole_number(request.POST, "fold")
    )
    place = folds.values_list("result__subject__label", "fold").first() or ()
    try:
        return redirect(order_table(pipeline, *place))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(pipeline)


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    job = visible(request, FeatureTable, pk)
    context = {"job": job, "experiment": job.pipeline.experiment}
    return polled(request, job) or render(request, "models/feature_table.html", context)
