"""PostgreSQL behind a relay that stops forwarding, while its kernel goes on acknowledging."""

import io
import logging

import pytest
from django.db import OperationalError, connection

from support.server import eventually


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setenv("MYOBENCH_SILENT_SECONDS", "0.3")


def ask(database, query):
    with database.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchone()[0]


def the_lock_is_free():
    return ask(connection, "SELECT pg_try_advisory_xact_lock(7)")


def test_a_slow_answer_is_waited_for(relayed_database):
    way, database = relayed_database()
    assert ask(database, "SELECT 5 FROM pg_sleep(1.2)") == 5
    assert b"pg_stat_activity" in way.sent, "the silence was never doubted"


@pytest.mark.parametrize("lost", ["question", "answer"])
def test_a_silent_connection_is_given_up_with_its_locks(relayed_database, lost):
    way, database = relayed_database()
    ask(database, "SELECT pg_advisory_lock(7)")
    assert not the_lock_is_free()
    if lost == "question":
        way.fail_over()
    else:
        way.answering = lambda block: b"" if b"swallowed" in block else block
    with pytest.raises(OperationalError, match="gone silent"):
        ask(database, "SELECT 'swallowed'")
    eventually(the_lock_is_free)
    database.close_if_unusable_or_obsolete()
    assert ask(database, "SELECT 1") == 1


def test_locks_are_freed_when_a_database_that_was_wholly_silent_is_back(relayed_database):
    way, database = relayed_database()
    ask(database, "SELECT pg_advisory_lock(7)")
    way.down = True
    with pytest.raises(OperationalError, match="gone silent"):
        ask(database, "SELECT 1")
    assert not the_lock_is_free()
    way.fail_over()
    way.down = False
    eventually(the_lock_is_free)


@pytest.fixture
def log(monkeypatch):
    """What the settings' own handler writes, as in a process that has just started."""
    [handler] = [one for one in logging.root.handlers if one.name == "stderr"]
    monkeypatch.setattr(handler, "filters", [type(one)() for one in handler.filters])
    monkeypatch.setattr(handler, "stream", io.StringIO())
    return handler.stream


def test_an_outage_is_one_line_in_the_log_and_503_for_everyone(
    transactional_db, api, pages, log, monkeypatch, tmp_path
):
    pages.raise_request_exception = api.raise_request_exception = False
    connection.close()
    with monkeypatch.context() as patch:
        patch.setitem(connection.settings_dict, "HOST", str(tmp_path))
        answers = [pages.get("/"), pages.get("/datasets/"), api.get("/api/v1/datasets/")]
    assert [one.status_code for one in answers] == [503] * 3
    assert "Try again in a minute" in answers[0].text
    assert answers[2].json()["error"]["code"] == "unavailable"
    [line] = log.getvalue().splitlines()
    assert "The database cannot be reached: connection" in line
    assert pages.get("/datasets/").status_code == 200


def test_another_failure_of_the_database_keeps_its_traceback(transactional_db, log):
    for _ in range(2):
        with pytest.raises(OperationalError) as failure:
            ask(connection, "DO $$ BEGIN RAISE deadlock_detected; END $$")
        logging.getLogger("django.request").error("Failed", exc_info=failure.value)
    assert log.getvalue().count("OperationalError: deadlock_detected") == 2
