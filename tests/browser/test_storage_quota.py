"""A real server refuses the browser, the client and plain REST before it has their files."""

import json
import os

import httpx
import psycopg
import pytest
from playwright.sync_api import expect

from myocore import InputError
from support.recordings import LAYOUT, archive


def test_an_upload_that_cannot_fit_is_refused_with_the_reason(server, member, page, tmp_path):
    (lab,) = member.each("labs/")
    running = json.loads((server.data / "running.json").read_text())
    with psycopg.connect(running["environment"]["DATABASE_URL"]) as database:
        columns = 'lab_id, "limit", registered'
        database.execute(
            f"INSERT INTO quotas_quota ({columns}) VALUES (%s, 5000, false)", [lab["id"]]
        )
    refusal, packed, methods = "the lab has 5 kB free of its quota of 5 kB", archive(tmp_path), []

    page.goto(f"{server.url}/uploads/new/")
    expect(page.locator("#upload")).to_contain_text("stores 0 kB of its quota of 5 kB")
    page.on("request", lambda request: methods.append(request.method))
    page.get_by_label("Choose a zip or files").set_input_files(packed)
    expect(page.get_by_role("alert")).to_contain_text(refusal)
    page.problems[:] = [one for one in page.problems if "413" not in one]

    member._http.event_hooks["request"] = [lambda request: methods.append(request.method)]
    with pytest.raises(InputError, match=refusal):
        member.upload(packed, LAYOUT)
    assert set(methods) == {"GET"}

    # More than the sockets hold, so the answer comes while the body is still being sent.
    large = {"file": ("a.csv", os.urandom(30_000_000))}
    answer = httpx.post(f"{server.url}/api/v1/uploads/", files=large, headers=member._http.headers)
    assert (answer.status_code, refusal in answer.json()["error"]["message"]) == (413, True)
