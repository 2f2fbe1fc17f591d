"""What pages and the sweeper ask of Redis, when it fails over."""

import pytest
from redis import Redis, RedisError

from myobench.infrastructure.jobs import queues


class Unserved:
    task, queue = "nothing", "unserved"


@pytest.fixture
def way(transactional_db, relay, settings, monkeypatch):
    monkeypatch.setenv("MYOBENCH_SILENT_SECONDS", "0.5")
    queues.broker().delete(Unserved.queue)
    made = relay(settings.REDIS_URL)
    settings.REDIS_URL = f"redis://127.0.0.1:{made.port}/0"
    queues.wake(Unserved)
    assert queues.waiting(Unserved.queue) == 1
    return made


def test_a_silent_broker_costs_a_warning_and_is_used_again_when_it_is_back(way, caplog):
    way.down = True
    queues.wake(Unserved)
    assert "the work will start later" in caplog.text
    with pytest.raises(RedisError):
        queues.waiting(Unserved.queue)
    way.fail_over()
    way.down = False
    queues.wake(Unserved)
    assert queues.waiting(Unserved.queue) == 2


def test_connections_to_a_broker_that_has_become_a_replica_are_left(way, redis_url):
    old, new = Redis(unix_socket_path=way.target), Redis.from_url(redis_url)
    way.target = new.connection_pool.connection_kwargs["port"]
    old.replicaof("127.0.0.1", way.target)
    try:
        queues.broker().set("written", 1)
        for _ in range(2):
            queues.wake(Unserved)
        assert new.delete("written", Unserved.queue) == 2
    finally:
        old.replicaof("NO", "ONE")
