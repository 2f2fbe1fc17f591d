"""Turns and places on the real database and broker. No job is performed here."""

import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.db.models import F

from myobench.accounts.labs import working_lab
from myobench.analyses.services import request_analysis
from myobench.client import _waiting
from myobench.datasets.importing import start_fetch
from myobench.datasets.models import DatasetVersion, Indexing, Survey, Upload
from myobench.datasets.previews import ask_proposal
from myobench.experiments.models import Experiment, WorkUnit
from myobench.experiments.services import cancel_experiment
from myobench.infrastructure.environment import WORKER_NAME
from myobench.infrastructure.jobs.places import Places
from myobench.infrastructure.jobs.queues import FILES, FITS, broker
from myobench.operations import locks, sweeper
from myobench.operations.models import Share, Turn
from myobench.operations.scheduling.forecast import startable
from myobench.operations.scheduling.lines import KINDS, waiting_lines
from myobench.operations.scheduling.turns import end_turn, give_way, take_turn
from myobench.operations.workers import job_kinds, report_worker
from myobench.suites.models import Run, SuiteTask
from myobench.trained.training import order_model
from myocore import Layout
from support.platform import api_as, import_archive, run_experiment
from support.recordings import LAYOUT, archive

WORKERS = "myobench:workers"


@pytest.fixture(autouse=True)
def workers(db, monkeypatch):
    """Two fitting processes and four for imports, which stay alive however slow the test is."""
    broker().flushall()
    for queue, processes in ((FITS, 2), (FILES, 4)):
        monkeypatch.setenv(WORKER_NAME, queue)
        report_worker(queue, processes)
        facts = json.loads(broker().hget(WORKERS, queue))
        broker().hset(WORKERS, queue, json.dumps(facts | {"seen": facts["seen"] + 3600}))
    yield
    broker().flushall()


@pytest.fixture
def theirs(stranger, files, tmp_path):
    return import_archive(stranger, archive(tmp_path, "secret.zip")).version


def queued(version, seconds, **keys):
    experiment = run_experiment(version, units=0, **keys)
    experiment.units.update(seconds=seconds)
    return experiment


def age(seconds):
    Turn.objects.update(started_at=F("started_at") - timedelta(seconds=seconds))


def fetch(user, name):
    return start_fetch(working_lab(user), name, Layout.parse(LAYOUT), name, user)


def test_every_kind_of_job_waits_in_its_labs_line_and_can_be_claimed(full_lab):
    assert set(KINDS) == set(job_kinds()) == set(sweeper.GIVE_UP)
    Survey.objects.create(version=DatasetVersion.objects.first())
    Indexing.objects.get_or_create(lab_id=full_lab.ids["lab"])
    Run.objects.create(on=SuiteTask.objects.first(), methods={})
    ask_proposal(Upload.objects.first(), Layout.parse({}), False)
    for kind in KINDS:
        kind.objects.filter(pk=kind.objects.first().pk).update(status="queued")
    unit = WorkUnit.objects.get(status="queued")
    Experiment.objects.filter(pk=unit.experiment_id).update(status="queued")
    lines = waiting_lines((FITS, FILES))
    assert {str(line.request.lab) for line in lines} == {str(full_lab.ids["lab"])}
    places, seen = Places(), set()
    for kind in set(KINDS) - {WorkUnit}:
        assert places.of(kind.objects.filter(status="queued").first()).seconds is not None
    while taken := take_turn(FITS) or take_turn(FILES):
        seen.add(type(taken[0]))
        taken[0].finish()
        end_turn(taken[1])
    assert seen == set(KINDS)


def test_measured_time_decides_between_labs_and_across_kinds(experiment, owner, theirs):
    queued(experiment.version, 1, seed=1)
    unit, turn = take_turn(FITS)
    age(600)
    unit.finish()
    end_turn(turn)
    order_model(experiment.pipelines.first(), owner)
    request_analysis(experiment, "permutation-importance", {"pipeline": 0})
    other = queued(theirs, 1)
    for _ in range(other.units.count()):
        unit, turn = take_turn(FITS)
        assert unit.experiment == other
        unit.finish()
        end_turn(turn)
    assert take_turn(FITS)[1].lab == working_lab(owner).pk


def test_a_waiting_job_shows_its_place_and_nothing_of_the_other_lab(
    version, theirs, stranger, api, pages
):
    queued(theirs, 1800)
    assert take_turn(FITS) and take_turn(FITS)
    first, second = (queued(version, 600, seed=seed) for seed in (1, 2))
    age(600)
    assert take_turn(FILES) is None
    said = {row["id"]: row["queue"] for row in api.get("/api/v1/experiments/").data["results"]}
    assert [said[str(one.pk)]["place"] for one in (first, second)] == [1, 3]
    queue = said[str(first.pk)]
    assert queue["estimated_start_seconds"] == pytest.approx(1200, abs=29)
    assert queue["message"] == "It is next in the queue, and is estimated to start in about 20 min."
    assert _waiting(queue) == "Waiting at place 1 in the queue, estimated to start within 20 min"
    page = pages.get(first.get_absolute_url()).text
    assert queue["message"] in page
    assert "stranger" not in page and "secret" not in page
    assert api_as(stranger).get("/api/v1/experiments/").data["results"][0]["queue"] is None

    age(3000)
    late = api.get(f"/api/v1/experiments/{first.pk}/").data["queue"]
    assert late["overdue"] and "that is a guess" in late["message"]
    broker().flushall()
    alone = api.get(f"/api/v1/experiments/{first.pk}/").data["queue"]
    assert alone["estimated_start_seconds"] is None and "no worker is running" in alone["message"]


def test_a_labs_third_import_waits_with_word_and_another_labs_first_does_not(
    owner, stranger, api, pages
):
    own = [fetch(owner, name) for name in "abc"]
    assert [take_turn(FILES)[0] for _ in range(2)] == own[:2]
    assert take_turn(FILES) is None and not startable()
    assert api.get(f"/api/v1/imports/{own[2].pk}/").data["queue"]["place"] == 1
    assert "It is next in the queue" in pages.get(own[2].get_absolute_url()).text
    other = fetch(stranger, "d")
    assert startable() == {FILES: 1}
    assert take_turn(FILES)[0] == other


def test_a_fit_that_outstays_the_spare_gives_way_only_to_one_that_waits(version, theirs):
    queued(theirs, 1800)
    assert take_turn(FITS) and take_turn(FITS)
    mistaken = queued(theirs, 1, seed=1)
    unit, turn = take_turn(FILES)
    assert unit.experiment == mistaken
    age(200)
    assert not give_way(unit, turn)
    quick = queued(version, 1)
    assert take_turn(FILES) is None
    assert give_way(unit, turn)
    unit.refresh_from_db()
    assert (unit.attempts, unit.heartbeat_at) == (0, None)
    assert take_turn(FILES)[0].experiment == quick
    quick.delete()
    assert take_turn(FILES) is None


def test_the_turn_of_a_worker_that_was_stopped_is_charged_and_frees_its_place(version):
    experiment = queued(version, 1800)
    take_turn(FITS)
    age(100)
    cancel_experiment(experiment)
    sweeper.sweep()
    assert not Turn.objects.exists()
    assert Share.objects.get().recent >= 100


@pytest.mark.django_db(transaction=True)
def test_claims_that_race_keep_to_the_shares(owner, stranger, monkeypatch):
    monkeypatch.setattr(locks, "PATIENCE_SECONDS", 120)
    for number in range(12):
        fetch((owner, stranger)[number % 2], str(number))
    together = Barrier(6)

    def claim(_):
        connection.ensure_connection()
        together.wait()
        try:
            return take_turn(FILES)
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        taken = [one[0] for one in pool.map(claim, range(6)) if one]
    assert len(set(taken)) == len(taken) == 3
    assert sorted(Counter(job.lab_id for job in taken).values()) == [1, 2]
