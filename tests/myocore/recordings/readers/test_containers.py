"""EDF, BIDS, WFDB, C3D and workbooks."""

import numpy as np
import pytest
from openpyxl import load_workbook

from myocore.common.errors import InputError
from myocore.recordings.readers import Event
from myocore.recordings.readers.formats import edf
from support.recording_files import (
    SIGNAL,
    channels,
    load,
    write_c3d,
    write_edf,
    write_wfdb,
    write_xlsx,
)


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_edf_events_and_mixed_rates_across_batches(name, tmp_path, monkeypatch):
    monkeypatch.setattr(edf, "BLOCK_BYTES", 1)
    table = load(write_edf(tmp_path, name))
    np.testing.assert_allclose(channels(table), SIGNAL, atol=2e-4)
    assert table.events == [Event(100, 200, "fist"), Event(300, 350, "open")]
    assert "ACC X (20 Hz)" in table.warnings[0]


def test_marks_with_no_duration_last_until_the_next(tmp_path):
    table = load(write_edf(tmp_path, marks=[(0.5, None, "fist"), (1.5, None, "open")]))
    assert table.events == [Event(100, 300, "fist"), Event(300, 400, "open")]
    assert "until the next" in table.warnings[-1]


def test_an_edf_with_pauses_is_refused(tmp_path):
    path = write_edf(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+1\x14", b"+7\x14"))
    with pytest.raises(InputError, match="pauses"):
        load(path)


def test_bids_sidecars(tmp_path):
    (tmp_path / "sub-1_channels.tsv").write_text(
        "name\ttype\tunits\nEMG0\tEMG\tmV\nEMG1\tMISC\tn/a\nEMG2\tTRIG\tn/a\n"
    )
    (tmp_path / "sub-1_events.tsv").write_text("onset\tduration\ttrial_type\n0.25\t1\tpinch\n")
    table = load(write_edf(tmp_path, "sub-1_emg.edf"))
    described = [(column.role, column.kind) for column in table.columns]
    assert described == [("signal", "EMG"), ("signal", "other"), ("label", None)]
    assert table.events == [Event(50, 250, "pinch")]


@pytest.mark.parametrize("write", [write_wfdb, write_c3d])
def test_notes_are_events(write, tmp_path):
    assert load(write(tmp_path)).events == [Event(100, 300, "fist"), Event(300, 400, "open")]


def test_wfdb_stays_in_its_folder(tmp_path):
    header = write_wfdb(tmp_path).read_text()
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/a.hea").write_text(header.replace("a.dat", "../a.dat"))
    with pytest.raises(InputError, match="own folder"):
        load(tmp_path / "inner/a.hea")


def test_wfdb_with_no_rate_has_none(tmp_path):
    path = write_wfdb(tmp_path)
    path.write_text(path.read_text().replace("a 3 200 400", "a 3"))
    assert load(path).rate_hz is None


def test_a_sheet_is_asked_for_when_several_hold_samples(tmp_path):
    path = write_xlsx(tmp_path, {"left": [[5, 2]] * 3, "right": [[], [None, 7, 4.5]] * 3})
    with pytest.raises(InputError, match=r"left or right.*`sheet`"):
        load(path)
    table = load(path, sheet="right")
    assert channels(table).tolist() == [[7, 4.5]] * 3
    assert table.locate(1) == "row 4"


def test_a_far_off_cell_is_refused_before_loading(tmp_path):
    book = load_workbook(path := write_xlsx(tmp_path))
    book["Data"]["ZZ100000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="stray cells"):
        load(path)
