import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myocore.common.errors import InputError
from myocore.recordings.importing import preview
from myocore.recordings.importing.envelope import envelope
from myocore.recordings.importing.file_heads import spread
from myocore.recordings.layout import Layout
from support.sources import as_csv, noise, source_of

MARKED = {f"S{s}.csv": as_csv(noise(s, 90), np.repeat([0, int(s), 0], 30)) for s in "012"}


def previewed(tmp_path, files, keys, **options):
    with source_of(tmp_path, files) as source:
        return preview(source, Layout.parse({"rate_hz": 100} | keys), **options)


def marked(tmp_path, **options):
    keys = {"path": r"S(?P<subject>\d)", "gesture_from": 3, "ignore_gestures": [0]}
    return previewed(tmp_path, MARKED, keys, **options)


def test_paths_give_whole_counts_without_time_to_read(tmp_path):
    files = [f"{s}/{g}{r}.csv" for s, g, r in product("12", "ab", "123")]
    files[0] = "x.csv"
    found = previewed(tmp_path, files, {"path": r"(?P<subject>\d)/(?P<gesture>.)"}, seconds=0)
    assert found.counts == {"1": {"a": 2, "b": 3}, "2": {"a": 3, "b": 3}}
    assert (found.partial, found.trials, found.skipped) == (False, 11, ["lab/x.csv"])


def test_marked_files_are_read_and_one_with_trials_is_plotted(tmp_path):
    found = marked(tmp_path, seconds=600)
    assert (found.counts, found.partial) == ({"1": {"1": 1}, "2": {"2": 1}}, False)
    plot = json.loads(found.model_dump_json())["plot"]
    assert plot["file"] == "lab/S1.csv"
    assert [(trial["start"], trial["stop"]) for trial in plot["trials"]] == [(30, 60)]
    assert plot["envelope"]["high"] == noise("1", 90).T.tolist()


def test_out_of_time_the_counts_say_that_they_are_partial(tmp_path):
    found = marked(tmp_path, file="lab/S2.csv", seconds=0)
    assert (found.counts, found.partial) == ({"0": {}, "1": {}, "2": {"2": 1}}, True)
    assert "1 of 3 files" in found.warnings[-1]


def test_gestures_are_offered_from_the_paths_of_files_that_were_not_read(tmp_path):
    files = {f"{name}.csv": as_csv(noise(at, 90)) for at, name in enumerate("abc")}
    keys = {"path": r"(?P<subject>lab)/(?P<gesture>.)", "ignore_gestures": ["c"]}
    keys["segment"] = {"kind": "timed", "trial_ms": 300}
    found = previewed(tmp_path, files, keys, seconds=0)
    assert (found.gestures, found.counts) == (["a", "b"], {"lab": {"a": 3}})


def test_a_file_without_trials_can_be_looked_at(tmp_path):
    plot = marked(tmp_path, file="lab/S0.csv", seconds=600).plot
    assert (plot.file, plot.trials) == ("lab/S0.csv", [])
    with pytest.raises(InputError, match="does not match"):
        marked(tmp_path, file="lab/S9.csv")


def test_only_the_start_of_a_long_text_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("myocore.recordings.importing.file_heads.HEAD_BYTES", 400)
    found = marked(tmp_path, seconds=600)
    assert found.partial
    assert 30 < found.plot.envelope.stop < 60


@given(st.integers(-5, 220), st.integers(-5, 220), st.integers(1, 300))
def test_an_envelope_holds_each_step_s_extremes(start, stop, points):
    signal = noise(0, 200).astype(np.float32)
    found = envelope(signal, start, stop, points)
    assert len(found.rows) == min(points, len(signal[max(start, 0) : max(stop, 0)]))
    if found.rows:
        for ours, reduce in ((found.low, np.minimum), (found.high, np.maximum)):
            assert ours == reduce.reduceat(signal[:stop], found.rows).T.tolist()


@given(st.integers(0, 200))
def test_spreading_loses_nothing(size):
    assert sorted(spread(range(size))) == list(range(size))
