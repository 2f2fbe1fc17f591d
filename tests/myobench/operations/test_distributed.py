"""docker-compose.yml's own commands, on Debian's PostgreSQL and Redis and an S3 server.

One deployment goes through all of it, in order, as starts are slow.
"""

import json
import re
import secrets
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import pytest

import myocore
from myobench.client import Client
from support.browser import PASSWORD
from support.compose import FILE, ROOT, SERVICES, Container
from support.recordings import LAYOUT, SPEC, archive
from support.server import eventually, myobench

pytestmark = pytest.mark.long

LAYOUT = myocore.Layout.parse(LAYOUT)


def test_the_compose_file_is_valid_and_holds_no_secret_and_no_root():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, FILE], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    image_user = re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.M)[-1]
    for name, service in SERVICES.items():
        user = service.get("user", image_user if "build" in service else "root")
        assert user not in ("root", "0")
        assert "healthcheck" in service or name == "migrate"
        for key, value in service.get("environment", {}).items():
            if re.search("PASSWORD|SECRET", key):
                assert value is None or re.fullmatch(r"\$\{\w+:\?.*\}", value)
    assert not {"ports", "container_name"} & set(SERVICES["worker"])


@pytest.fixture(scope="module")
def site(postgres, redis_url, s3, tmp_path_factory):
    home, database = tmp_path_factory.mktemp("apart"), postgres.new_database()
    dotenv = s3.variables | {
        "POSTGRES_PASSWORD": postgres.password,
        "MYOBENCH_SECRET_KEY": secrets.token_hex(32),
        "MYOBENCH_STORAGE_URL": s3.new_url(),
        "MYOBENCH_WORKERS": "1",
    }
    network = {
        "DATABASE_URL": postgres.url(database),
        "REDIS_URL": redis_url,
        "MYOBENCH_BIND": "127.0.0.1:0",
    }

    def container(service, name):
        return Container(service, home / name, dotenv, network)

    shell = container("migrate", "migrate")
    assert "myobench user first" in (done := shell.run()).stderr, done.stderr
    with ExitStack() as stack:
        web = stack.enter_context(container("web", "web"))
        first = stack.enter_context(container("worker", "first"))
        made = shell.run("myobench", "user", "create", "ada", "--json")
        url = f"http://127.0.0.1:{web.ready()['port']}"
        yield SimpleNamespace(
            shell=shell,
            web=web,
            first=first,
            second=container("worker", "second"),
            stack=stack,
            url=url,
            client=Client(url, json.loads(made.stdout)["token"]),
            source=archive(home, subjects=3),
            database=database,
            stored=lambda: s3.files(dotenv["MYOBENCH_STORAGE_URL"]),
        )


@pytest.fixture(scope="module")
def run(site, postgres):
    """An experiment that the first worker begins, and that a second one joins."""
    site.first.ready()
    dataset = site.client.upload(site.source, LAYOUT)["dataset"]
    spec = myocore.Spec.parse(SPEC | {"classifiers": ["LDA", {"RF": {"n_estimators": 30}}]})
    with postgres.connect(site.database) as connection:
        with connection.transaction():
            with site.first.paused():
                experiment = site.client.start(dataset, spec)["id"]
                # Units wait at this table, so the run cannot end before the newcomer has a part.
                connection.execute("LOCK experiments_foldresult")
            eventually(lambda: units(site.first, "job_started"))
            site.stack.enter_context(site.second)
            eventually(lambda: units(site.second, "job_started"))
            page = operators_page(site)
        results = site.client.results(experiment)
    return SimpleNamespace(dataset=dataset, spec=spec, results=results, page=page, id=experiment)


def units(worker, event):
    return [one for one in worker.events(event) if one["kind"] == "workunit"]


def operators_page(site):
    link = json.loads(site.shell.run("myobench", "user", "first", "--json").stdout)["link"]
    site.secret = link.split("/")[-2]
    with httpx.Client(base_url=site.url) as browser:
        browser.get(path := httpx.URL(link).path)
        fields = {"username": "operator", "password1": PASSWORD, "password2": PASSWORD}
        browser.post(path, data=fields | {"csrfmiddlewaretoken": browser.cookies["myobench_csrf"]})
        return browser.get("/server/").text


def test_two_workers_with_no_folder_in_common_give_evaluates_numbers(site, run):
    assert run.results == myocore.evaluate(site.source, LAYOUT, run.spec, jobs=1)
    for worker in (site.first, site.second):
        ended = eventually(lambda worker=worker: units(worker, "job_ended"))
        assert {(one["outcome"], one["experiment"]) for one in ended} == {("done", run.id)}
        assert worker.copies()
    jobs = [one["job"] for w in (site.first, site.second) for one in units(w, "job_started")]
    assert len(jobs) == len(set(jobs))


def test_the_operator_saw_what_each_worker_held(site, run):
    rows = re.findall(r"<tr>.*?</tr>", run.page, re.S)
    for worker in (site.first, site.second):
        (row,) = [row for row in rows if units(worker, "job_started")[0]["worker"] in row]
        assert "Alive" in row and "Work unit" in row


def test_health_checks_pass_and_requests_are_logged_without_their_secrets(site, run):
    site.second.ready()
    assert site.web.healthy() and site.second.healthy()
    assert httpx.get(f"{site.url}/healthz").status_code == 200
    requests = site.web.events("request")
    assert ("POST", "join", 302) in [(r["method"], r["route"], r["status"]) for r in requests]
    assert site.secret not in json.dumps(requests)


def test_the_deployment_check_is_clean_behind_a_tls_proxy(site):
    check = [sys.executable, ROOT / "manage.py", "check", "--deploy", "--fail-level", "DEBUG"]
    done = site.shell.run(*check, MYOBENCH_URL="https://myo.lab.test")
    assert "no issues (0 silenced)" in done.stdout, done.stderr


def test_a_backup_moves_from_these_services_to_a_data_folder_and_back(
    site, run, postgres, s3, tmp_path
):
    """Debian's PostgreSQL and the embedded one are of different major versions."""
    there, back, folder = tmp_path / "there.zip", tmp_path / "back.zip", tmp_path / "data"
    database, bucket = postgres.new_database(), s3.new_url()
    fresh = {"DATABASE_URL": postgres.url(database), "MYOBENCH_STORAGE_URL": bucket}
    for done in (
        site.shell.run("myobench", "backup", there),
        myobench("restore", there, "--data-dir", folder),
        myobench("backup", back, "--data-dir", folder),
        site.shell.run("myobench", "restore", back, **fresh),
    ):
        assert done.returncode == 0, done.stderr

    def rows(name):
        with postgres.connect(name) as connection:
            tables = connection.execute("SELECT relname FROM pg_stat_user_tables").fetchall()
            return {
                table: sorted(connection.execute(f"SELECT t::text FROM {table} t"))
                for (table,) in tables
                if table != "django_migrations"
            }

    assert (restored := rows(database)) == rows(site.database)
    assert len(restored["experiments_foldresult"]) == 36
    assert s3.files(bucket) == site.stored()


def test_a_deleted_subject_and_then_their_dataset_leave_every_machine(site, run, postgres):
    with postgres.connect(site.database) as connection:
        found = connection.execute(
            "SELECT p.label, r.signal FROM experiments_workunit u "
            "JOIN datasets_subject p ON p.id = u.subject_id "
            "JOIN datasets_session s ON s.subject_id = p.id "
            "JOIN datasets_recording r ON r.session_id = s.id WHERE u.id = %s",
            [units(site.second, "job_started")[0]["job"]],
        )
        (label, *_), theirs = zip(*found, strict=True)

    def kept():
        machines = (site.web, site.first, site.second)
        return [*site.stored(), *(path.name for one in machines for path in one.copies())]

    def of_theirs(names):
        return [name for name in names if any(key in name for key in theirs)]

    assert all(of_theirs(path.name for path in one.copies()) for one in (site.first, site.second))
    asked = {"dataset": run.dataset, "subject": label, "confirm": True}
    erasure = site.client.submit("erasures/", json=asked)
    assert site.client.wait(f"erasures/{erasure['id']}/")["status"] == "done"
    eventually(lambda: not of_theirs(kept()))
    site.client.request("DELETE", f"datasets/{run.dataset}/", params={"confirm": True})
    eventually(lambda: kept() == ["installation"])


def test_a_stopped_worker_leaves_nothing_behind(site, run):
    assert site.second.stop() == 0
    assert site.second.events("stopped")
    assert not list(site.second.folder.glob("myobench-*"))
    assert not site.second.healthy()
