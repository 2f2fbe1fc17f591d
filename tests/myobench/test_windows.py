"""The commands that need no server, with what Windows lacks taken away. This is still Linux."""

import json
import os
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import psutil
import pytest
import yaml

import myocore
from support import instrument_files, plugins, recording_files, stream_files
from support.manual import ROOT
from support.recordings import LAYOUT, SPEC, archive
from support.server import COMMAND, alive, environment, eventually

SITE = ROOT / "tests/support/windows"


@pytest.fixture
def variables(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    yield lambda: environment(
        PYTHONPATH=os.pathsep.join([str(SITE), *filter(None, sys.path)]),
        PYTHONIOENCODING="cp1252",
        PYTHONWARNDEFAULTENCODING="1",
        MYOBENCH_CACHE_DIR=str(tmp_path / "cache"),
        TMPDIR=str(temporary),
    )
    assert list(temporary.rglob("*")) == [], "copies of recordings were left behind"


@pytest.fixture
def windows(variables):
    def run(*arguments, program=COMMAND, code=0, stdin=b""):
        command = [program, *map(str, arguments)]
        done = subprocess.run(command, input=stdin, capture_output=True, env=variables())
        assert done.returncode == code, done.stderr.decode()
        assert b"Traceback" not in done.stderr
        return (done.stderr if code else done.stdout).decode()

    return run


def documents(folder, spec):
    for name, keys in {"layout": LAYOUT, "spec": spec}.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(keys))
    return "--layout", folder / "layout.yaml", "--spec", folder / "spec.yaml"


def test_evaluate_gives_the_same_scores_from_a_zip_in_a_zip(windows, tmp_path):
    with zipfile.ZipFile(outer := tmp_path / "outer.zip", "w") as packed:
        packed.write(archive(tmp_path), "inner.zip")
    given = documents(tmp_path, SPEC)
    there = json.loads(windows("evaluate", outer, *given, "--jobs=2", "--json"))
    here = myocore.evaluate(outer, myocore.Layout.parse(LAYOUT), myocore.Spec.parse(SPEC), jobs=1)
    scores = [[row["balanced_accuracy"] for row in one["results"]] for one in (here, there)]
    assert scores[0] == scores[1] and all(scores[0])


def test_a_model_is_trained_and_predicts_on_a_file_and_on_a_stream(windows, tmp_path):
    source, model = archive(tmp_path), tmp_path / "жест.model"
    given = documents(tmp_path, SPEC | {"features": ["MAV"], "classifiers": ["LDA"]})
    model.write_text("an earlier one")
    assert "жест.model" in windows("train", source, *given, "--output", model, "--adaptable")
    with zipfile.ZipFile(source) as packed:
        file = Path(packed.extract(next(n for n in packed.namelist() if ".csv" in n), tmp_path))
    whole = json.loads(windows("predict", model, file, "--json"))["predictions"]
    lines = windows("predict", model, "-", stdin=file.read_bytes().replace(b"\n", b"\r\n"))
    assert list(map(json.loads, lines.splitlines())) == whole != []


READ_ALL = """
import sys
from pathlib import Path
from myocore.recordings.readers import blocks, read
from myocore.recordings.sources import open_source

with open_source(Path(sys.argv[1])) as source:
    source.shared_path().read_bytes()
    for name in sys.argv[2:]:
        with source.file(name) as file:
            table = read(file)
        print(sum(map(len, blocks(table.columns[0].values))))
    del table
"""


def test_every_format_is_read_from_an_archive_whatever_its_name(windows, tmp_path):
    writers = recording_files.WRITERS | instrument_files.WRITERS | stream_files.WRITERS
    names, lengths = [], []
    with tarfile.open(source := tmp_path / "all.tar.gz", "w:gz") as packed:
        for kind, write in writers.items():
            (folder := tmp_path / kind).mkdir()
            file = write(folder)
            if file.suffix != ".hea":
                file = file.rename(file.with_stem("AUX" if len(names) % 2 else "at 12:30"))
            names.append(f"{kind}/{file.name}")
            lengths.append(len(recording_files.load(file).columns[0].values))
            packed.add(folder, kind)
    read = windows("-c", READ_ALL, source, *names, program=sys.executable)
    assert list(map(int, read.split())) == lengths


def test_inspect_and_propose_print_any_script(windows, tmp_path):
    (file := tmp_path / "a.csv").write_text("сгибатель,伸筋\n" + "0.5,2\n-1,0.3\n" * 50, "utf-8")
    assert "伸筋" in windows("inspect", file, "--rate=200")
    assert json.loads(windows("propose", archive(tmp_path), "--rate=200", "--json"))["trials"] == 18


@pytest.mark.long
def test_suite_check_plugin_and_submit(windows, mirror, server, tmp_path):
    mirror.add("ring")
    (spec := tmp_path / "methods.yaml").write_text("features: [MAV]\nclassifiers: [LDA]\n")
    suite = json.loads(windows("suite", "--spec", spec, "--tasks=ring", "--jobs=1", "--json"))
    assert len(suite["tasks"][0]["results"]) == 3
    plugin = plugins.write(tmp_path, plugins.ONE_OF_EACH)
    assert windows("check-plugin", plugin).count("ok ") == 4
    with zipfile.ZipFile(archive(tmp_path)) as packed:
        packed.extractall(folder := tmp_path / "unpacked")
    where = "--url", server.url, "--token", server.create_user()["token"]
    assert "MAV/LDA" in windows("submit", folder, *documents(tmp_path, SPEC), *where)


def test_the_servers_commands_point_to_wsl(windows):
    for command in ("serve", "web", "worker", "health", "migrate", "restore x", "user first"):
        assert "wsl --install" in windows(*command.split(), code=2)
    assert "--host" in windows("serve", "--help")
    assert "wsl --install" in windows(ROOT / "run", program=sys.executable, code=1)


def test_a_busy_helper_ends_with_a_parent_that_is_killed(variables):
    script = (
        "import os, time; from myocore.common.helper_pool import Helpers; pool = Helpers(1);"
        "pid = pool.submit(os.getpid).result(); pool.submit(time.sleep, 600); time.sleep(0.2);"
        "print(pid, flush=True); time.sleep(600)"
    )
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=variables()) as parent:
        helper = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    assert eventually(lambda: not alive(helper), 30)
