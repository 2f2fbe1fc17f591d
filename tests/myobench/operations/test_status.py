import json
import re

import pytest

from myobench.experiments.models import WorkUnit
from myobench.experiments.work import claim_unit, fail_unit
from myobench.infrastructure.environment import WORKER_NAME
from myobench.infrastructure.jobs.queues import FITS, broker
from myobench.operations import status
from myobench.operations.workers import holding, known_workers, report_worker, retire
from support.platform import run_experiment


@pytest.fixture
def operator(owner, pages, monkeypatch):
    owner.is_superuser = True
    owner.save()
    broker().flushall()
    monkeypatch.setenv(WORKER_NAME, "fits-1@here")
    report_worker(FITS, 4)
    return pages


def test_only_the_operator_sees_the_page(pages):
    assert pages.get("/server/").status_code == 403
    assert "/server/" not in pages.get("/datasets/").text
    pages.logout()
    assert pages.get("/server/").status_code == 302


def test_the_page_shows_workers_the_queue_and_reasons_as_text(operator, version):
    total = run_experiment(version, units=0).units.count()
    for _ in range(2):
        fail_unit(claim_unit(), "<b>Too large</b>")
    facts = json.loads(broker().hget("myobench:workers", "fits-1@here"))
    for name, hours in (("lost", 1), ("forgotten", 25)):
        said = json.dumps(facts | {"seen": facts["seen"] - 3600 * hours})
        broker().hset("myobench:workers", name, said)
    with holding(claim_unit()):
        page, workers = operator.get("/server/").text, status.workers()
    lab = version.dataset.lab.name
    assert [(one.name, one.is_alive, held) for one, held in workers] == [
        ("fits-1@here", True, [status.Holding("work unit", lab, 1)]),
        ("lost", False, []),
    ]
    assert "4 processes on 1 machine can run experiments." in page
    assert re.search(f"1 job is running and {total - 3} (is|are) waiting.", page)
    assert "Imports and deletions have no worker" in page
    assert '&lt;b&gt;Too large&lt;/b&gt;</td><td class="number">2<' in page


def test_the_page_works_without_the_broker(operator, settings, tmp_path):
    settings.REDIS_URL = f"unix://{tmp_path}/none"
    assert "The broker cannot be reached" in operator.get("/server/").text


def test_a_worker_that_is_stopped_hands_its_job_on_at_once(operator, version):
    run_experiment(version, units=0)
    with holding(unit := claim_unit()):
        anothers = claim_unit()
        retire(["fits-1@here"])
    assert known_workers() == []
    assert (claim_unit().pk, WorkUnit.objects.get(pk=unit.pk).attempts) == (unit.pk, 1)
    assert anothers.held().exists()
