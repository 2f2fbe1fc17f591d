"""The commands of the README and the docs, run by a shell as they are written."""

import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from myobench.client import Client
from support.manual import blocks
from support.recordings import LAYOUT, SPEC, archive, simulation
from support.server import COMMAND, answer, environment

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def account(server):
    return {"MYOBENCH_URL": server.url, "MYOBENCH_TOKEN": server.create_user()["token"]}


@pytest.fixture
def shell(tmp_path):
    """Runs a script in a folder whose `./run` is the command that is installed already."""
    (tmp_path / "run").symlink_to(COMMAND)

    def run(script, program=("bash", "-eo", "pipefail"), **variables):
        given = environment(**variables)
        return subprocess.check_output([*program, "-c", script], cwd=tmp_path, env=given, text=True)

    return run


def test_the_readme_evaluates_and_submits_and_python_evaluates(account, shell, tmp_path):
    made = simulation(sessions=2, seconds=4).write_zip(tmp_path / "made.zip")
    with zipfile.ZipFile(made) as source, zipfile.ZipFile(tmp_path / "study.zip", "w") as study:
        for name in source.namelist():
            path = name.replace("subject", "P0").replace("session", "day")
            study.writestr(path, source.read(name))
    for name, text in zip(("layout", "spec"), blocks("README.md", "yaml"), strict=True):
        (tmp_path / f"{name}.yaml").write_text(text)

    script = blocks("README.md", "sh")[1].replace("http://127.0.0.1:8000", account["MYOBENCH_URL"])
    printed = shell(script.replace("TOKEN", account["MYOBENCH_TOKEN"]))
    here, there = printed[: len(printed) // 2], printed[len(printed) // 2 :]
    assert here == there
    assert "MAV+WL+SSC+WA/RF" in here

    code = blocks("docs/api.md", "python")[1] + "print(len(report['results']))"
    assert shell(code, [sys.executable]) == "18\n"


def test_the_backup_is_restored(server, account, shell, tmp_path):
    shell(blocks("docs/server.md", "sh")[0], MYOBENCH_DATA_DIR=str(server.data))
    with Client(*account.values()) as client:
        name = client.request("GET", "account/")["username"]
    assert answer("user", "reset", name, "--data-dir", tmp_path / "new")["password_link"]


def test_an_analysis_is_asked_for(account, shell, tmp_path):
    if not shutil.which("curl"):
        pytest.skip("the example needs curl")
    with Client(*account.values()) as client:
        experiment = client.start(client.upload(archive(tmp_path), LAYOUT)["dataset"], SPEC)["id"]
        client.results(experiment)
        asked = json.loads(shell(blocks("docs/analyses.md", "sh")[0], ID=experiment, **account))
        assert client.wait(f"analyses/{asked['id']}/")["status"] == "done"


def test_the_architectures_examples_add_a_feature_and_a_classifier(shell, tmp_path):
    archive(tmp_path).rename(tmp_path / "study.zip")
    spec = SPEC | {"features": [{"PEAK": {"quantile": 0.9}}], "classifiers": ["CENTROID"]}
    script = [
        "from typing import *; import numpy as np; from pydantic import Field",
        "from myocore import *; from myocore.parts.registry import *",
        "from myocore.parts.windows import *",
        *blocks("docs/architecture.md", "python"),
        f"report = evaluate('study.zip', Layout.parse({LAYOUT}), Spec.parse({spec}), jobs=1)",
        "print(min(row['balanced_accuracy'] for row in report['results']))",
    ]
    assert float(shell("\n".join(script), [sys.executable])) > 0.5
