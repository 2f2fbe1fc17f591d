"""The commands of the README and the docs, run by a shell as they are written."""

import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from myobench.client import Client
from myocore import Model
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


@pytest.fixture
def study(tmp_path):
    """The README's study.zip, layout.yaml and spec.yaml."""
    made = simulation(sessions=2, seconds=4).write_zip(tmp_path / "made.zip")
    with zipfile.ZipFile(made) as source, zipfile.ZipFile(tmp_path / "study.zip", "w") as study:
        for name in source.namelist():
            path = name.replace("subject", "P0").replace("session", "day")
            study.writestr(path, source.read(name))
    for name, text in zip(("layout", "spec"), blocks("README.md", "yaml"), strict=True):
        (tmp_path / f"{name}.yaml").write_text(text)


def test_the_readme_evaluates_and_submits_and_python_evaluates(account, shell, study):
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
        "from myocore import Layout, Spec, evaluate",
        *blocks("docs/architecture.md", "python"),
        f"report = evaluate('study.zip', Layout.parse({LAYOUT}), Spec.parse({spec}), jobs=1)",
        "print(min(row['balanced_accuracy'] for row in report['results']))",
    ]
    assert float(shell("\n".join(script), [sys.executable])) > 0.5


def test_your_own_method_is_checked_and_evaluated_and_your_own_loop_scored(shell, study, tmp_path):
    plugin, loop = blocks(page := "docs/own-method.md", "python")
    (tmp_path / "mine.py").write_text(plugin)
    (tmp_path / "spec.yaml").write_text(blocks(page, "yml")[0])
    printed = shell(blocks(page, "sh")[0])
    assert "ok     classifier TREES" in printed and "%  HTD+PEAK/TREES" in printed
    scores = [float(line.split()[1]) for line in shell(loop, [sys.executable]).splitlines()]
    assert len(scores) == 2 and min(scores) > 0.5


def test_a_ranking_leads_to_live_predictions(shell, study, tmp_path):
    (tmp_path / "best.yaml").write_text(blocks(page := "docs/live.md", "yaml")[0])
    with zipfile.ZipFile(tmp_path / "study.zip") as packed:
        names = [name for name in packed.namelist() if "P01/day2" in name]
        lines = [packed.read(name).decode().splitlines() for name in names]
    (tmp_path / "new.csv").write_text("\n".join(lines[0]) + "\n")
    (tmp_path / "warm-up.csv").write_text(
        "\n".join(lines[0][:1] + [r for f in lines for r in f[1:]])
    )

    printed = shell(blocks(page, "sh")[0]).splitlines()
    streamed = [json.loads(line) for line in printed if line.startswith("{")]
    assert streamed[0].keys() == json.loads(blocks(page, "json")[0]).keys()
    assert f"/{streamed[len(streamed) // 2]['gesture']}_" in names[0]
    in_python = shell(blocks(page, "python")[0], [sys.executable]).splitlines()
    assert in_python == [f"{one['sample']} {one['gesture']}" for one in streamed]
    assert Model.load(tmp_path / "p01-today.myomodel").about["adapted_on"]["windows"] > 15
