"""`train`, `predict`, `check-plugin` and `--plugin`, as a shell runs them."""

import json
import subprocess
import zipfile

import pytest
import yaml

from support.plugins import ONE_OF_EACH, WITH_EACH, write
from support.recordings import LAYOUT, archive
from support.server import COMMAND, answer, environment, myobench


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with zipfile.ZipFile(source := archive(folder)) as packed:
        (folder / "one.csv").write_bytes(packed.read(packed.namelist()[0]))
    (folder / "layout.yaml").write_text(yaml.safe_dump(LAYOUT))
    (folder / "spec.yaml").write_text(yaml.safe_dump({"window_ms": 250} | WITH_EACH))
    plugin = "--plugin", write(folder, "print('chatter')\n" + ONE_OF_EACH)
    given = source, "--layout", folder / "layout.yaml", "--spec", folder / "spec.yaml"
    made = answer("train", *given, *plugin, "--output", folder / "model")
    return folder, given, plugin, made


def test_a_model_is_trained_and_names_each_window_of_a_file_and_of_a_live_stream(study):
    folder, _, plugin, made = study
    assert made["trained_on"]["trials"] == 18 and "score" not in json.dumps(made)
    expected = answer("predict", folder / "model", folder / "one.csv", *plugin)["predictions"]
    assert [one["sample"] for one in expected] == list(range(0, 300, 50))

    lines = (folder / "one.csv").read_text().splitlines(keepends=True)
    header, pipes = len(lines) - 300, dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    command = [COMMAND, "predict", folder / "model", "-", *plugin]
    with subprocess.Popen(command, text=True, env=environment(), **pipes) as live:
        live.stdin.writelines(lines[:header])
        for one in expected:
            # Each answer comes while the input is still open.
            live.stdin.writelines(lines[header + one["sample"] :][:50])
            live.stdin.flush()
            assert json.loads(live.stdout.readline()) == one
        assert live.communicate()[0] == "" and live.returncode == 0


def test_bad_input_exits_2_with_its_cause(study):
    folder, given, plugin, _ = study
    for arguments, said in (
        (["predict", folder / "model", folder / "one.csv"], "Give them with --plugin"),
        (
            ["predict", folder / "one.csv", folder / "one.csv"],
            "one.csv: this is not a MyoBench model",
        ),
        (["train", *given, "--output", folder / "m"], "spec.yaml: Unknown filter 'soften'"),
        (["train", *given, *plugin, "--output", given[0]], "is one of the inputs"),
        (["evaluate", *given, "--plugin", write(folder, "1 / 0", "bad.py")], "(bad.py, line 4)"),
    ):
        done = myobench(*arguments)
        assert (done.returncode, done.stdout) == (2, "") and said in done.stderr, done.stderr
        assert "Traceback" not in done.stderr


def test_an_installed_package_is_found_by_its_entry_point_and_a_broken_one_harms_nothing(
    study, tmp_path
):
    for name, code in (("labparts", ONE_OF_EACH), ("broken", "import gone")):
        write(tmp_path, code, f"{name}.py")
        (info := tmp_path / f"{name}-1.2.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[myobench.plugins]\nparts = {name}\n")
    row = answer("evaluate", *study[1], "--no-cache", PYTHONPATH=str(tmp_path))["results"][0]
    assert row["balanced_accuracy"] > 0.5 and row["plugins"]["PEAK"].startswith("labparts 1.2+")
    assert "broken could not be loaded" in myobench("check-plugin", PYTHONPATH=str(tmp_path)).stderr


def test_check_plugin_lists_each_part_and_exits_1_on_a_fault(tmp_path):
    done = myobench("check-plugin", write(tmp_path, ONE_OF_EACH.replace(", selects=True", "")))
    assert done.returncode == 1
    assert "ok     feature PEAK" in done.stdout and "FAILED transform BEST" in done.stdout
