"""Release 0.1.0 itself, from the repository's history, makes a data folder for today's code."""

import io
import json
import os
import subprocess
import sys
import tarfile

import pytest
import yaml

from myobench.client import Client
from support.manual import ROOT
from support.recordings import LAYOUT, SPEC, archive
from support.releases import missing
from support.server import Server, answer, environment, myobench

pytestmark = pytest.mark.long
COMMIT, ROOTS = "8f276ea", ("platform", "workers", "frontend")
SCRIPT = """
import json, sys
from myobench.client import Client
from myocore import Layout
with Client(*sys.argv[1:3]) as client:
    dataset = client.upload(sys.argv[3], Layout.from_file(sys.argv[4]))["dataset"]
    experiment = client.start(dataset, json.loads(sys.argv[5]), name="Old client")["id"]
    assert len(client.results_frame(experiment)) == 8
    names = [one["name"] for one in client.each("experiments/")]
    print(json.dumps([sys.modules["myocore"].__file__, names]))
"""


@pytest.fixture
def old(tmp_path):
    """The variables with which Python runs that release."""
    packed = subprocess.run(["git", "archive", COMMIT, *ROOTS], cwd=ROOT, capture_output=True)
    if packed.returncode:
        pytest.xfail("this checkout lacks the repository's history")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as files:
        files.extractall(tmp_path / "old", filter="data")
    return {"PYTHONPATH": os.pathsep.join(str(tmp_path / "old" / root) for root in ROOTS)}


def test_its_data_folder_opens_whole_and_its_client_still_works(old, tmp_path):
    (layout := tmp_path / "layout.yaml").write_text(yaml.safe_dump(LAYOUT))
    (spec := tmp_path / "spec.yaml").write_text(yaml.safe_dump(SPEC))
    study = [source := archive(tmp_path, sessions=2), "--layout", layout, "--spec", spec]
    with Server(tmp_path, "--no-demo", **old) as server:
        token = server.create_user(**old)["token"]
        scores = answer("submit", *study, "--url", server.url, "--token", token, **old)
        client = Client(server.url, token)
        [experiment] = client.each("experiments/")
        asked = {"name": "Board", "experiment": experiment["id"]}
        board = f"leaderboards/{client.request('POST', 'leaderboards/', json=asked)['id']}/"
        client.request("POST", f"{board}entries/", json={"experiment": experiment["id"]})
        own = f"experiments/{experiment['id']}/"
        paths = ["datasets/", "uploads/", own, f"{own}results/", f"{board}entries/"]
        before = {path: client.request("GET", path) for path in paths}

    with Server(tmp_path, "--no-demo") as server:
        client = Client(server.url, token)
        changed = missing(before, {path: client.request("GET", path) for path in paths})
        # That release's verdict ruled out too little, and is worked out again.
        assert [place for place in changed if not place.endswith("tied_with_best")] == []
        again = answer("submit", *study, "--url", server.url, "--token", token, **old)
        assert not missing(
            *([row["balanced_accuracy"] for row in one["results"]] for one in (scores, again))
        )
        given = [server.url, token, source, layout, json.dumps(SPEC)]
        said = subprocess.check_output(
            [sys.executable, "-c", SCRIPT, *given], env=environment(**old)
        )
        used, names = json.loads(said)
        assert used.startswith(str(tmp_path)) and names[0] == "Old client" and len(names) == 3
    assert "Traceback" not in server.log
    refused = myobench("serve", "--port", 0, "--data-dir", server.data, **old)
    assert refused.returncode == 2 and "written by a newer MyoBench" in refused.stderr
