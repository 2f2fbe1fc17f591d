"""Entering a leaderboard: from an experiment, with a spec, or with predictions."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from myobench.experiments.models import Experiment
from myobench.leaderboards import entries, outside, rounds, sharing
from myobench.leaderboards.models import Benchmark, Download
from myocore.common.errors import InputError
from myocore.common.wording import count
from myocore.evaluation.benchmarks.terms import ANY_MODEL
from myoui.forms.leaderboards import PredictionsForm, SpecForm, refuse
from myoui.views.access import editable, signed_in
from myoui.views.leaderboards import readable

_EXPERIMENTS, _PIPELINES = 100, entries.MAX_ENTRIES


def enter(request: HttpRequest, pk: UUID) -> HttpResponse:
    benchmark, user = readable(request, pk, "enter").benchmark, signed_in(request)
    dataset = benchmark.version.dataset_id if benchmark.version else None
    offered = Experiment.editable_by(user).filter(version__dataset=dataset)
    experiments = list(offered[:_EXPERIMENTS])
    asked = request.GET.get("experiment")
    chosen = next(iter(experiments), None)
    if asked:
        chosen = get_object_or_404(offered, pk=_uuid(asked))
    form = SpecForm(request.POST if "spec" in request.POST else None)
    context: dict[str, Any] = {"benchmark": benchmark, "experiments": experiments, "form": form}
    context["starting_point"] = benchmark.own_keys | ANY_MODEL
    made = []
    try:
        if form.is_valid():
            made = entries.submit_spec(benchmark, form.cleaned_data["spec"], user)
        elif chosen and request.method == "POST" and not form.is_bound:
            ticked = request.POST.getlist("pipeline")
            positions = [int(one) for one in ticked if one.isdecimal() and len(one) < 9]
            if not positions:
                raise InputError("Tick one or more pipelines.")
            made = entries.enter_pipelines(benchmark, chosen, user, positions)
    except InputError as error:
        if form.is_bound:
            refuse(form, error, "spec")
        else:
            context["error"] = error
    if made:
        messages.success(request, f"Entered {count(len(made), 'pipeline')}.")
        return redirect(benchmark)
    if chosen and not benchmark.closed:
        context |= _offer(benchmark, chosen)
    return render(request, "leaderboards/enter.html", context)


def _uuid(text: str) -> UUID:
    try:
        return UUID(text)
    except ValueError:
        raise Http404 from None


def _offer(benchmark: Benchmark, experiment: Experiment) -> dict[str, Any]:
    causes = entries.mismatches(benchmark, experiment)
    matching = [pipeline for pipeline, cause in causes.items() if not cause]
    matching.sort(key=lambda pipeline: -(pipeline.score or 0))
    return {
        "experiment": experiment,
        "matching": matching[:_PIPELINES],
        "entered": set(benchmark.entries.values_list("pipeline", flat=True)),
        "left_out": len(causes) - len(matching),
        "causes": list(dict.fromkeys(filter(None, causes.values()))),
    }


def choose_benchmark(request: HttpRequest, pk: UUID, position: int) -> HttpResponse:
    """From a pipeline's page: the benchmarks of its dataset, and whether it matches each."""
    experiment = editable(request, Experiment, pk)
    pipeline = get_object_or_404(experiment.pipelines, position=position)
    dataset = experiment.version.dataset_id
    found = Benchmark.editable_by(request.user).filter(version__dataset=dataset, closed="")
    rows = [(one, entries.mismatches(one, experiment, [position])[pipeline]) for one in found]
    context = {"experiment": experiment, "pipeline": pipeline, "rows": rows}
    return render(request, "leaderboards/choose.html", context)


def predictions(request: HttpRequest, pk: UUID) -> HttpResponse:
    benchmark, user = readable(request, pk, "predict").benchmark, signed_in(request)
    posted = request.method == "POST"
    form = PredictionsForm(request.POST, request.FILES) if posted else PredictionsForm()
    if form.is_valid():
        try:
            return redirect(outside.enter_predictions(benchmark, user, **form.cleaned_data))
        except InputError as error:
            refuse(form, error)
    context = {
        "benchmark": benchmark,
        "form": form,
        "quota": outside.quota(benchmark, user),
        "download": Download.objects.filter(benchmark=benchmark).first(),
        "stem": sharing.file_stem(benchmark),
    }
    return render(request, "leaderboards/predictions.html", context)


@require_POST
def choose_final(request: HttpRequest, pk: UUID, entry_pk: UUID) -> HttpResponse:
    rights = readable(request, pk)
    rights.require_choice(entry := get_object_or_404(rights.benchmark.entries, pk=entry_pk))
    try:
        rounds.choose_final(entry)
    except InputError as error:
        messages.error(request, str(error))
    return redirect(entry)


def remove(request: HttpRequest, pk: UUID, entry_pk: UUID) -> HttpResponse:
    rights = readable(request, pk)
    entry = get_object_or_404(rights.benchmark.entries, pk=entry_pk)
    rights.require_removal(entry)
    if request.method == "POST":
        entries.remove_entry(entry)
        return redirect(rights.benchmark)
    context = {
        "title": f"Remove {entry.title}?",
        "consequence": "The entry is taken off the leaderboard, and the others are ranked again. "
        "Uploaded predictions still count towards the entrant's quota and number of uploads.",
        "back": entry.get_absolute_url(),
    }
    return render(request, "confirm_deletion.html", context)
