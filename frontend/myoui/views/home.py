from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from myobench.datasets.models import Import
from myobench.infrastructure.jobs.models import ACTIVE
from myoui.views.datasets import dataset_rows
from myoui.views.experiments import experiment_rows
from myoui.views.leaderboards import front_page

_SHOWN = 6


@login_not_required
def home(request: HttpRequest) -> HttpResponse:
    if not request.user.is_authenticated:
        return front_page(request)
    experiments = experiment_rows(request)[:_SHOWN]
    imports = Import.visible_to(request.user).filter(status__in=ACTIVE)
    context = {
        "datasets": dataset_rows(request)[:_SHOWN],
        "experiments": experiments,
        "imports": imports,
        "busy": bool(imports) or any(experiment.is_active for experiment in experiments),
    }
    return render(request, "home.html", context)
