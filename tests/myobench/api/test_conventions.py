from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from myobench.datasets.models import Import, Upload
from myobench.experiments import services
from myobench.experiments.models import Experiment
from myobench.infrastructure.security import HEADER
from support.importing import LAYOUT, session, zipped
from support.platform import api_as
from support.recordings import SPEC


def start(api, version, key, **more):
    asked = {"dataset": version.dataset_id, "spec": SPEC, **more}
    return api.post("/api/v1/experiments/", asked, format="json", HTTP_IDEMPOTENCY_KEY=key)


def test_a_key_gives_the_same_answer_to_the_same_request_alone(api, version, stranger):
    assert start(api, version, "k", spec={"features": ["?"]}).status_code == 400
    first, again = start(api, version, "k"), start(api, version, "k")
    assert (again.status_code, again.content) == (202, first.content)
    assert again.headers["Idempotent-Replayed"] == "true"
    assert start(api, version, "k", name="other").json()["error"]["code"] == "key_reused"
    assert start(api, version, "k" * 256).status_code == 400
    assert start(api_as(stranger), version, "k").status_code == 400
    assert Experiment.objects.count() == 1


def test_a_key_covers_the_contents_of_files(api, tmp_path):
    def send(folder):
        with zipped(tmp_path, session(folder)).open("rb") as file:
            sent = {"file": file, "layout": f"path: '{LAYOUT['path']}'\nrate_hz: 100"}
            return api.post("/api/v1/datasets/", sent, HTTP_IDEMPOTENCY_KEY="k").status_code

    assert [send("S1/day1"), send("S2/day1")] == [202, 422]
    assert (Upload.objects.count(), Import.objects.count()) == (1, 1)


def test_repeats_at_the_same_time_make_one_job(transactional_db, owner, version):
    clients, together = [api_as(owner) for _ in range(4)], Barrier(4)

    def repeat(client):
        together.wait()
        try:
            return start(client, version, "k").json()["id"]
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(repeat, clients)) == {str(Experiment.objects.get().pk)}


def test_lists_are_filtered_and_paged(api, experiment):
    def found(query):
        return api.get(f"/api/v1/{query}").json()["count"]

    dataset = experiment.version.dataset
    start(api, experiment.version, "k", name="Second try")
    assert [found(f"experiments/?{q}") for q in ("", "status=done", "name=SECOND")] == [2, 1, 1]
    assert found(f"experiments/?lab={dataset.lab_id}&dataset={dataset.pk}") == 2
    assert found(f"experiments/?dataset={experiment.pk}") == 0
    assert [found(f"experiments/?protocol={k}-session") for k in ("within", "cross")] == [2, 0]
    assert [found(f"datasets/?{q}") for q in ("simulated=true", "simulated=false")] == [0, 1]
    assert found("imports/?created_after=2999-01-01") == 0
    assert found(f"datasets/{dataset.pk}/versions/1/trials/?subject=2&gesture=open") == 3
    following = api.get("/api/v1/experiments/?page_size=1").json()["next"]
    assert api.get(following).json()["results"][0]["id"] == str(experiment.pk)


def test_every_error_has_one_shape(api, client, version, monkeypatch):
    def post(body, kind="application/json"):
        return api.post("/api/v1/experiments/", body, content_type=kind)

    monkeypatch.setattr(services, "start_experiment", None)
    api.raise_request_exception = False
    answers = [
        (400, "status", api.get("/api/v1/experiments/?status=asleep")),
        (400, "lab", api.get("/api/v1/datasets/?lab=7")),
        (400, "name", api.get("/api/v1/datasets/?name=%00")),
        (400, "page_size", api.get("/api/v1/datasets/?page_size=none")),
        *((400, "", post(b)) for b in ("{", "[" * 10**5, '"\\u0000"', '"\\ud800"', "1e999", "[]")),
        (400, "", api.get("/api/v1/datasets/", HTTP_HOST="elsewhere.test")),
        (401, "", client.get("/api/v1/datasets/")),
        (404, "", api.get("/api/v1/datasets/?page=9")),
        (404, "", api.get("/api/v1/nothing")),
        (405, "", api.put("/api/v1/datasets/")),
        (406, "", api.get("/api/v1/datasets/", HTTP_ACCEPT="text/csv")),
        (415, "", post("a", "text/plain")),
        (500, "", start(api, version, "k")),
    ]
    for status, field, answer in answers:
        error = answer.json()["error"]
        assert (answer.status_code, error["field"]) == (status, field), error
        assert set(error) == {"code", "message", "field", "fix"}


def test_the_document_declares_errors_keys_and_filters(db, client):
    paths = client.get("/api/schema/?format=json").json()["paths"]

    def parameters(route, method):
        return {one["name"] for one in paths[f"/api/v1/{route}"][method]["parameters"]}

    for operation in (one for methods in paths.values() for one in methods.values()):
        for code in ("4XX", "5XX"):
            shape = operation["responses"][code]["content"]["application/json"]["schema"]
            assert shape == {"$ref": "#/components/schemas/Error"}
    for jobs in ("datasets", "imports", "experiments", "analyses", "leaderboards/{id}/entries"):
        assert "Idempotency-Key" in parameters(f"{jobs}/", "post")
    assert {"status", "dataset", "page"} <= parameters("experiments/", "get")


@pytest.mark.parametrize(
    "path", ["/sign-in/", "/nothing", "/api/docs/", "/api/v1/datasets/", "/static/myoui/logo.svg"]
)
def test_every_response_forbids_inline_scripts_and_framing(db, client, path):
    policy = client.get(path).headers[HEADER].split("; ")
    assert {"script-src 'self'", "frame-ancestors 'none'"} <= set(policy)
