"""Making a suite, running methods on it, and changing or deleting it."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from myobench.datasets.catalogue import import_in
from myobench.experiments.models import Experiment
from myobench.suites import services
from myobench.suites.running import run_on_suite
from myocore.common.documents import dump_yaml
from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.settings import joined_spec
from myocore.standard.catalogue import latest_tasks
from myocore.standard.methods import Methods
from myoui.forms.leaderboards import refuse
from myoui.forms.suites import STANDARD, NewSuiteForm, RunForm, SuiteWordsForm
from myoui.views.access import lab_choice, signed_in, visible
from myoui.views.suite_pages import suite_rights


def new(request: HttpRequest) -> HttpResponse:
    context = lab_choice(request)
    form = NewSuiteForm(request.POST or None, context["lab"])
    if form.is_valid():
        try:
            return redirect(services.create_suite(context["lab"], **form.cleaned_data))
        except InputError as error:
            refuse(form, error)
    return render(request, "suites/new.html", context | {"form": form})


def run(request: HttpRequest) -> HttpResponse:
    lab = (context := lab_choice(request))["lab"]
    initial = {"suite": request.GET.get("suite", STANDARD)} | _spec_asked(request)
    form = RunForm(request.POST or None, lab, initial)
    if form.is_valid():
        try:
            methods, chosen = Methods.parse(form.cleaned_data["spec"]), form.cleaned_data["suite"]
            suite = (
                services.standard_suite(lab) if chosen == STANDARD else lab.suites.get(pk=chosen)
            )
            run_on_suite(suite, methods, signed_in(request))
        except InputError as error:
            refuse(form, error, "spec")
        else:
            for warning in methods.warnings:
                messages.info(request, warning)
            return redirect(suite)
    entries = {task.entry.key: task.entry for task in latest_tasks()}
    missing = [entry for entry in entries.values() if not import_in(entry, lab)]
    context |= {"form": form, "missing": missing, "size": sum(e.contents.bytes for e in missing)}
    return render(request, "suites/run.html", context)


def _spec_asked(request: HttpRequest) -> dict[str, str]:
    """That of the experiment, or of its one pipeline, whose page led here."""
    if "experiment" not in request.GET:
        return {}
    try:
        pk, position = UUID(request.GET["experiment"]), int(request.GET.get("pipeline", -1))
    except ValueError:
        raise Http404 from None
    keys: dict[str, Any] = (experiment := visible(request, Experiment, pk)).spec
    if position >= 0:
        settings = get_object_or_404(experiment.pipelines, position=position).settings
        keys = joined_spec({"select": {}}, {"seed": keys["seed"]} | settings)
    try:
        return {"spec": dump_yaml(Methods.parse(keys).keys)}
    except InputError as error:
        messages.error(request, str(error))
        return {}


def settings(request: HttpRequest, pk: UUID) -> HttpResponse:
    suite = suite_rights(request, pk).require("edit").suite
    initial = {name: getattr(suite, name) for name in SuiteWordsForm.Meta.fields}
    if (form := SuiteWordsForm(request.POST or None, initial=initial)).is_valid():
        services.describe(suite, **form.cleaned_data)
        return redirect(suite)
    return render(request, "suites/settings.html", {"suite": suite, "form": form})


@require_POST
def withdraw(request: HttpRequest, pk: UUID) -> HttpResponse:
    services.withdraw(suite := suite_rights(request, pk).require("publish").suite)
    messages.success(request, "The suite and the leaderboards that it published are private again.")
    return redirect(suite)


def delete(request: HttpRequest, pk: UUID) -> HttpResponse:
    suite = suite_rights(request, pk).require("edit").suite
    if request.method == "POST":
        services.delete_suite(suite)
        return redirect("suites")
    question = {
        "title": f"Delete {suite.name}?",
        "consequence": "Links to the suite stop working. Its tasks' leaderboards keep their "
        "entries, and those that it published become private again.",
        "back": suite.get_absolute_url(),
    }
    return render(request, "confirm_deletion.html", question)
