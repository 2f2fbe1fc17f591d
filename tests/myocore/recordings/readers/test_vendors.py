"""Simulated files in the layouts of vendors' exports."""

import json

import pytest

from support.recording_files import channels, load, roles, write_xlsx

VICON = """Devices
1000
,,Myon - Voltage,,Plate - Moment
Frame,Sub Frame,EMG1,2,Mx
,,V,V,N.mm
1,0,0.5,0.25,7
1,1,1.5,0.75,8

Trajectories
100
,,wrist
Frame,Sub Frame,X,Y,Z,X,Y,Z
1,0,1,2,3,4,5,6
"""


def test_vicon_ends_at_the_next_section(read_text, tmp_path):
    rows = [line.split(",") for line in VICON.splitlines()]
    for table in read_text(VICON), load(write_xlsx(tmp_path, {"a": rows})):
        assert (table.format, table.rate_hz) == ("Vicon", 1000)
        assert channels(table).tolist() == [[0.5, 0.25, 7], [1.5, 0.75, 8]]
        assert [(c.name, c.unit, c.kind) for c in table.columns[2:]] == [
            ("EMG1", "V", "EMG"),
            ("Myon - Voltage 2", "V", None),
            ("Mx", "N.mm", "other"),
        ]


EMGWORKS = """X[s],S: ACC.X 1,X[s],S: EMG 1
0,9,0,0.5
0.002,9,0.001,1.5
0.004,9,0.002,2.5
,,0.003,3.5
"""
LABELS = """Label: S: ACC.X 1 Sampling frequency: 5e+002 Number of points: 3 Unit: g Domain Unit: s
Label: S: EMG 1 Sampling frequency: 1e+003 Number of points: 4 Unit: V Domain Unit: s
"""
DISCOVER = """Application:, Trigno Discover (2.0)
Date/Time:, 1/2/2024 10:00:00
Collection Length (seconds):, 0.004
S (123), , ,
sensor mode: 1, , ,
EMG 1 Time Series (s), EMG 1 (mV), ACC X Time Series (s), ACC X (G)
, 1000 Hz, , 500 Hz
, 0.001 s, , 0.002 s, , Type, Name
0, 0.5, 0, 9, , General, go
0.001, 1.5, 0.002, 9
0.002, 2.5, ,
0.003, 3.5, ,
"""


@pytest.mark.parametrize("content", [EMGWORKS, LABELS + EMGWORKS, DISCOVER], ids=range(3))
def test_delsys_gives_the_emg_and_names_the_rest(read_text, content):
    table = read_text(content)
    assert roles(table) == {"time": "time", "S: EMG 1": "signal"}
    assert (table.rate_hz, channels(table).ravel().tolist()) == (1000, [0.5, 1.5, 2.5, 3.5])
    assert "(500 Hz)" in table.warnings[0]


def test_noraxon(read_text):
    table = read_text(
        "type;begin_time;frequency;count\nrecord;0,0;1500;2\n\n"
        "time;Marker;FCR (uV)\n0,0;;1,5\n0,00067;go;-2,25\n"
    )
    assert (table.rate_hz, table.columns[2].kind) == (1500, "EMG")
    assert channels(table).tolist() == [[1.5], [-2.25]]


def test_opensignals_takes_no_kind_from_its_header(read_text):
    device = {"sampling rate": 100, "sensor": ["EMG"], "column": ["nSeq", "I1", "A1"]}
    header = f"# OpenSignals Text File Format\n# {json.dumps({'x': device})}\n# EndOfHeader\n"
    table = read_text(header + "0\t0\t500\t\n1\t0\t510\t\n")
    assert roles(table) == {"nSeq": "counter", "I1": "label", "A1": "signal"}
    assert (table.rate_hz, table.columns[2].kind) == (100, None)


def test_openbci_without_headings(read_text):
    header = "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 200.0 Hz\n"
    table = read_text(header + "0, 1.5, 2.5, 0.0, 0.0, 1.0, 10:00:00.000\n" * 3)
    assert table.rate_hz == 200
    assert [c.name for c in table.columns if c.unit == "uV"] == ["EXG Channel 0", "EXG Channel 1"]


@pytest.mark.parametrize(("step", "expected"), [(5100, ("Myo", 200)), (1000, ("text", 1000))])
def test_the_myo_rate_is_used_only_where_the_stamps_agree(read_text, step, expected):
    rows = "".join(f"{16 * 10**14 + n * step}{',3' * 8}\n" for n in range(200))
    table = read_text("timestamp," + ",".join(f"emg{n}" for n in range(1, 9)) + "\n" + rows)
    assert (table.format, table.rate_hz) == expected
