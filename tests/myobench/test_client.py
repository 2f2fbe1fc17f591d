import re
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from myobench.client import Client
from myocore import InputError
from myocore.common.documents import dump_yaml
from support.manual import blocks
from support.recordings import LAYOUT, SPEC, archive
from support.server import answer, environment


@pytest.fixture(scope="module")
def token(server):
    return server.create_user()["token"]


def test_the_manuals_examples_run_and_agree(server, token, tmp_path):
    if not (shutil.which("curl") and shutil.which("jq")):
        pytest.skip("the example needs curl and jq")
    archive(tmp_path, "study.zip")
    (tmp_path / "layout.yaml").write_text(dump_yaml(LAYOUT))
    given = environment(MYOBENCH_URL=server.url, MYOBENCH_TOKEN=token)
    scores = []
    for language, *program in (("bash", "bash", "-eo", "pipefail"), ("python", sys.executable)):
        code = blocks("docs/api.md", language)[0]
        printed = subprocess.check_output(
            [*program, "-c", code], cwd=tmp_path, env=given, text=True
        )
        scores.append({name: float(score) for name, score in re.findall(r"(.+)\t(.+)", printed)})
    assert len(scores[0]) == 2
    assert scores[0] == pytest.approx(scores[1])


@pytest.fixture
def lossy(server):
    """A proxy to the server that loses every other answer to a POST."""
    posts = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            passed = httpx.request(
                self.command, server.url + self.path, content=body, headers=dict(self.headers)
            )
            posts.extend([self.path] * (self.command == "POST"))
            if self.command == "GET" or len(posts) % 2 == 0:
                self.send_response_only(passed.status_code)
                self.end_headers()
                self.wfile.write(passed.content)

        do_POST = do_GET

    with HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{proxy.server_port}", posts
        proxy.shutdown()


def test_a_lost_answer_is_asked_for_again_and_a_worker_finishes_a_deletion(token, lossy, tmp_path):
    url, posts = lossy
    with Client(url, token) as client:
        with pytest.raises(InputError, match="Unknown lab"):
            client.upload(tmp_path, LAYOUT, lab="Elsewhere")
        dataset = client.upload(archive(tmp_path), LAYOUT, "Lossy")["dataset"]
        experiment = client.start(dataset, SPEC)["id"]
        assert len(client.results_frame(experiment)) == 8
        asked = {"dataset": dataset, "subject": "1", "confirm": True}
        erasure = client.wait(f"erasures/{client.submit('erasures/', json=asked)['id']}/")
        assert (len(posts), erasure["status"], erasure["experiments"]) == (6, "done", [experiment])
        assert len(list(client.each("imports/", name="Lossy"))) == 1
        assert set(client.results_frame(experiment)["subject"]) == {"2"}
        trials = client.each(f"datasets/{dataset}/versions/1/trials/", page_size=4)
        assert len(list(trials)) == 9


def test_the_operator_gets_a_password_link_on_the_command_line(server, token):
    name = Client(server.url, token).request("GET", "account/")["username"]
    link = answer("user", "reset", name, "--data-dir", server.data)["password_link"]
    assert f"the password of the account {name}" in httpx.get(link, follow_redirects=True).text
