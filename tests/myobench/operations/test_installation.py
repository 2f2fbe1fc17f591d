import os
import runpy
import threading
from importlib.util import find_spec

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from myobench.operations.installation import FORMAT, applied_migrations, require_current, upgrade
from myobench.operations.locks import Lock, alone
from myobench.operations.models import Installation
from myocore import InputError
from support.server import myobench
from support.services import free_port


@pytest.mark.parametrize("start", [upgrade, require_current])
def test_data_from_a_newer_release_is_refused(db, files, start):
    upgrade()
    start()
    Installation.objects.update(format=FORMAT + 1, release="9.0")
    with pytest.raises(InputError, match=r"newer MyoBench \(9.0\).*Upgrade MyoBench"):
        start()
    assert Installation.objects.get().format == FORMAT + 1
    Installation.objects.update(format=FORMAT)
    MigrationRecorder(connection).record_applied("datasets", "0099_later")
    with pytest.raises(InputError, match=r"newer MyoBench.*datasets\.0099_later"):
        start()


def test_data_that_was_not_migrated_is_refused(db, files):
    upgrade()
    MigrationRecorder(connection).record_unapplied(
        *max(m for m in applied_migrations() if m[0] == "operations")
    )
    with pytest.raises(InputError, match="Run `myobench migrate`"):
        require_current()


def test_a_storage_that_is_not_the_databases_is_refused(version, settings, files, tmp_path):
    upgrade()
    files.rename(tmp_path / "unmounted")
    for start in (upgrade, require_current):
        with pytest.raises(InputError, match="does not go with this database"):
            start()
    (tmp_path / "unmounted").rename(files)
    require_current()
    Installation.objects.all().delete()
    with pytest.raises(InputError, match="does not go with this database"):
        upgrade()


def test_one_sweeper_at_a_time(db):
    had = []

    def another():
        with alone(Lock.SWEEP, wait=False) as ours:
            had.append(ours)
        connection.close()

    def try_it():
        (thread := threading.Thread(target=another)).start()
        thread.join()

    with alone(Lock.SWEEP, wait=False):
        try_it()
    try_it()
    assert had == [False, True]


def test_missing_and_unreachable_services_are_named(tmp_path):
    given = {
        "DATABASE_URL": f"postgresql://me:hunter2@127.0.0.1:{free_port()}/myobench",
        "MYOBENCH_DATA_DIR": str(tmp_path / "none"),
    }
    for command in ("worker", "migrate"):
        done = myobench(command, **given)
        assert done.returncode == 2 and "DATABASE_URL" not in done.stderr
        assert all(name in done.stderr for name in ("REDIS_URL", "STORAGE_URL", "SECRET_KEY"))
    given |= {"REDIS_URL": f"unix://{tmp_path}/none", "MYOBENCH_STORAGE_URL": str(tmp_path)}
    done = myobench("web", **given, MYOBENCH_SECRET_KEY=os.urandom(32).hex())
    assert done.returncode == 1 and done.stderr.startswith("Error: The database at DATABASE_URL")
    assert "hunter2" not in done.stderr
    done = myobench("backup", tmp_path / "backup.zip", "--data-dir", tmp_path / "none")
    assert done.returncode == 2 and "holds no MyoBench data" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "sqlite:///hunter2"),
        ("DATABASE_URL", "postgresql://me:hunter2/#@db/name"),
        ("DATABASE_URL", "hunter2"),
        ("REDIS_URL", "redis://:hunter2@host:port"),
        ("REDIS_URL", "amqp://hunter2"),
        ("MYOBENCH_STORAGE_URL", "relative/hunter2"),
        ("MYOBENCH_STORAGE_URL", "s3://key:hunter2@bucket"),
        ("MYOBENCH_CACHE_GB", "lots"),
        ("MYOBENCH_LOG_FORMAT", "xml"),
        ("MYOBENCH_SILENT_SECONDS", "0"),
        ("MYOBENCH_SERVICES_CA", "ca.pem"),
        ("MYOBENCH_SERVICES_CA", __file__),
        ("REDIS_URL", "rediss://:hunter2@127.0.0.1?ssl_cert_reqs=maybe"),
    ],
)
def test_a_malformed_setting_is_named_and_not_repeated(monkeypatch, name, value):
    monkeypatch.setenv("MYOBENCH_STORAGE_URL", "s3://bucket")
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name) as refusal:
        runpy.run_path(find_spec("myobench.settings").origin)
    assert "hunter2" not in str(refusal.value)


def test_behind_a_tls_proxy_only_health_checks_may_come_in_plain(db, client, settings, monkeypatch):
    monkeypatch.setenv("MYOBENCH_URL", "https://myo.lab.test")
    read = runpy.run_path(find_spec("myobench.settings").origin)
    for name in [name for name in read if name.startswith("SECURE_")]:
        setattr(settings, name, read[name])
    assert client.get("/sign-in/")["Location"] == "https://myo.lab.test/sign-in/"
    proxied = client.get("/sign-in/", headers={"X-Forwarded-Proto": "https"})
    assert proxied.status_code == 200 and "Strict-Transport-Security" in proxied
    assert client.get("/healthz").json()["database"]
