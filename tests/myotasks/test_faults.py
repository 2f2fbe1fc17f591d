"""Faults on real processes, in the middle of a run. support/faulty holds the odd classifiers."""

import json
import os
import shutil
import signal
from contextlib import suppress
from itertools import count
from pathlib import Path

import psutil
import pytest
from celery import Celery

import myocore
import support.server
from support.recordings import LAYOUT, SPEC, archive
from support.server import Server, alive, eventually

pytestmark = pytest.mark.long

FAULTY = Path(support.server.__file__).with_name("faulty")
ORDER = ["queued", "running", "done"]
KEYS = SPEC | {"features": ["MAV"]}
seeds = count()


class Lab:
    """A server with two workers, a dataset, and what `evaluate` gives for LDA on it."""

    def __init__(self, server, folder):
        self.server, self.gate, self.client = server, folder / "gate", server.client()
        self.dataset = self.client.upload(packed := archive(folder), LAYOUT)["dataset"]
        spec = myocore.Spec.parse(KEYS | {"classifiers": ["LDA"]})
        self.expected = folds(myocore.evaluate(packed, myocore.Layout.parse(LAYOUT), spec, jobs=1))
        self.seen = []

    def start(self, *classifiers, **keys):
        # LDA takes no random numbers, so another seed only keeps the cache out of it.
        spec = KEYS | {"classifiers": ["LDA", *classifiers], "seed": next(seeds)} | keys
        self.experiment, self.seen = self.client.start(self.dataset, spec)["id"], []

    def waiting(self):
        return [int(file.suffix[1:]) for file in self.gate.glob("waiting-*")]

    def look(self):
        found = self.client.request("GET", f"experiments/{self.experiment}/")
        self.seen.append((ORDER.index(found["status"]), found["progress"]))
        return found["status"]

    def finish(self):
        shutil.rmtree(self.gate, ignore_errors=True)
        eventually(lambda: self.look() == "done")
        assert self.seen == sorted(self.seen), "a status or the progress went backwards"
        return self.client.results(self.experiment)

    def finishes_with_the_same_numbers(self):
        report = self.finish()
        assert folds(report) == folds(report, "GATED") == self.expected


def folds(report, classifier="LDA"):
    return [row["folds"] for row in report["results"] if row["classifier"] == classifier]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    variables = {
        "PYTHONPATH": os.pathsep.join(filter(None, [str(FAULTY), os.environ.get("PYTHONPATH")])),
        "FAULTY_GATE": str(folder / "gate"),
        "MYOBENCH_WORKER_MEMORY_GB": "0.8",
    }
    with Server(folder, "--no-demo", "--workers=2", **variables) as server:
        yield Lab(server, folder)


@pytest.fixture
def held(lab, request):
    """Of six units two are stored, two are in the workers' hands and two are queued."""
    lab.gate.mkdir()
    request.addfinalizer(lambda: shutil.rmtree(lab.gate, ignore_errors=True))
    lab.start("GATED")
    eventually(lambda: len(lab.waiting()) == 2)
    assert lab.look() == "running"
    assert 0 < lab.seen[-1][1] < 0.5
    return lab


def test_a_child_is_killed(held):
    (own,) = held.server.data.rglob(f"myobench-worker-{(child := held.waiting()[0])}")
    (own / "unpacked.csv").write_text("someone's recording")
    os.kill(child, signal.SIGKILL)
    held.finishes_with_the_same_numbers()
    assert eventually(lambda: not own.exists())


def test_the_whole_worker_is_killed(held):
    worker = held.server.service("fits worker")
    for process in (worker, *worker.children()):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    held.finishes_with_the_same_numbers()


def test_the_broker_restarts_empty(held):
    (broker := held.server.service("broker")).kill()
    eventually(lambda: not alive(broker))
    held.finishes_with_the_same_numbers()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=["in order", "by a crash"])
def test_postgresql_restarts(held, how):
    held.server.service("database").send_signal(how)
    held.finishes_with_the_same_numbers()


def test_every_message_is_delivered_several_times(held):
    state = json.loads((held.server.data / "running.json").read_text())
    address = state["environment"]["REDIS_URL"].replace("unix://", "redis+socket://")
    with Celery(broker=address, set_as_current=False) as sender:
        for _ in range(20):
            sender.send_task("myotasks.run_unit", queue="fits", ignore_result=True)
    held.finishes_with_the_same_numbers()


def test_a_worker_that_was_given_up_for_lost_comes_back(held):
    (sleeper := psutil.Process(held.waiting()[0])).suspend()
    try:
        held.finishes_with_the_same_numbers()
    finally:
        sleeper.resume()
    # It has to be free again before two workers can wait at the gate.
    first = held.experiment
    held.gate.mkdir()
    held.start("GATED")
    eventually(lambda: len(held.waiting()) == 2)
    held.finishes_with_the_same_numbers()
    assert folds(held.client.results(first), "GATED") == held.expected


def test_everything_is_killed(held):
    for process in held.server.processes():
        with suppress(psutil.NoSuchProcess):
            process.kill()
    held.server.process.wait()
    held.server.start()
    held.finishes_with_the_same_numbers()


def test_cancel_frees_the_workers_and_a_small_experiment_passes_busy_ones(held):
    busy, stuck = list(map(psutil.Process, held.waiting())), held.experiment
    held.client.request("POST", f"experiments/{stuck}/cancel/")
    eventually(lambda: not any(map(alive, busy)))
    held.start("GATED")
    eventually(lambda: len(held.waiting()) == 4)
    large = held.experiment
    held.start()
    eventually(lambda: held.look() == "done")
    assert folds(held.client.results(held.experiment)) == held.expected
    assert held.client.request("POST", f"experiments/{large}/cancel/")["status"] == "cancelled"
    eventually(lambda: not any(map(psutil.pid_exists, held.waiting())))


def test_another_lab_passes_fits_that_hold_every_worker_and_the_spare(held, tmp_path):
    other = held.server.client()
    dataset = other.upload(archive(tmp_path), LAYOUT)["dataset"]
    held.start("GATED")
    eventually(lambda: len(held.waiting()) == 3)
    quick, long = (
        other.start(dataset, KEYS | {"classifiers": [one]})["id"] for one in ("MINUTES", "HOURS")
    )
    eventually(lambda: other.request("GET", f"experiments/{quick}/")["status"] == "done")
    waiting = other.request("GET", f"experiments/{long}/")
    assert (waiting["status"], "in the queue" in waiting["queue"]["message"]) == ("queued", True)
    held.finishes_with_the_same_numbers()
    assert folds(other.results(long), "HOURS") == held.expected


@pytest.mark.parametrize(
    ("classifier", "reason"),
    [("ENDLESS", "its time limit"), ("GREEDY", "of memory, and a worker has 800 MB")],
)
def test_a_pipeline_that_always_exhausts_its_worker_fails_alone(lab, classifier, reason):
    lab.start(classifier, protocol="cross-subject")
    rows = lab.finish()["results"]
    assert [row["classifier"] for row in rows if row["balanced_accuracy"]] == ["LDA", "LDA"]
    assert [reason in row["error"] for row in rows if "error" in row] == [True, True]
