"""Making a benchmark, and deciding who sees it."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from myobench.datasets.models import Dataset, DatasetVersion
from myobench.experiments.models import Experiment, Pipeline
from myobench.leaderboards import benchmarks, handouts, rounds, sharing
from myobench.leaderboards.models import Download
from myocore.common.errors import InputError
from myoui.forms.leaderboards import BenchmarkForm, SharingForm, WordsForm, refuse
from myoui.views.access import editable
from myoui.views.leaderboards import board_context, readable


def from_dataset(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    version = get_object_or_404(editable(request, Dataset, pk).versions, number=number)
    return _new(request, version, None)


def from_pipeline(request: HttpRequest, pk: UUID, position: int) -> HttpResponse:
    experiment = editable(request, Experiment, pk)
    return _new(
        request, experiment.version, get_object_or_404(experiment.pipelines, position=position)
    )


def _new(request: HttpRequest, version: DatasetVersion, source: Pipeline | None) -> HttpResponse:
    dataset = version.dataset
    terms = benchmarks.terms_of(source.experiment, source.settings) if source else None
    words = {"name": dataset.name, "licence": dataset.licence, "citation": dataset.citation}
    form = BenchmarkForm(request.POST or None, version, terms, **words)
    if form.is_valid():
        try:
            made = benchmarks.create_benchmark(version, **form.benchmark())
        except InputError as error:
            refuse(form, error)
        else:
            query = {"experiment": source.experiment_id} if source else {}
            return redirect(reverse("leaderboard-enter", args=[made.pk], query=query))
    context = {"form": form, "version": version, "dataset": dataset}
    return render(request, "leaderboards/new.html", context)


def settings(request: HttpRequest, pk: UUID) -> HttpResponse:
    posted = request.method == "POST"
    rights = readable(request, pk, "edit" if posted else "inspect")
    benchmark = rights.benchmark
    initial = {name: getattr(benchmark, name) for name in WordsForm.Meta.fields}
    form = WordsForm(request.POST if posted else None, initial=initial)
    if form.is_valid():
        benchmarks.describe(benchmark, **form.cleaned_data)
        return redirect(benchmark)
    context = {"benchmark": benchmark, "rights": rights, "form": form}
    return render(request, "leaderboards/settings.html", context)


def publish(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The preview, and the button that makes it so."""
    benchmark = readable(request, pk, "publish").benchmark
    if request.method == "POST":
        benchmarks.set_published(benchmark, True)
        messages.success(
            request, "The leaderboard is published for anyone who can reach this server."
        )
        return redirect(benchmark)
    context = board_context(request, benchmark)
    context["mentioned"] = benchmarks.mentioned_labels(benchmark)
    return render(request, "leaderboards/preview.html", context)


@require_POST
def withdraw(request: HttpRequest, pk: UUID) -> HttpResponse:
    benchmarks.set_published(benchmark := readable(request, pk, "publish").benchmark, False)
    messages.success(request, "The leaderboard has been withdrawn, so visitors no longer see it.")
    return redirect(benchmark)


def share(request: HttpRequest, pk: UUID) -> HttpResponse:
    benchmark = readable(request, pk, "publish").benchmark
    initial = {name: getattr(benchmark, name) for name in SharingForm.Meta.fields}
    form = SharingForm(request.POST or None, initial=initial)
    if form.is_valid():
        try:
            sharing.set_sharing(benchmark, "stop" not in request.POST, **form.cleaned_data)
        except InputError as error:
            refuse(form, error)
        else:
            return redirect("leaderboard-sharing", pk)
    context = {
        "benchmark": benchmark,
        "form": form,
        "refusal": "" if benchmark.shares_data else sharing.refusal(benchmark),
        "download": Download.objects.filter(benchmark=benchmark).first(),
        "orphans": benchmark.entries.filter(
            status="scored", kind="verified", pipeline=None
        ).count(),
    }
    return render(request, "leaderboards/sharing.html", context)


def end_round(request: HttpRequest, pk: UUID) -> HttpResponse:
    benchmark = readable(request, pk, "publish").benchmark
    if request.method == "POST":
        try:
            rounds.end_round(benchmark)
            messages.success(request, "The round has ended, and this is the final ranking.")
        except InputError as error:
            messages.error(request, str(error))
        return redirect(benchmark)
    context = {
        "title": f"End the round of {benchmark.name}?",
        "details": [
            "Entrants can no longer upload predictions.",
            "The verified entries, and one upload of each entrant, are ranked on the private part "
            "of the test. Everyone who can read the leaderboard sees those scores.",
        ],
        "consequence": "This cannot be undone, so tell your entrants the date beforehand.",
        "verb": "End the round",
        "back": benchmark.get_absolute_url(),
    }
    return render(request, "confirm_deletion.html", context)


def delete(request: HttpRequest, pk: UUID) -> HttpResponse:
    benchmark = readable(request, pk, "edit").benchmark
    if request.method == "POST":
        handouts.delete_benchmark(benchmark)
        return redirect("leaderboards")
    context = {
        "title": f"Delete {benchmark.name}?",
        "consequence": "This permanently deletes the leaderboard and all its entries, including "
        "outside ones, and links to them stop working. The dataset and experiments are kept.",
        "back": benchmark.get_absolute_url(),
    }
    return render(request, "confirm_deletion.html", context)
