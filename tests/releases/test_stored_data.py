"""What was stored with a release opens whole."""

import shutil
from pathlib import Path

import pytest
from django.test import Client

from myobench.accounts.models import User
from myobench.backups.restoring import restore
from myobench.embedded.postgres import MAJOR
from myobench.experiments.models import Experiment
from myobench.experiments.services import start_experiment
from myobench.leaderboards.benchmarks import create_benchmark
from myobench.leaderboards.insiders import is_insider
from myobench.leaderboards.models import Entry
from myobench.leaderboards.sharing import refusal
from myocore import Spec
from support.leaderboards import constant, download, upload
from support.platform import api_as, run_units
from support.releases import RELEASES, answer, checksums, missing, recorded

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_the_embedded_postgresql_reads_its_data_folder(release):
    assert recorded(release, "release")["postgres"] == MAJOR, "a new major needs an upgrade step"


@pytest.mark.django_db(transaction=True)
def test_its_accounts_signals_results_and_pages_are_whole(release, move, tmp_path):
    facts, answers = recorded(release, "release"), recorded(release, "answers")
    move()
    restore(Path(shutil.make_archive(tmp_path / "backup", "zip", release / "backup")))

    assert checksums() == facts["signals"]
    assert not missing(answers, {path: answer(path, facts["token"]) for path in answers})
    browser = Client()
    assert browser.login(username=facts["username"], password=facts["password"])
    assert [p for p in facts["pages"] if browser.get(p, follow=True).status_code != 200] == []

    stored = Experiment.objects.get(pk=facts["experiment"])
    again = start_experiment(stored.version, Spec.parse(stored.spec))
    run_units()
    again.refresh_from_db()
    assert again.status == "done"
    assert again.pipelines.exclude(score=None).count() == stored.pipelines.count()


@pytest.mark.django_db(transaction=True)
def test_its_shared_benchmark_goes_on_as_it_was_and_guards_new_ones(release, move, tmp_path):
    move()
    restore(Path(shutil.make_archive(tmp_path / "backup", "zip", release / "backup")))
    entry = Entry.objects.get(kind="outside")
    board, api = entry.benchmark, api_as(entry.user)
    again = upload(api, board, constant(download(api, board))).data
    assert (again["score"], again["scores"]) == (entry.score, entry.scores)
    assert (entry.attempts, again["attempts"], again["insider"]) == (1, 2, False)
    assert is_insider(User.objects.get(username="viewer"), board.lab_id)
    second = create_benchmark(board.version, board.frozen, name="Again")
    assert "tests the same recordings" in refusal(second)
