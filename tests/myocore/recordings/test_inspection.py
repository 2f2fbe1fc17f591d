import json
import zipfile

import pytest

from myocore.common.errors import InputError
from myocore.recordings.inspection import inspect_file
from myocore.recordings.readers import readable


def test_means_pass_over_gaps_and_leave_out_labels(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("a (mV),b,label\n-1,,1\nNaN,,1\n3,,2\n")
    report = json.loads(json.dumps(inspect_file(path), allow_nan=False))
    found = [(c["name"], c["unit"], c["mean_abs"]) for c in report["channels"]]
    assert found == [("a", "mV", 2), ("b", "", None)]
    assert (report["samples"], report["rate_hz"]) == (3, None)
    assert "--rate" in report["warnings"][-1]
    assert inspect_file(path, 200)["rate_hz"] == 200


def test_bad_arguments(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        inspect_file(tmp_path / "a.csv")
    with pytest.raises(InputError, match="above 0"):
        inspect_file(tmp_path, float("nan"))


def test_real_files_match_the_independent_answers(real_data, tmp_path):
    for case in json.loads((real_data / "cases/formats.expected.json").read_text()):
        with zipfile.ZipFile(real_data / "data" / case["archive"]) as archive:
            stem = case["file"].rpartition(".")[0]
            archive.extractall(tmp_path, [n for n in archive.namelist() if n.startswith(stem)])
        report = inspect_file(tmp_path / case["file"])
        channel = next(c for c in report["channels"] if case["channel"] in c["name"])
        found = report["rate_hz"], report["samples"], channel["mean_abs"]
        expected = case["rate_hz"], case["samples"], case["mean_abs"]
        assert found == pytest.approx(expected, rel=5e-6), case["file"]


def test_every_real_example_is_read_unless_it_has_no_evident_signal(real_data, tmp_path):
    with zipfile.ZipFile(real_data / "data/formats.zip") as archive:
        archive.extractall(tmp_path)
        names = list(filter(readable, archive.namelist()))
    assert len(names) == 16
    for name in names:
        if name.startswith("matlab-v73"):
            with pytest.raises(InputError, match="Set `signal`"):
                inspect_file(tmp_path / name)
        else:
            assert inspect_file(tmp_path / name)["rate_hz"] >= 250
