import csv
import io

import numpy as np
import pytest
from sklearn.metrics import balanced_accuracy_score

from myobench.accounts.labs import remove_member
from myobench.accounts.models import Membership, User
from myobench.leaderboards.answer_file import load_answers
from myobench.leaderboards.benchmarks import set_published
from myobench.leaderboards.entries import enter_pipelines
from myobench.leaderboards.models import Benchmark
from myobench.suites.scores import Table
from myobench.suites.services import create_suite
from support.erasure import erase
from support.leaderboards import (
    SESSIONS,
    SUBJECTS,
    TERMS,
    colleague,
    constant,
    download,
    make_benchmark,
    route,
    share,
    upload,
)
from support.platform import api_as, run_experiment


@pytest.fixture
def board(benchmark):
    share(benchmark, daily_quota=20)
    set_published(benchmark, True)
    return benchmark


def guesses(board, right):
    """Rows that are right on the chosen windows and wrong on all others."""
    answers, gestures = load_answers(board), np.array(board.facts["gestures"])
    return list(zip(answers.ids, gestures[(answers.truth + ~right) % 3], strict=True))


def listed(api, board):
    return {one["name"]: one for one in api.get(route(board, "export/")).json()["entries"]}


@pytest.mark.filterwarnings("ignore:y_pred contains")
def test_the_public_part_gives_feedback_and_the_private_one_decides(board, api, stranger):
    answers, theirs = load_answers(board), api_as(stranger)
    lucky = np.random.default_rng(0).random(len(answers.ids)) < 0.7
    upload(theirs, board, guesses(board, ~answers.private), name="Probed")
    upload(api, board, rows := guesses(board, lucky), name="Honest")
    subjects, said = download(api, board)["test_subject"], np.array([one for _, one in rows])
    truth = np.array(board.facts["gestures"])[answers.truth]
    public, private = (
        [
            balanced_accuracy_score(truth[w], said[w])
            for n in (1, 2, 3)
            if (w := part & (subjects == n)).any()
        ]
        for part in (~answers.private, answers.private)
    )
    during = listed(theirs, board)
    assert [(e["rank"], e["score"]) for e in during.values()] == [
        (1, 1),
        (2, round(np.mean(public), 2)),
    ]
    assert all((e["scores"], e["low"], e["gap"]) == ([], None, None) for e in during.values())

    assert api.post(route(board, "end-round/")).data["round"] == "ended"
    after = listed(theirs, board)
    assert [(name, e["rank"]) for name, e in after.items()] == [("Honest", 1), ("Probed", 2)]
    assert (after["Honest"]["scores"], after["Probed"]["score"]) == (pytest.approx(private), 0)
    assert "has ended" in upload(theirs, board, rows).data["error"]["message"]
    assert api.post(route(board, "end-round/")).status_code == 400


def test_nothing_that_an_entrant_can_read_depends_on_the_private_part(board, stranger, client):
    def everything(right):
        entry = upload(theirs, board, guesses(board, right)).data["id"]
        page = board.get_absolute_url()
        paths = [page, f"{page}embed/", f"{page}entries/{entry}/", "/leaderboards/"]
        paths += [route(board, more) for more in ("", "export/", "csv/")]
        board.entries.update(created_at=board.created_at)
        texts = [client.get(path).text.replace(entry, "") for path in paths]
        board.entries.all().delete()
        board.submissions.all().delete()
        return texts

    theirs, private = api_as(stranger), load_answers(board).private
    some = np.arange(len(private)) % 2 == 0
    assert everything(some & ~private) == everything(some | private)


def test_one_upload_of_each_entrant_is_ranked_and_all_are_counted(board, api, stranger, pages):
    answers, theirs = load_answers(board), api_as(stranger)
    shares = {"Gone": 1.0, "Weak": 0.2, "Best": 0.9, "Mine": 0.6}
    rolls = np.random.default_rng(0).random(len(answers.ids))
    ids = {
        n: upload(theirs, board, guesses(board, rolls < s), name=n).data["id"]
        for n, s in shares.items()
    }
    theirs.delete(route(board, f"entries/{ids['Gone']}/"))
    assert {n: (e["attempts"], e["final"]) for n, e in listed(api, board).items()} == {
        "Best": (4, True),
        "Mine": (4, False),
        "Weak": (4, False),
    }
    assert "4 uploads" in pages.get(board.get_absolute_url()).text
    assert theirs.post(route(board, f"entries/{ids['Mine']}/final/")).data["final"]
    pages.post(f"{board.get_absolute_url()}end-round/")

    rows = csv.DictReader(io.StringIO(api.get(route(board, "csv/")).text.lstrip("\ufeff")))
    assert {row["name"]: (row["rank"], bool(row["score"]), row["attempts"]) for row in rows} == {
        "Mine": ("1", True, "4"),
        "Best": ("", False, "4"),
        "Weak": ("", False, "4"),
    }
    assert theirs.post(route(board, f"entries/{ids['Best']}/final/")).status_code == 400
    theirs.delete(route(board, f"entries/{ids['Mine']}/"))
    assert [(e["rank"], e["scores"]) for e in listed(api, board).values()] == [(None, [])] * 2


def test_verified_entries_take_the_same_test_whenever_they_come(benchmark, version, owner, api):
    def entered(feature):
        run = run_experiment(version, **TERMS, features=[feature], classifiers=["LDA"])
        return enter_pipelines(benchmark, run, owner)[0], run

    (early, _), (orphan, run) = entered("MAV"), entered("RMS")
    run.delete()
    suite = create_suite(benchmark.lab, "Suite", "", benchmarks=[benchmark])
    whole = Table(suite, False).scores
    share(benchmark)
    assert Table(suite, False).scores == whole
    assert [(e["rank"], e["scores"]) for e in listed(api, benchmark).values()] == [
        (1, []),
        (None, []),
    ]
    assert entered("RMS")[0].pk == orphan.pk
    api.post(route(benchmark, "end-round/"))
    late, _ = entered("WL")

    for entry in (early, orphan, late):
        entry.refresh_from_db()
        assert len(entry.scores) == 3 and (entry.rank is None) == (entry == late)
    assert early.whole_scores == whole["MAV/LDA"]["Hands"]
    assert late.why_unranked == "Entered after the round"


def test_deleting_a_subject_ends_the_round_without_them(board, api, owner, version):
    right = np.random.default_rng(0).random(len(load_answers(board).ids)) < 0.7
    upload(api, board, guesses(board, right))
    kept = board.entries.get().private_scores
    del kept[board.subjects.index(SUBJECTS[0])]
    erase(owner, version.dataset, SUBJECTS[0])
    entry, closed = board.entries.get(), Benchmark.objects.get()
    assert (closed.round, entry.rank, entry.scores, entry.feedback) == ("ended", 1, kept, None)
    assert (closed.facts["test_windows"], closed.facts["private_windows"]) == (36, 24)


def test_the_mark_follows_anyone_who_could_ever_see_the_labels(board, api, stranger):
    rows, viewer = constant(download(api, board)), colleague(board, "viewer")
    remove_member(viewer, Membership.objects.get(user=viewer, lab=board.lab))
    operator = User.objects.create_superuser("operator")
    User.objects.filter(pk=operator.pk).update(is_superuser=False)
    marks = [
        upload(api_as(who), board, rows).data["insider"] for who in (viewer, operator, stranger)
    ]
    assert marks == [True, True, False]
    Membership.objects.create(user=stranger, lab=board.lab, role="viewer").delete()
    assert board.entries.get(user=stranger).insider


@pytest.mark.parametrize("subjects", [1, 3])
def test_where_each_gesture_is_tested_once_whole_subjects_are_public(version, api, pages, subjects):
    select = {"subjects": SUBJECTS[:subjects], "sessions": [SESSIONS[0]]}
    share(board := make_benchmark(version, "Once", True, protocol="within-session", select=select))
    entry = upload(api, board, constant(download(api, board))).data
    assert entry["score"] == (0.33 if subjects > 1 else None)
    assert ("Scored when the round ends" in pages.get(board.get_absolute_url()).text) == (
        subjects == 1
    )
    api.post(route(board, "end-round/"))
    [final] = listed(api, board).values()
    assert (final["score"], final["scores"].count(None)) == (pytest.approx(1 / 3), subjects // 3)
    for page in (board.get_absolute_url(), final["page"]):
        assert f"over {subjects - subjects // 3} subject" in pages.get(page).text
