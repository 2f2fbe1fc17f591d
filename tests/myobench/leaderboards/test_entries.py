from statistics import fmean

import pytest

from myobench.erasure.subjects import erase_subject
from myobench.experiments.models import Experiment, FoldResult, Result
from myobench.experiments.services import cancel_experiment, delete_experiment
from myobench.leaderboards.benchmarks import create_benchmark
from myobench.leaderboards.entries import collect_scores, enter_pipelines, submit_spec
from myobench.leaderboards.models import Benchmark
from myobench.operations.demo import ORIGINS
from myocore import InputError
from myocore.evaluation.benchmarks.terms import Terms
from support.leaderboards import SESSIONS, TERMS, make_benchmark, route
from support.platform import import_archive, run_experiment, run_units
from support.recordings import archive


def test_entries_copy_scores_and_spec_and_outlive_their_experiment(api, version):
    experiment = run_experiment(version, **TERMS, seed=3)
    new = {"name": "Hands", "experiment": experiment.pk}
    benchmark = Benchmark.objects.get(pk=api.post("/api/v1/leaderboards/", new, "json").data["id"])
    for _ in range(2):
        api.post(route(benchmark, "entries/"), {"experiment": experiment.pk}, "json")
    expected = sorted(experiment.pipelines.values_list("score", flat=True), reverse=True)
    results = Result.objects.filter(pipeline__name="MAV/LDA")
    by_label = dict(results.values_list("subject__label", "score"))
    response_ms = experiment.pipelines.get(name="MAV/LDA").response_ms
    delete_experiment(experiment)

    entries = api.get(route(benchmark, "entries/")).data["results"]
    assert [entry["score"] for entry in entries] == pytest.approx(expected)
    kept = next(entry for entry in entries if entry["name"] == "MAV/LDA [seed 3]")
    assert kept["scores"] == [by_label[label] for label in benchmark.subjects]
    assert kept["response_ms"] == response_ms > TERMS["window_ms"]

    # The public spec is enough to run it again.
    assert api.delete(route(benchmark, f"entries/{kept['id']}/")).status_code == 204
    [again] = api.post(route(benchmark, "entries/"), {"spec": kept["spec"]}, "json").data["entries"]
    assert (again["status"], again["rank"]) == ("pending", None)
    run_units()
    delete_experiment(Experiment.objects.get())
    again = api.get(route(benchmark, f"entries/{again['id']}/")).data
    assert (again["kind"], again["scores"], again["spec"]) == (
        "verified",
        kept["scores"],
        kept["spec"],
    )


def test_only_what_was_run_on_the_benchmark_is_entered(benchmark, version, owner):
    swept = run_experiment(version, 0, **TERMS | {"window_ms": {"sweep": [100, 250]}})
    assert len(enter_pipelines(benchmark, swept, owner)) == 4
    with pytest.raises(InputError, match="its window is 100 ms, not 250 ms"):
        enter_pipelines(benchmark, swept, owner, [0])
    with pytest.raises(InputError, match="has no pipeline 99"):
        enter_pipelines(benchmark, swept, owner, [99])
    with pytest.raises(InputError, match="its trim is 100 ms, not 0 ms"):
        submit_spec(benchmark, "{features: MAV, classifiers: NB, trim_ms: 100}", owner)
    assert Experiment.objects.count() == 1

    version.pk, version.number = None, 2
    version.save()
    Experiment.objects.update(version=version)
    with pytest.raises(InputError, match="version 2, not 1"):
        enter_pipelines(Benchmark.objects.get(), Experiment.objects.get(), owner)


def test_partial_results_have_no_rank_and_equal_ones_share_it(benchmark, owner):
    submit_spec(benchmark, {"features": ["MAV"], "classifiers": ["LDA"]}, owner)
    run_units(2)
    cancel_experiment(Experiment.objects.get())
    # A window's sum and its mean are the same column once scaled.
    submit_spec(benchmark, {"features": ["IEMG", "MAV", "SKW"], "classifiers": ["NB"]}, owner)
    run_units()
    collect_scores()
    *_, weakest, partial = entries = list(benchmark.entries.all())
    assert [entry.rank for entry in entries] == [1, 1, 3, None]
    assert (partial.status, partial.score, partial.scores.count(None)) == ("incomplete", None, 1)
    assert min(score for score in partial.scores if score) > weakest.score

    [retried] = submit_spec(benchmark, {"features": ["MAV"], "classifiers": ["LDA"]}, owner)
    run_units()
    collect_scores()
    assert benchmark.entries.get(pk=partial.pk).rank and retried.pk == partial.pk


def test_a_fixed_split_counts_only_the_last_repetition(version, owner):
    within = {"protocol": "within-session"}
    benchmark = make_benchmark(version, fixed_split=True, **within)
    experiment = run_experiment(version, **within, features=["SKW"], classifiers=["LDA"])
    [entry] = enter_pipelines(benchmark, experiment, owner)
    last = FoldResult.objects.filter(fold__in=[f"session {s}, repetition 2" for s in SESSIONS])
    assert entry.score == pytest.approx(fmean(fold.balanced_accuracy for fold in last))
    assert entry.score != pytest.approx(experiment.pipelines.get().score)


def test_calibrated_pipelines_and_their_baselines_are_told_apart(version, owner):
    benchmark = make_benchmark(version, protocol={"kind": "cross-session", "calibrate": 1})
    submit_spec(benchmark, {"features": ["MAV"], "classifiers": ["LDA"], "vote": 3}, owner)
    run_units()
    collect_scores()
    assert len({entry.name for entry in benchmark.entries.exclude(rank=None)}) == 3
    assert benchmark.facts["test_windows"] == 3 * 3 * 6


def test_the_demo_is_published_once_its_experiment_has_ended(version, client):
    demo = ORIGINS["demo-emg"]
    small = {"window_ms": 250, "features": ["MAV"], "classifiers": ["LDA"]}
    type(demo)(demo.name, demo.simulation, small, demo.published).imported(version)
    collect_scores()
    assert client.get("/api/v1/leaderboards/").json()["results"] == []
    run_units()
    collect_scores()
    [shown] = client.get("/api/v1/leaderboards/").json()["results"]
    assert (shown["ranked"], shown["best_name"]) == (1, "MAV/LDA")


def test_scores_that_were_trained_on_a_deleted_subject_are_not_entered(owner, tmp_path):
    version = import_archive(owner, archive(tmp_path, subjects=3)).version
    experiment = run_experiment(version, protocol="cross-subject")
    erase_subject(owner, version.dataset.subjects.get(label="3"))
    experiment = Experiment.objects.get()
    benchmark = create_benchmark(experiment.version, Terms.of(experiment.spec), name="Two")
    with pytest.raises(InputError, match="trained on a subject who has since been deleted"):
        enter_pipelines(benchmark, experiment, owner)
