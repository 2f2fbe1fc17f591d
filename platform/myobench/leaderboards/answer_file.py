"""The files of a download, and scoring by the answers in one of them."""

from collections.abc import Iterable

import numpy as np
from django.core.files import File
from django.core.files.storage import default_storage

from myobench.experiments.models import FoldResult
from myobench.experiments.predictions import load_predictions
from myobench.infrastructure.jobs.models import Status
from myobench.leaderboards.benchmarks import open_version
from myobench.leaderboards.models import Benchmark, Download, Entry
from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.answers import Answers, feedback, subject_scores

DATA, ANSWERS = "data.npz", "answers.npz"


def download_files(download: Download) -> list[str]:
    return [f"{download.folder}/{name}" for name in (DATA, ANSWERS)]


def stored(benchmark: Benchmark, name: str) -> File:
    open_version(benchmark)
    download = Download.objects.filter(benchmark=benchmark).first()
    if download and download.status == Status.DONE:
        return default_storage.open(f"{download.folder}/{name}")
    if download and download.is_active:
        raise InputError("The data is still being prepared. Try again in a minute.")
    raise InputError("The data could not be prepared. An owner of its lab can see why.")


def load_answers(benchmark: Benchmark) -> Answers:
    with stored(benchmark, ANSWERS) as file, np.load(file) as arrays:
        return Answers(**arrays)


def fold_subjects(benchmark: Benchmark) -> list[int]:
    return [benchmark.subjects.index(subject) for subject, *_ in benchmark.folds]


def score_in_round(entry: Entry, benchmark: Benchmark, answers: Answers, right: np.ndarray) -> None:
    """`right` says which of the download's test windows it predicted correctly."""
    assert answers.private is not None
    subjects = fold_subjects(benchmark)
    entry.feedback = feedback(subject_scores(answers, right, subjects, ~answers.private))
    entry.private_scores = subject_scores(answers, right, subjects, answers.private)


def score_pipelines(entries: Iterable[Entry], benchmark: Benchmark, answers: Answers) -> None:
    """Score verified entries on the very windows that entrants get, and save them."""
    for entry in entries:
        if entry.status == Entry.Status.SCORED:
            entry.whole_scores = entry.scores
            if (right := _right(entry, benchmark, answers)) is not None:
                score_in_round(entry, benchmark, answers, right)
            entry.save()


def _right(entry: Entry, benchmark: Benchmark, answers: Answers) -> np.ndarray | None:
    """None if its predictions are gone, as they are once its experiment has been deleted."""
    assert answers.place is not None
    folds = FoldResult.objects.filter(result__pipeline=entry.pipeline_id).exclude(predictions="")
    folds = folds.select_related("result__subject").defer("confusion", "metrics", "curve")
    by_name = {(fold.result.subject.label, fold.fold): fold for fold in folds}
    right, gestures = np.zeros(len(answers.ids), bool), np.array(benchmark.facts["gestures"])
    for number, (subject, name, _) in enumerate(benchmark.folds):
        if not (fold := by_name.get((subject, name))):
            return None
        try:
            said = load_predictions(fold.result.subject.dataset_id, fold)
        except FileNotFoundError:
            return None
        places = answers.place[own := answers.fold == number]
        if (said["gestures"][said["truth"][places]] != gestures[answers.truth[own]]).any():
            return None
        right[own] = (said["predicted"] == said["truth"])[places]
    return right
