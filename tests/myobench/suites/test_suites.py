import pytest
from rest_framework.test import APIClient

import myocore
from myobench.accounts.labs import working_lab
from myobench.datasets.catalogue import add_to
from myobench.datasets.models import Dataset, Import
from myobench.erasure.datasets import delete_dataset
from myobench.experiments.models import Experiment
from myobench.leaderboards.models import Benchmark
from myobench.suites.models import Run
from myobench.suites.running import claim_run
from myocore.standard.catalogue import catalogue
from support.erasure import erase, run_erasures
from support.leaderboards import PRIVATE, SUBJECTS, colleague, make_benchmark, named_version
from support.mirror import repository_zip
from support.platform import api_as, run_imports, run_suites

METHODS = {"features": ["MAV", "SKW"], "classifiers": ["LDA"]}
REPORTED = {"method": "MAV/LDA", "accuracy": 0.123, "source": "These tests"}
visitor = APIClient()


@pytest.fixture
def two_sets(mirror):
    mirror.add("ring", task={"published": [REPORTED]})
    mirror.add("wide", channels=6, seed=1, task={"filters": ["highpass"]})


def make(api, **given):
    made = api.post("/api/v1/suites/", {"name": "Ours"} | given, format="json")
    assert made.status_code == 201, made.data
    return f"/api/v1/suites/{made.data['id']}/"


def run(api, suite, spec=METHODS):
    assert api.post(f"{suite}run/", {"spec": spec}, format="json").status_code == 202
    run_suites()
    return api.get(f"{suite}ranking/").json()


def troubles(api, suite):
    tasks = api.get(f"{suite}progress/").json()["tasks"]
    return {one["task"]: one["error"] or one["reasons"] for one in tasks}


def test_the_server_ranks_as_the_command_does(api, pages, two_sets):
    suite = make(api, tasks=["ring", "wide", "ring.v1"])
    spec = METHODS | {"select": {"channels": {"sweep": [[1, 2, 3, 4, 6], [1, 2, 3]]}}}
    there, here = run(api, suite, spec), myocore.suite(spec, ["ring", "wide"], jobs=1)
    for key in ("rank", "mean_rank", "scores", "missing"):
        assert [one[key] for one in there["ranking"]] == [one[key] for one in here["ranking"]]
    assert there["ranking"][0]["pipeline"] == "MAV/LDA [channels 1, 2, 3]"
    assert there["ranking"][0]["title"] == "MAV with LDA (channels 1, 2, 3)"
    assert [part["name"] for part in there["ranking"][0]["parts"]] == ["MAV", "LDA"]
    for ours, theirs in zip(there["tasks"], here["tasks"], strict=True):
        accuracies = ({one["accuracy"] for one in t["scores"]} - {None} for t in (ours, theirs))
        assert len({frozenset(own) for own in accuracies}) == 1
    assert there["comparisons"][0]["interval"] == pytest.approx(here["comparisons"][0]["interval"])
    assert [len(own) for own in troubles(api, suite).values()] == [2, 0]
    page = pages.get(there["suite"]["page"]).text
    for words in (
        "2 methods could not be scored on ring.v1",
        "no score on ring.v1",
        "12.3% by MAV",
    ):
        assert words in page
    assert "<strong>MAV with LDA (channels 1, 2, 3)</strong>" in page
    board = pages.get(f"/leaderboards/{there['tasks'][0]['leaderboard']}/").text
    assert "Reported by others" in board


def test_a_run_waits_for_its_dataset_and_a_second_one_adds_nothing(api, mirror, two_sets):
    suite, other = make(api, tasks=["ring"]), make(api, tasks=["ring", "wide"])
    started = api.post(f"{suite}run/", {"spec": METHODS | {"window_ms": 9}}, format="json").json()
    assert "in place of 'window_ms'" in started["warnings"][0]
    assert (started["running"], bool(started["tasks"][0]["importing"])) == (True, True)
    assert claim_run() is None
    first = run(api, suite)
    assert (first["running"], Experiment.objects.count(), mirror.asked) == (False, 1, [0])
    assert api.get(f"{other}ranking/").json()["ranking"] == first["ranking"]


def test_a_changed_download_fails_its_own_task_until_it_is_right(api, mirror, two_sets):
    mirror.serve("wide", mirror.changed("wide"))
    found = run(api, suite := make(api, tasks=["ring", "wide"]))
    assert list(found["ranking"][0]["scores"]) == ["ring.v1"]
    assert "have changed" in troubles(api, suite)["wide.v1"]
    mirror.serve("wide", repository_zip(mirror.files["wide"]))
    assert list(run(api, suite)["ranking"][0]["scores"]) == ["ring.v1", "wide.v1"]
    assert troubles(api, suite) == {"ring.v1": {}, "wide.v1": {}}


def test_an_entry_without_a_tasks_filter_is_another_method(api, two_sets):
    found = run(api, suite := make(api, tasks=["ring", "wide"]))
    board = f"/api/v1/leaderboards/{found['tasks'][1]['leaderboard']}/entries/"
    api.post(board, {"spec": METHODS}, format="json")
    run_suites()
    ranking = api.get(f"{suite}ranking/").json()["ranking"]
    assert ranking[:2] == found["ranking"]
    assert ranking[2]["pipeline"] == "MAV/LDA [without the filter of wide.v1]"


def test_a_copy_that_lacks_a_subject_is_not_the_standard_task(api, owner, two_sets):
    run(api, suite := make(api, tasks=["ring"]))
    erase(owner, dataset := Dataset.objects.get(), "2")
    assert not Run.objects.exists()
    run(api, suite, {"preset": "recommended"})
    assert "not the whole dataset" in troubles(api, suite)["ring.v1"]
    delete_dataset(owner, dataset)
    run_erasures()
    assert [one["rank"] for one in run(api, suite)["ranking"]] == [1, 2]


@pytest.fixture
def boards(owner, tmp_path):
    version = named_version(owner, tmp_path)
    calibrated = {"kind": "cross-subject", "calibrate": 1}
    return make_benchmark(version), make_benchmark(version, protocol=calibrated)


def test_a_labs_own_benchmarks_make_a_suite_whatever_their_protocols(api, boards):
    suite = make(api, benchmarks=[one.pk for one in boards])
    ranking = run(api, suite)["ranking"]
    assert [(one["pipeline"], one["rank"]) for one in ranking] == [("MAV/LDA", 1), ("SKW/LDA", 2)]
    assert list(ranking[0]["scores"]) == ["Hands", "Hands (2)"]
    run(api, suite, METHODS | {"adapt": ["pool"]})
    assert "the task gives none" in troubles(api, suite)["Hands"]["MAV/LDA [adapt pool]"]


def test_visitors_see_what_is_published_and_nothing_private(api, client, boards):
    suite = make(api, benchmarks=[one.pk for one in boards], description=f"With {SUBJECTS[0]}")
    page = run(api, suite, METHODS | {"select": {"channels": [1]}})["suite"]["page"]
    run(api, suite, METHODS | {"select": {"channels": [9]}})
    assert (visitor.get(suite).status_code, client.get(page).status_code) == (404, 404)
    api.patch(suite, {"description": ""}, format="json")
    api.post(f"{suite}publish/")
    seen = (
        client.get(page).text
        + visitor.get(f"{suite}ranking/").text
        + client.get(f"{suite}csv/").text
    )
    assert "Forest plot" in seen
    assert [word for word in PRIVATE if word in seen] == []

    api.post(f"/api/v1/leaderboards/{boards[1].pk}/withdraw/")
    found = visitor.get(f"{suite}ranking/").json()
    assert ([one["name"] for one in found["tasks"]], found["left_out"]) == (["Hands"], 1)
    assert len(api.get(f"{suite}ranking/").json()["tasks"]) == 2


def test_the_preview_points_out_a_subjects_label(api, pages, boards):
    suite = make(api, benchmarks=[boards[0].pk], description=f"With {SUBJECTS[0]}")
    assert f"mention {SUBJECTS[0]}" in pages.get(f"{suite.removeprefix('/api/v1')}publish/").text


def test_withdrawing_takes_back_only_what_no_one_else_has_published(api, boards, two_sets):
    def public():
        return set(Benchmark.objects.exclude(published_at=None))

    api.post(f"/api/v1/leaderboards/{boards[0].pk}/publish/")
    both = make(api, benchmarks=[one.pk for one in boards], tasks=["ring"])
    second = make(api, benchmarks=[boards[1].pk])
    for suite in (both, second):
        api.post(f"{suite}publish/")
    run(api, both)
    assert len(public()) == 3
    api.post(f"{both}withdraw/")
    assert public() == set(boards)
    api.delete(second)
    assert public() == {boards[0]}


def test_a_member_cannot_bring_back_a_task_that_an_owner_withdrew(api, two_sets):
    api.post(f"{(suite := make(api, tasks=['ring']))}publish/")
    board = f"/api/v1/leaderboards/{run(api, suite)['tasks'][0]['leaderboard']}/"
    assert visitor.get(f"{suite}ranking/").json()["ranking"]
    api.post(f"{board}withdraw/")
    member = api_as(colleague(Benchmark.objects.get(), "member"))
    assert member.delete(board).status_code == 204
    assert run(member, suite)["ranking"]
    assert visitor.get(f"{suite}ranking/").json()["ranking"] == []


def test_a_replaced_benchmark_is_withdrawn_and_one_that_an_owner_published_is_not(
    api, owner, two_sets
):
    run(api, suite := make(api, tasks=["ring", "wide"]))
    api.post(f"{suite}publish/")
    wide = Benchmark.objects.get(standard_task="wide.v1")
    for step in ("withdraw", "publish"):
        api.post(f"/api/v1/leaderboards/{wide.pk}/{step}/")
    delete_dataset(owner, Dataset.objects.get(name="Ring"))
    run_erasures()
    run(api, suite)
    api.post(f"{suite}withdraw/")
    assert list(Benchmark.objects.exclude(published_at=None)) == [wide]


def test_bad_input_is_explained(api, stranger, boards):
    def refusal(client, path, **given):
        return client.post(path, given, format="json").json()["error"]["message"]

    assert "Did you mean '3dc'?" in refusal(api, "/api/v1/suites/", name="x", tasks=["3cd"])
    assert "Choose from 1 to 50" in refusal(api, "/api/v1/suites/", name="x", tasks=[])
    theirs = {"name": "x", "benchmarks": [boards[0].pk]}
    assert "none with this id" in refusal(api_as(stranger), "/api/v1/suites/", **theirs)
    for spec, reason in (
        ("features: [MAV]", "'classifiers' is required"),
        ("{features: !!set {MAV}, classifiers: [LDA]}", "only lists, mappings"),
        (METHODS | {"select": {"channels": ["emg1"]}}, "by number, or by kind"),
        ({"preset": "recommended-calibrated"}, "the task gives none"),
    ):
        assert reason in refusal(api, f"{make(api)}run/", spec=spec)
    assert (Run.objects.count(), Import.objects.exclude(origin="").count()) == (0, 0)


def test_a_pipelines_page_leads_to_a_run_of_just_that_method(pages, experiment):
    form = pages.get(f"/suites/run/?experiment={experiment.pk}&pipeline=3").context["form"]
    spec = form["spec"].value()
    assert "features: [WL]" in spec
    assert "window_ms" not in spec
    for _ in range(2):
        address = pages.post("/suites/run/", {"suite": "standard", "spec": spec}).url
    assert pages.get(address).text.count("Waiting for a worker") == 11
    assert experiment.version.dataset.lab.suites.count() == 1


def test_a_copy_from_before_geometry_is_given_its_ring(api, owner, mirror):
    mirror.add("ring", geometry="ring")
    add_to(catalogue()["ring"], working_lab(owner), owner)
    run_imports()
    assert Dataset.objects.get().versions.filter(geometry="ring").update(geometry="") == 1
    run(api, make(api, tasks=["ring"]))
    assert Benchmark.objects.get().version.geometry == "ring"
