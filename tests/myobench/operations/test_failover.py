"""A real server, whose database and broker fall silent under it."""

import httpx
import pytest
from redis import Redis

from myobench.client import Client
from support.recordings import LAYOUT, archive
from support.server import Server, eventually

pytestmark = pytest.mark.long


def test_work_goes_on_after_a_silence_with_no_restart(postgres, redis_url, relay, tmp_path):
    database, broker = relay(postgres.port), relay(redis_url)
    variables = {
        "DATABASE_URL": postgres.url(postgres.new_database(), database.port),
        "PGPASSWORD": postgres.password,
        "REDIS_URL": f"redis://127.0.0.1:{broker.port}/1",
        "MYOBENCH_SILENT_SECONDS": "1",
    }
    with Server(tmp_path, "--no-demo", "--workers=1", **variables) as server:
        token = server.create_user(PGPASSWORD=postgres.password)["token"]
        database.down = broker.down = True
        headers = {"Authorization": f"Bearer {token}"}
        answer = httpx.get(f"{server.url}/api/v1/datasets/", headers=headers, timeout=120)
        assert answer.status_code == 503
        # Both queues' workers have left their old connections, for new ones that are silent too.
        eventually(lambda: server.log.count("Connection to broker lost") >= 2)
        Redis(host="127.0.0.1", port=broker.target, db=1).flushdb()
        for one in (database, broker):
            one.fail_over()
            one.down = False
        with Client(server.url, token) as client:
            assert client.upload(archive(tmp_path, subjects=1), LAYOUT)["status"] == "done"
        eventually(server.healthy)
    assert "The database cannot be reached" in server.log
    assert not [
        one for one in ("Traceback", "Deprecation", "Starting it again") if one in server.log
    ]
