"""Asking for analyses over REST and in pages, on real PostgreSQL."""

import pytest

from myobench.accounts.models import Membership, Role
from myobench.analyses.models import Analysis
from myobench.analyses.services import claim_analysis, request_analysis
from myobench.infrastructure.jobs.limits import MAX_ATTEMPTS
from myobench.infrastructure.jobs.models import Status
from myobench.operations.sweeper import sweep
from myoui.figures.analyses import SECTIONS
from support.platform import api_as, import_archive, run_analyses, run_experiment
from support.recordings import archive

ROUTE = "/api/v1/analyses/"
CURVE = {"pipeline": 0}


def ask(api, experiment, kind="learning-curve", parameters=CURVE):
    body = {"experiment": experiment.pk, "kind": kind, "parameters": parameters}
    return api.post(ROUTE, body, format="json")


def test_asking_twice_gives_the_stored_answer(api, experiment):
    first = ask(api, experiment)
    assert (first.status_code, first.data["result"]) == (202, None)
    run_analyses()
    again = ask(api, experiment, parameters={"subject": experiment.subjects[0], **CURVE})
    assert (again.status_code, again.data["id"]) == (200, first.data["id"])
    assert again.data["result"]["subjects"] == experiment.subjects[:1]
    assert api.get(f"{ROUTE}{first.data['id']}/").data == again.data
    (listed,) = api.get(ROUTE, {"experiment": experiment.pk, "kind": "learning-curve"}).data[
        "results"
    ]
    assert listed["id"] == first.data["id"] and "result" not in listed
    assert api.get(ROUTE, {"experiment": "x"}).status_code == 400
    assert {one["name"] for one in api.get(f"{ROUTE}kinds/").data["results"]} >= set(SECTIONS)


def test_statistics_do_not_wait_behind_other_analyses(version, experiment):
    run_analyses()
    request_analysis(experiment, "learning-curve", CURVE)
    later = run_experiment(version, features=["MAV"], classifiers=["LDA"])
    assert claim_analysis() == later.analyses.get(kind="statistics")


def test_failed_statistics_are_computed_again_from_the_page(pages, experiment):
    experiment.analyses.update(status=Status.FAILED, error="The worker ran out of memory.")
    tab = f"{experiment.get_absolute_url()}significance/"
    assert "Compute them again" in pages.get(tab).text
    assert "No pipeline has a score" not in pages.get(tab).text
    pages.post(f"{experiment.get_absolute_url()}recompute/")
    run_analyses()
    assert "factorial ANOVA" in pages.get(tab).text


def test_one_that_keeps_ending_its_worker_fails_and_can_be_asked_again(api, pages, experiment):
    analysis = request_analysis(experiment, "learning-curve", CURVE)
    Analysis.objects.filter(pk=analysis.pk).update(status=Status.RUNNING, attempts=MAX_ATTEMPTS)
    sweep()
    assert "lack of memory" in pages.get(f"/analyses/{analysis.pk}/").text
    again = ask(api, experiment).data
    assert (again["id"], again["status"], again["error"]) == (str(analysis.pk), "queued", "")
    run_analyses()
    assert ask(api, experiment).data["status"] == "done"


def test_what_cannot_be_answered_is_refused_with_the_reason(api, version, experiment):
    refusals = [
        ("learning-curv", CURVE, "Did you mean 'learning-curve'"),
        ("learning-curve", {}, "'pipeline' is required"),
        ("learning-curve", {"pipeline": 9}, "Positions run from 0 to 3"),
        ("learning-curve", CURVE | {"subject": "nobody"}, "Unknown subject"),
        ("shap", CURVE, "the classifier here is LDA"),
        ("selected-features", CURVE, "keeps every column"),
        ("5x2cv", CURVE | {"other": 0}, "needs another pipeline"),
    ]
    for kind, parameters, reason in refusals:
        response = ask(api, experiment, kind, parameters)
        assert response.status_code == 400 and reason in response.data["error"]["message"]
    running = run_experiment(version, units=0)
    assert "still running" in ask(api, running).data["error"]["message"]
    assert not Analysis.objects.filter(kind__in=SECTIONS).exists()


def test_calibrated_pipelines_are_analysed_or_told_why_not(api, owner, tmp_path):
    version = import_archive(owner, archive(tmp_path, subjects=1, sessions=2)).version
    keys = {"protocol": {"kind": "cross-session", "calibrate": 1}, "adapt": ["rotate"]}
    experiment = run_experiment(version, features=["MAV"], classifiers=["LDA"], vote=3, **keys)
    assert "not a ring" in ask(api, experiment, "channel-count").data["error"]["message"]
    assert (
        "calibrates" in ask(api, experiment, "5x2cv", CURVE | {"other": 1}).data["error"]["message"]
    )
    ask(api, experiment)
    run_analyses()
    last = ask(api, experiment).data["result"]["points"][-1]
    assert last["balanced_accuracy"] == pytest.approx(experiment.pipelines.first().score)


@pytest.mark.parametrize("is_viewer", [False, True])
def test_viewers_only_read_and_other_labs_see_nothing(client, experiment, stranger, is_viewer):
    analysis = request_analysis(experiment, "learning-curve", CURVE)
    if is_viewer:
        lab = experiment.version.dataset.lab
        Membership.objects.create(lab=lab, user=stranger, role=Role.VIEWER)
    api, listing = api_as(stranger), f"{experiment.pipelines.first().get_absolute_url()}analyses/"
    client.force_login(stranger)
    reads = [
        api.get(f"{ROUTE}{analysis.pk}/"),
        *map(
            client.get, (listing, f"/analyses/{analysis.pk}/", f"/analyses/{analysis.pk}/progress/")
        ),
    ]
    assert {one.status_code for one in reads} == {200 if is_viewer else 404}
    assert bool(api.get(ROUTE).data["results"]) == is_viewer
    assert ask(api, experiment, "t-sne").status_code == 400
    assert client.post(listing, {"kind": "t-sne"}).status_code == (403 if is_viewer else 404)
    assert not Analysis.objects.filter(kind="t-sne").exists()
