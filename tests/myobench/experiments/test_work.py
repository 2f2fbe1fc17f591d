from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from django.db.models.functions import Now

import myocore
from myobench.experiments import cached_folds, work
from myobench.experiments.models import FoldResult, WorkUnit
from myobench.experiments.results import full_report, leaderboard, pipeline_spec
from myobench.experiments.services import cancel_experiment, delete_experiment
from myobench.infrastructure.jobs.limits import MAX_ATTEMPTS
from myobench.operations import sweeper
from myocore.evaluation.scoring.confusion import confusion
from support.platform import import_archive, run_experiment, run_units
from support.predictions import load_predictions
from support.recordings import LAYOUT, SPEC, archive
from support.synthetic import watch_fits


def lose(unit, **more):
    WorkUnit.objects.filter(pk=unit.pk).update(heartbeat_at=Now() - timedelta(minutes=1), **more)


def scores(experiment):
    return {pipeline.name: pipeline.score for pipeline in leaderboard(experiment)}


def test_the_stored_results_are_those_of_evaluate(experiment, tmp_path):
    local = myocore.evaluate(
        tmp_path / "recordings.zip", myocore.Layout.parse(LAYOUT), myocore.Spec.parse(SPEC), jobs=1
    )
    assert experiment.status == "done"
    assert full_report(experiment) == local
    for pipeline in experiment.pipelines.all():
        own = [r["balanced_accuracy"] for r in local["results"] if r["pipeline"] == pipeline.name]
        assert pipeline.score == pytest.approx(np.mean(own))
        assert pipeline.spread == pytest.approx(np.std(own, ddof=1))


def test_each_folds_predictions_are_kept(experiment):
    for fold in FoldResult.objects.all():
        kept = load_predictions(experiment.version.dataset_id, fold)
        gestures = kept["gestures"].tolist()
        assert confusion(kept["truth"], kept["predicted"], gestures) == fold.confusion
        assert kept["probabilities"].shape == (kept["counts"].sum(), 3)


def test_unfinished_scores_show_but_are_not_ranked(version):
    experiment = run_experiment(version, units=4)
    assert (experiment.status, round(experiment.progress, 2)) == ("running", 0.67)
    assert experiment.seconds_left > 0
    assert all(p.so_far and p.score is None and p.rank is None for p in leaderboard(experiment))
    first, second = full_report(experiment)["results"][:2]
    assert first["balanced_accuracy"] > 0
    assert second["balanced_accuracy"] is None
    assert "Not all" in second["error"]


def test_a_pipelines_own_spec_gives_its_numbers(version):
    swept = run_experiment(version, window_ms={"sweep": [100, 250]}, classifiers=["RF"], seed=5)
    pipeline = swept.pipelines.last()
    FoldResult.objects.update(cache_key="")
    assert list(scores(run_experiment(version, **pipeline_spec(pipeline))).values()) == [
        pipeline.score
    ]


def test_only_a_new_classifier_is_computed(experiment, monkeypatch):
    fitted = watch_fits(monkeypatch)
    wider = run_experiment(experiment.version, classifiers=["NB", "LDA", "KNN"])
    assert fitted == {("1", "NB"), ("2", "NB")}
    assert scores(wider).items() > scores(experiment).items()


def test_a_repeated_run_is_done_by_its_first_unit_with_the_same_rows(experiment, monkeypatch):
    def rows(one):
        folds = FoldResult.objects.filter(result__pipeline__experiment=one)
        own = [field.name for field in FoldResult._meta.fields[2:]]
        kept = ("result__pipeline__position", "result__subject", *own)
        return list(folds.order_by(*kept[:3]).values_list(*kept))

    fitted = watch_fits(monkeypatch)
    again = run_experiment(experiment.version, units=1)
    assert (again.status, fitted, rows(again)) == ("done", set(), rows(experiment))
    assert again.work_done == pytest.approx(again.work_total)
    totals = ("score", "spread", "response_ms", "fit_seconds")
    assert list(again.pipelines.values(*totals)) == list(experiment.pipelines.values(*totals))
    assert again.analyses.get().kind == "statistics"


def test_scores_that_vanish_as_they_are_copied_are_computed_afresh(experiment, monkeypatch):
    expected, copy = scores(experiment), cached_folds.copy_folds

    def late(*given):
        FoldResult.objects.filter(result__pipeline__experiment=experiment).last().delete()
        copy(*given)

    monkeypatch.setattr(cached_folds, "copy_folds", late)
    again = run_experiment(experiment.version, units=1)
    assert FoldResult.objects.filter(result__pipeline__experiment=again).count() == 4
    monkeypatch.undo()
    run_units()
    assert scores(again) == expected


@pytest.fixture
def days(owner, tmp_path):
    return import_archive(owner, archive(tmp_path, "days.zip", sessions=3)).version


def test_test_days_share_a_unit_and_keep_their_own_scores_and_predictions(days, tmp_path):
    stored = run_experiment(days, protocol="cross-session")
    assert [unit.folds for unit in stored.units.all()] == [["session 2", "session 3"]] * 2
    documents = myocore.Layout.parse(LAYOUT), myocore.Spec.parse(stored.spec)
    assert full_report(stored) == myocore.evaluate(tmp_path / "days.zip", *documents, jobs=1)
    for fold in FoldResult.objects.all():
        kept = load_predictions(days.dataset_id, fold)
        assert confusion(kept["truth"], kept["predicted"], list(kept["gestures"])) == fold.confusion
        assert bool(fold.timing) == (fold.session == "2")


def test_a_day_that_always_kills_its_worker_fails_alone(days):
    experiment = run_experiment(days, units=0, protocol="cross-session")
    while unit := work.claim_unit():
        if "session 3" in unit.folds and 1 in unit.positions:
            lose(unit)
            sweeper.sweep()
        else:
            work.compute_unit(unit, lambda: None)
    failed = FoldResult.objects.exclude(error="").values_list("fold", "result__pipeline__position")
    assert (list(failed), FoldResult.objects.count()) == ([("session 3", 1)] * 2, 16)
    experiment.refresh_from_db()
    assert experiment.work_done == pytest.approx(experiment.work_total)


def test_units_of_one_fold_that_an_earlier_release_queued_are_finished(days):
    queued = run_experiment(days, units=0, protocol="cross-session")
    for unit in queued.units.all():
        (first, second), unit.seconds = unit.folds, unit.seconds / 2
        unit.folds = [first]
        unit.save()
        unit.pk, unit.folds = None, [second]
        unit.save()
    run_units()
    FoldResult.objects.update(cache_key="")
    assert scores(queued) == scores(run_experiment(days, protocol="cross-session"))


def test_only_a_new_subject_is_computed_within_a_lab(
    experiment, owner, stranger, tmp_path, monkeypatch
):
    fitted, larger = watch_fits(monkeypatch), archive(tmp_path, "more.zip", subjects=3)
    again = run_experiment(import_archive(owner, larger).version)
    assert {subject for subject, _ in fitted} == {"3"}
    delete_experiment(experiment)
    for fold in FoldResult.objects.all():
        assert len(load_predictions(again.version.dataset_id, fold)["predicted"])
    elsewhere = run_experiment(import_archive(stranger, larger).version)
    assert {subject for subject, _ in fitted} == {"1", "2", "3"}
    assert full_report(elsewhere) == full_report(again)


def test_deleting_frees_the_predictions_that_no_other_experiment_uses(experiment, files):
    again = run_experiment(experiment.version)
    delete_experiment(experiment)
    assert load_predictions(again.version.dataset_id, FoldResult.objects.first())["truth"].size
    delete_experiment(again)
    assert not list(files.rglob("*.npz"))


def test_a_unit_is_claimed_once_until_it_is_lost_and_stored_once(version):
    experiment = run_experiment(version, units=0)
    slow = work.claim_unit()
    run_units()
    assert work.claim_unit() is None
    lose(slow)
    second = work.claim_unit()
    assert (second.pk, second.attempts) == (slow.pk, 2)
    work.fail_unit(slow, "a late word from the first worker")
    work.compute_unit(second, lambda: None)
    work.compute_unit(second, lambda: None)
    experiment.refresh_from_db()
    assert experiment.status == "done"
    assert FoldResult.objects.count() == FoldResult.objects.filter(error="").count() == 24


def test_a_pipeline_that_always_kills_its_worker_fails_alone(version):
    experiment = run_experiment(version, units=0)
    while unit := work.claim_unit():
        if 2 in unit.positions:
            lose(unit)
            sweeper.sweep()
        else:
            work.compute_unit(unit, lambda: None)
    experiment.refresh_from_db()
    *scored, failed = leaderboard(experiment)
    assert experiment.status == "done"
    assert all(pipeline.rank for pipeline in scored)
    assert (failed.position, failed.rank) == (2, None)
    assert "lack of memory" in failed.error
    assert experiment.work_done == pytest.approx(experiment.work_total)


def test_an_experiment_with_no_score_fails_with_the_reason(version, files):
    for signal in files.rglob("*.npy"):
        signal.unlink()
    experiment = run_experiment(version)
    assert experiment.status == "failed"
    assert "could not read or write a file" in experiment.error
    assert str(files) not in experiment.error


def test_a_restart_frees_held_units_without_blame(version):
    run_experiment(version, units=0)
    held = work.claim_unit()
    WorkUnit.objects.filter(pk=held.pk).update(attempts=MAX_ATTEMPTS)
    sweeper.release_all()
    sweeper.sweep()
    assert work.claim_unit().pk == held.pk


def test_cancel_keeps_what_is_finished_and_drops_what_is_in_hand(version):
    experiment = run_experiment(version, units=3)
    in_hand = work.claim_unit()
    cancel_experiment(experiment)
    work.compute_unit(in_hand, lambda: None)
    experiment.refresh_from_db()
    assert experiment.status == "cancelled"
    assert FoldResult.objects.count() == 12
    assert work.claim_unit() is None


def test_cancel_does_not_undo_a_finish(experiment):
    cancel_experiment(experiment)
    assert experiment.status == "done"


def test_a_later_experiment_does_not_wait_for_an_earlier_one(version):
    run_experiment(version, units=1)
    later = run_experiment(version, units=0, seed=1)
    assert work.claim_unit().experiment == later


def test_a_subject_with_no_trial_for_one_window_is_left_out_of_all(version, monkeypatch):
    from myobench.datasets.versions import load
    from myobench.experiments import services

    whole = load(version)
    recordings = tuple(
        replace(r, trials=tuple(replace(t, stop=100) for t in r.trials)) if r.subject == "2" else r
        for r in whole.recordings
    )
    monkeypatch.setattr(services, "load", lambda _: replace(whole, recordings=recordings))
    keys = {"features": ["MAV"], "classifiers": ["LDA"], "window_ms": {"sweep": [750, 250]}}
    experiment = run_experiment(version, **keys)
    assert experiment.subjects == ["1"]
    assert None not in [pipeline.rank for pipeline in leaderboard(experiment)]
    assert "long enough for a window of 750 ms" in experiment.warnings[0]


def test_scores_whose_experiment_is_deleted_during_a_fit_are_computed_afresh(experiment):
    wider = run_experiment(experiment.version, units=0, classifiers=["NB", "LDA", "KNN"])
    work.compute_unit(work.claim_unit(), lambda: experiment.pk and delete_experiment(experiment))
    run_units()
    assert None not in scores(wider).values()
    for fold in FoldResult.objects.all():
        assert len(load_predictions(wider.version.dataset_id, fold)["predicted"])
