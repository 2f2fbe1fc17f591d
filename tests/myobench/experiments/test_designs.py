"""Conditions, the order of sessions and corrected folds, as the platform stores and shows them."""

import pytest
from django.test import Client

from myobench.analyses.services import request_analysis
from myobench.datasets.models import DatasetVersion, Survey
from myobench.datasets.surveys import claim_survey, perform_survey
from myobench.erasure.subjects import erase_subject
from myobench.experiments.models import Experiment
from myobench.experiments.results import pipeline_spec
from myobench.experiments.services import start_experiment
from myobench.leaderboards.benchmarks import create_benchmark, set_published
from myobench.leaderboards.entries import (
    collect_scores,
    enter_pipelines,
    rank_older_boards,
    submit_spec,
)
from myocore import InputError, Spec
from myocore.evaluation.benchmarks.terms import Terms
from support.importing import zipped
from support.leaderboards import body, download, route, share
from support.platform import import_archive, run_analyses, run_experiment, run_units
from support.recordings import SPEC
from support.sources import as_csv, noise

PATH = r"S(?P<subject>\d)/(?P<session>\w+)/(?P<position>\w+)/(?P<gesture>\w)_(?P<repetition>\d)"
LAYOUT = {"path": PATH, "rate_hz": 200, "conditions": ["position"]}
ONE = {"features": ["MAV"], "classifiers": ["LDA"]}


@pytest.fixture
def study(owner, tmp_path):
    def imported(sessions=("left", "right"), signal=lambda name: noise(name, 200), more=(), **keys):
        names = [
            f"S{subject}/{session}/{position}/{gesture}_{turn}.csv"
            for subject in "123"
            for session in sessions
            for position in ("down", "up")
            for gesture in "ab"
            for turn in "123"
        ]
        files = {name: as_csv(signal(name)) for name in [*names, *more]}
        return import_archive(owner, zipped(tmp_path, files), LAYOUT | keys).version

    return imported


def details(api, experiment):
    return api.get(f"/api/v1/experiments/{experiment.pk}/").json()


def test_conditions_reach_the_statistics_and_the_heatmap(study, api, pages):
    version = study()
    assert version.conditions == {"position": ["down", "up"]}
    trials = api.get(f"/api/v1/datasets/{version.dataset_id}/versions/1/trials/").json()["results"]
    assert trials[0]["conditions"] == {"position": "down"}
    experiment = run_experiment(version, protocol={"kind": "leave-one-out", "by": "position"})
    matrix = request_analysis(experiment, "train-by-test", {"pipeline": 0})
    run_analyses()
    address = experiment.get_absolute_url()
    assert "each position was tested in turn" in pages.get(address).text
    assert "By test position" in pages.get(f"{address}subjects/").text
    assert "Test position" in pages.get(f"{address}significance/").text
    assert "From one position to another" in pages.get(f"/analyses/{matrix.pk}/").text
    with pytest.raises(InputError, match="Unknown condition 'force'"):
        request_analysis(experiment, "train-by-test", {"pipeline": 0, "by": "force"})


def test_an_experiment_keeps_its_order_of_sessions_and_offers_to_run_again(study, api, pages):
    version = study()
    dataset, place = version.dataset, f"/datasets/{version.dataset_id}/"
    assert "Was session left recorded before right?" in pages.get(place).text
    asked = {"yaml": Spec.parse(SPEC | {"protocol": "cross-session"}).to_yaml(), "run_yaml": ""}
    assert "State the order of the sessions" in pages.post(f"{place}1/experiment/", asked).text
    experiment = run_experiment(version, 1, protocol="cross-session", **ONE)
    assert experiment.warnings[0].startswith("Was session 'left' recorded before 'right'?")

    assert "same number" in pages.post(f"{place}sessions/", {"place:left": "2"}).text
    pages.post(f"{place}sessions/", {"place:left": "2", "place:right": "1"})
    assert "Was session" not in pages.get(place).text
    run_units()
    run_analyses()
    assert details(api, experiment)["status"] == "done"
    address = experiment.get_absolute_url()
    for page in (address, f"{address}export/"):
        assert "trained on session left and" in pages.get(page).text
    assert "in another order" in details(api, experiment)["outdated"][0]
    assert "Run it again" in pages.get(address).text
    again = api.post(f"/api/v1/experiments/{experiment.pk}/rerun/").json()
    assert (again["outdated"], again["warnings"]) == ([], [])
    assert "trained on session right and" in again["description"]

    route = f"/api/v1/datasets/{dataset.pk}/"
    assert api.patch(route, {"session_order": ["up"]}, format="json").status_code == 400
    forgotten = api.patch(route, {"session_order": []}, format="json").json()
    assert forgotten["versions"][0]["sessions_in_order"] == ["left", "right"]
    assert details(api, experiment)["outdated"] == []


def test_a_deleted_subjects_session_is_forgotten(study, owner):
    lone = [f"S4/day{day}/up/{gesture}_1.csv" for day in (77, 78) for gesture in "ab"]
    version = study(("1", "2"), more=lone, session_order=[1, 2, "day77", "day78"])
    run_experiment(version, protocol="cross-session", **ONE)
    erase_subject(owner, version.dataset.subjects.get(label="4"))
    kept = Experiment.objects.get()
    assert kept.session_order == kept.version.dataset.session_order == ["1", "2"]
    assert list(kept.design["training_sessions"]) == ["1", "2", "3"]


def as_stored_by_the_first_release(version):
    """A benchmark whose fourth repetition has one gesture alone."""
    benchmark = create_benchmark(version, Terms.of({"window_ms": 250}), name="Old")
    benchmark.legacy_folds, benchmark.session_order = True, []
    benchmark.folds.insert(3, ["1", "session 1, repetition 4", 4])
    benchmark.folds[0][2] -= 4
    benchmark.save()
    return benchmark


def test_stored_scores_keep_their_folds_and_say_so(study, owner, api, pages):
    version = study(("1",), more=["S1/1/up/a_4.csv"])
    benchmark = as_stored_by_the_first_release(version)
    [entry] = submit_spec(benchmark, ONE, owner)
    run_units()
    collect_scores()
    entry.refresh_from_db()
    assert entry.status == "scored"
    assert "not every gesture weighed the same" in pages.get(benchmark.get_absolute_url()).text

    stored = Experiment.objects.get()
    report = api.get(f"/api/v1/experiments/{stored.pk}/results/").json()
    assert len(report["results"][0]["folds"]) == 4
    assert "not every gesture weighed the same" in report["warnings"][0]
    assert "Outdated" in pages.get("/experiments/").text
    pages.post(f"{stored.get_absolute_url()}rerun/")
    run_units()
    again = Experiment.objects.first()
    assert again.pipelines.get().results.first().folds.count() == 3
    with pytest.raises(InputError, match="its folds were cut differently"):
        enter_pipelines(benchmark, again, owner)


def test_the_first_releases_statistics_and_mlp_are_not_passed_off_as_todays(version, api, pages):
    experiment = run_experiment(version)
    run_analyses()
    stored = experiment.analyses.get()
    for found in stored.result["metrics"].values():
        del found["edition"]
    stored.save()
    address = experiment.get_absolute_url()
    assert "An earlier release computed" in (page := pages.get(address).text)
    assert "Could be the best" not in page
    assert "Which levels differ" not in pages.get(f"{address}significance/").text
    pages.post(f"{address}recompute/")
    run_analyses()
    assert "Could be the best" in pages.get(address).text

    network = start_experiment(version, Spec.parse(SPEC | {"classifiers": ["MLP"]}))
    assert details(api, network)["outdated"] == []
    Experiment.objects.filter(pk=network.pk).update(design={}, legacy_folds=True)
    assert "MLP had other defaults" in details(api, network)["outdated"][0]
    spec = pipeline_spec(Experiment.objects.get(pk=network.pk).pipelines.first())
    assert spec["classifiers"] == [{"MLP": {"epochs": 30, "batch": 1024, "validation": 0.2}}]


def test_the_first_releases_leaderboards_and_analyses_are_brought_up_to_date(version, owner, pages):
    experiment = run_experiment(version)
    benchmark = create_benchmark(version, Terms.of(experiment.spec), name="Old")
    enter_pipelines(benchmark, experiment, owner)
    verdicts = list(benchmark.entries.order_by("pk").values_list("gap", "tied_with_best"))
    benchmark.entries.update(gap=None, tied_with_best=True)
    assert {entry.ruled_out for entry in benchmark.entries.all()} == {None}
    rank_older_boards()
    assert list(benchmark.entries.order_by("pk").values_list("gap", "tied_with_best")) == verdicts

    asked = request_analysis(experiment, "leakage", {"pipeline": 0})
    run_analyses()
    asked.refresh_from_db()
    assert not asked.outdated
    del asked.result["unseen"]
    asked.save()
    assert "An earlier release gave this" in pages.get(f"/analyses/{asked.pk}/").text
    assert request_analysis(experiment, "leakage", {"pipeline": 0}).status == "queued"


def test_a_pipeline_of_a_sweep_is_reproduced_on_the_common_trials(study, owner, api):
    version = study(("1",), lambda name: noise(name, 100 if name.endswith("3.csv") else 200))
    sweep = run_experiment(version, window_ms={"sweep": [250, 800]}, **ONE)
    first = sweep.pipelines.first()
    alone = run_experiment(version, **pipeline_spec(first))
    assert alone.pipelines.get().score == first.score
    whole = run_experiment(version, **ONE)
    run_analyses()
    beside = f"/api/v1/experiments/{sweep.pk}/side-by-side/?other="
    assert [api.get(f"{beside}{one.pk}").json()["comparable"] for one in (alone, whole)] == [
        True,
        False,
    ]
    benchmark = create_benchmark(version, Terms.of({"window_ms": 250}), name="All trials")
    with pytest.raises(InputError, match="does not use the same trials"):
        enter_pipelines(benchmark, sweep, owner, [0])


def test_a_split_can_be_published_and_shared_without_its_sessions_labels(study, owner, api, pages):
    version = study(("visitA", "visitB"))
    sent = {"name": "Arms", "kind": "split", "train.session": "visitA", "train.position": "up"}
    sent |= {"trim_ms": 0, "window_ms": 250, "test.session": "visitB"}
    sent |= {key: getattr(version, key) for key in ("subjects", "sessions", "gestures")}
    assert pages.post(f"/datasets/{version.dataset_id}/1/benchmark/", sent).status_code == 302
    benchmark = version.benchmarks.get()
    public = {"train": {"session": ["#1"], "position": ["up"]}, "test": {"session": ["#2"]}}
    assert benchmark.public_terms["protocol"] == {"kind": "split", **public}
    submit_spec(benchmark, benchmark.public_terms | SPEC, owner)
    run_units()
    collect_scores()
    share(benchmark)
    set_published(benchmark, True)
    assert set(download(api, benchmark)["train_condition_position"]) == {"up"}
    for path in (benchmark.get_absolute_url(), route(benchmark, "export/")):
        assert b"visit" not in body(Client().get(path))
    api.post(route(benchmark, "end-round/"))
    last = Client().get(route(benchmark, "export/")).json()["entries"][-1]
    assert last["ruled_out"] is (last["gap"][0] > 0) is not last["tied_with_best"]

    rolling = Terms.of({"window_ms": 250, "protocol": {"kind": "leave-one-out", "by": "position"}})
    with pytest.raises(InputError, match="what one fold tests trains another"):
        share(create_benchmark(version, rolling, name="Turns"))


def test_an_offset_is_found_in_a_stored_dataset_and_a_highpass_is_offered(study, api, pages):
    version = study(("1",), lambda name: (noise(name, 200) + noise(name + "'", 200)) // 10 + 512)
    DatasetVersion.objects.update(findings=[])
    Survey.objects.create(version=version)
    perform_survey(claim_survey(), lambda: None)
    asked = {"dataset": version.dataset_id, "spec": SPEC}
    [advice] = api.post("/api/v1/experiments/plan/", asked, format="json").json()["advice"]
    assert advice["fix"] == {"filters": ["highpass"]}
    form = f"/datasets/{version.dataset_id}/1/experiment/"
    assert "Add a highpass filter</button>" in pages.get(form).text

    experiment = run_experiment(version, **ONE)
    assert "Run a copy with a highpass filter" in pages.get(experiment.get_absolute_url()).text
    mended = pages.get(form, {"copy": experiment.pk, "remedy": "highpass"})
    assert (mended.context["spec"].filters, mended.context["advice"]) == (["highpass"], [])
