import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import httpx
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from support.manual import ROOT
from support.recordings import LAYOUT, SPEC, archive
from support.server import Server

pytestmark = pytest.mark.long

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
NEEDED = PROJECT["project"]["dependencies"]


@pytest.mark.parametrize("extra", ["", "dev"])
def test_the_pins_are_within_the_declared_ranges(extra):
    file = ROOT / f"requirements{'-' * bool(extra)}{extra}.txt"
    pins = re.findall(r"^([\w.-]+)==(\S+)", file.read_text(), re.M)
    for wanted in map(
        Requirement, NEEDED + PROJECT["project"]["optional-dependencies"].get(extra, [])
    ):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions and all(one in wanted.specifier for one in versions), "run .ci/pin"


def uv(*arguments):
    if not shutil.which("uv"):
        pytest.skip("the wheel is built with uv: pip install uv")
    done = subprocess.run(["uv", "--quiet", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_wheel_is_whole_and_serves_without_the_checkout_or_development_tools(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    uv("build", "--wheel", "--python", sys.executable, "--out-dir", tmp_path, ROOT)
    [wheel] = tmp_path.glob("*.whl")
    packages = [
        ROOT / one for one in PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    ]
    sources = {
        str(file.relative_to(package.parent))
        for package in packages
        for file in package.rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    with zipfile.ZipFile(wheel) as built:
        packed = {name for name in built.namelist() if ".dist-info/" not in name}
        assert {name for name in packed if "/manual_pages/" not in name} == sources

    uv("venv", "--python", sys.executable, venv := tmp_path / "venv")
    uv("pip", "install", "--python", venv, "--constraint", ROOT / "requirements.txt", wheel)
    with Server(tmp_path, "--no-demo", "--workers=1", command=venv / "bin/myobench") as server:
        client = server.client()
        started = client.start(client.upload(archive(tmp_path), LAYOUT)["dataset"], SPEC)
        assert all(row["balanced_accuracy"] for row in client.results(started["id"])["results"])
        board = client.submit("leaderboards/", json={"experiment": started["id"], "name": "Ours"})
        client.submit(f"leaderboards/{board['id']}/entries/", json={"experiment": started["id"]})
        client.request("POST", f"leaderboards/{board['id']}/publish/")
        assert "BANDAMP" in httpx.get(f"{server.url}/manual/methods/robust/").text
        page = httpx.get(f"{server.url}/leaderboards/{board['id']}/").raise_for_status().text
        files = re.findall(r'"(/static/[^"]+)"', page)
        assert any("plotly" in file for file in files) and any(".css" in file for file in files)
        assert {httpx.get(server.url + file).status_code for file in files} == {200}
    assert "Traceback" not in server.log
