from itertools import groupby, product

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from myocore.common.errors import InputError
from myocore.recordings.importing import import_source
from myocore.recordings.importing.marked_trials import runs
from myocore.recordings.layout import Layout
from myocore.recordings.readers import Column
from myocore.recordings.sources import open_source
from support.sources import as_csv, extents, imported, noise, store_of


def table(seed=0, **labels):
    """Ten rows for each label."""
    columns = [np.repeat(values, 10) for values in labels.values()]
    return as_csv(noise(seed, len(columns[0])), *columns, header=",".join(["a", "b", *labels]))


def import_file(path, **keys):
    with open_source(path) as source:
        return import_source(source, Layout.parse({"subject": 1} | keys), store_of(path.parent))


def trials(result):
    return [extent[2:] for extent in extents(result.dataset)]


@given(st.lists(st.sampled_from([0.0, 1.0, 2.5, np.nan]), min_size=1, max_size=60))
def test_runs_agree_with_groupby(values):
    names = {"0.0": "0", "1.0": "1", "2.5": "2.5", "nan": ""}
    expected = [(len([*run]), [names[label]]) for label, run in groupby(map(str, values))]
    found = runs([Column("label", np.array(values))], 0, len(values), "a.csv")
    assert [(stop - start, labels) for start, stop, labels in found] == expected


def test_each_run_is_a_trial_and_the_whole_signal_is_kept(tmp_path):
    files = {"1.csv": table(1, label=[0, 2.0, 0, 2, 1]), "2.csv": table(2, label=[0, 0])}
    result = imported(tmp_path, files, subject=1, gesture_from="label", ignore_gestures=[0, 9])
    assert trials(result) == [("2", "1", 10, 20), ("2", "2", 30, 40), ("1", "1", 40, 50)]
    assert [recording.samples for recording in result.dataset.recordings] == [50]
    assert len(list(store_of(tmp_path).folder.iterdir())) == 1
    assert result.warnings == ["'ignore_gestures' lists '9', which no file has."]


def test_words_in_any_case_are_one_gesture(tmp_path):
    files = {"1.csv": table(label=["Fist", "FIST", "rest", "fist", "Rest"])}
    result = imported(tmp_path, files, subject=1, gesture_from="label", ignore_gestures=["REST"])
    assert trials(result) == [("Fist", "1", 0, 20), ("Fist", "2", 30, 40)]
    assert "'fist' as 'Fist'" in result.warnings[0]


def test_the_repetition_is_read_at_the_first_sample(tmp_path):
    files = {"1.csv": table(label=[0, 1, 1, 0, 1], rep=[0, 1, 2, 0, 3])}
    result = imported(tmp_path, files, gesture_from="label", repetition_from="rep")
    assert [trial[:3] for trial in trials(result)] == [
        *(("0", "0", 0), ("1", "1", 10), ("0", "0", 30), ("1", "3", 40))
    ]


def test_files_of_different_gestures_may_share_their_rest(tmp_path):
    files = {f"{g}.csv": table(g, label=[0, g], rep=[1, 1]) for g in (1, 2)}
    result = imported(tmp_path, files, gesture_from="label", repetition_from="rep")
    assert len(result.dataset.trials) == 4


@pytest.mark.parametrize("groups", [("subject", "session"), ()])
def test_a_long_table(tmp_path, groups):
    people = [["01", "02"], ["pre", "post"]] if groups else [["1"], ["1"]]
    rows = list(product(*people, ["fist", "open"], "12"))
    names = ["subject", "session", "gesture", "repetition"]
    files = {"all.csv": table(**dict(zip(names, zip(*rows, strict=True), strict=True)))}
    keys = {f"{name}_from": name for name in (*groups, "gesture", "repetition")}
    dataset = imported(tmp_path, files, **keys).dataset
    assert extents(dataset) == [(*row, n % 4 * 10, n % 4 * 10 + 10) for n, row in enumerate(rows)]
    last = store_of(tmp_path).get(dataset.recordings[-1].signal)
    assert np.array_equal(last, noise(0, len(rows) * 10)[-40:])


def test_labels_a_little_short_are_trimmed(tmp_path):
    keys = {"rate_hz": 100, "signal": "emg", "gesture_from": "label"}
    savemat(tmp_path / "a.mat", {"emg": noise(0, 200), "label": np.repeat([1, 2], 99)})
    result = import_file(tmp_path / "a.mat", **keys)
    assert trials(result) == [("1", "1", 0, 99), ("2", "1", 99, 198)]
    assert "198 labels for 200 samples" in " ".join(result.warnings)
    savemat(tmp_path / "a.mat", {"emg": noise(0, 200), "label": np.repeat([1, 2], 70)})
    with pytest.raises(InputError, match=r"a\.mat"):
        import_file(tmp_path / "a.mat", **keys)


def annotated(tmp_path, *annotations):
    channel = edfio.EdfSignal(noise(0, 500)[:, 0] / 1.0, 100, label="EMG")
    marks = [edfio.EdfAnnotation(*annotation) for annotation in annotations]
    edfio.Edf([channel], annotations=marks).write(tmp_path / "a.edf")
    return tmp_path / "a.edf"


def test_annotations_are_trials(tmp_path):
    path = annotated(tmp_path, (0, None, "start"), (1, 1.5, "fist"), (3, 9, "open"))
    result = import_file(path, gesture_from="annotations")
    assert trials(result) == [("fist", "1", 100, 250), ("open", "1", 300, 500)]


def test_annotations_without_durations_last_until_the_next(tmp_path):
    result = import_file(annotated(tmp_path, (1, None, "fist"), (3, None, "open")))
    assert trials(result) == [("fist", "1", 100, 300), ("open", "1", 300, 500)]
    assert "until the next" in " ".join(result.warnings)


def test_overlapping_annotations_are_refused_unless_ignored(tmp_path):
    path = annotated(tmp_path, (0, 5, "block"), (1, 1, "fist"))
    with pytest.raises(InputError, match="'block' and 'fist' overlap"):
        import_file(path)
    assert trials(import_file(path, ignore_gestures=["block"])) == [("fist", "1", 100, 200)]


def test_a_timed_protocol_with_a_sequence_of_gestures(tmp_path):
    timed = {"kind": "timed", "start_ms": 500, "trial_ms": 1000, "rest_ms": 250}
    files = {"a.csv": as_csv(noise(0, 460))}
    result = imported(tmp_path, files, subject=1, segment=timed | {"gestures": ["fist", "open"]})
    assert trials(result) == [
        ("fist", "1", 50, 150),
        ("open", "1", 175, 275),
        ("fist", "2", 300, 400),
    ]
    assert result.warnings == ["lab/a.csv: It ends within a trial, which was left out."]
