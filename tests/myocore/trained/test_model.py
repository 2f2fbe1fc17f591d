"""What a model is given, and how it calibrates and adapts."""

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import myocore
from myocore import InputError, Layout, Model
from myocore.common.errors import Notice
from myocore.evaluation.plan import plan
from myocore.evaluation.running import run_unit
from myocore.recordings.dataset import Channel
from myocore.recordings.importing.notices import Notices
from myocore.trained.rows import Rows
from support.models import trained
from support.synthetic import faint, make_dataset, spec


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    dataset, store = make_dataset(tmp_path_factory.mktemp("signals"), subjects=1)
    return replace(dataset, channels=tuple(Channel(f"ch{n}", "mV") for n in (1, 2, 3))), store


@pytest.fixture(scope="module")
def model(data):
    return trained(*data, spec())


@pytest.fixture(scope="module")
def signal(data):
    return np.concatenate([data[1].get(trial.signal)[:100] for trial in data[0].trials[::3]])


def table(signal, head="", rate=None, between=",", factor=1):
    clock = [np.arange(len(signal)) / rate] if rate else []
    rows = np.column_stack([*clock, signal * factor]).tolist()
    return "\n".join([*[head] * bool(head), *(between.join(map(repr, row)) for row in rows)]) + "\n"


def streamed(model, text, wanted=None, size=7):
    pieces = iter([text.encode()[at : at + size] for at in range(0, len(text.encode()), size)])
    rows, stream = Rows(model._contents.inputs, 50, Notices(), None, wanted), model.stream()
    return [one for x in rows.chunks(lambda: next(pieces, b"")) for one in stream.push(x)]


def test_each_window_has_its_first_sample_and_its_gesture(model, signal):
    assert [one[:2] for one in model.predict(signal)] == list(
        zip(range(0, 300, 50), "112233", strict=True)
    )


@pytest.mark.filterwarnings("ignore::myocore.common.errors.Notice")
@pytest.mark.parametrize(
    "write",
    [
        table,
        lambda x: table(x, between=" "),
        lambda x: table(x, rate=200),
        lambda x: table(x, "0,1,2"),
        lambda x: "3.5\n" + table(x),
        lambda x: "Sensor ready\n" + table(x, "ch1,ch2,ch3"),
        lambda x: table(x, "time,ch1,ch2,ch3", rate=200).replace("\n", "\r\n"),
        lambda x: "\ufeff" + table(x[:, ::-1], "CH3;CH2;CH1", between=";").replace(".", ","),
        lambda x: table(x, "ch1 (uV)\tch2 (uV)\tch3 (uV)", between="\t", factor=1000),
        lambda x: table(np.hstack([x * 9, x]), "a,b,c,ch1,ch2,ch3"),
    ],
)
def test_a_file_and_its_streamed_rows_give_the_arrays_decisions(model, signal, write, tmp_path):
    (file := tmp_path / "new.csv").write_bytes((text := write(signal)).encode())
    assert model.predict(file) == streamed(model, text) == model.predict(signal)


@pytest.mark.parametrize(
    ("write", "said"),
    [
        (lambda x: table(x[:, :2]), r"has 2 channels, and the model takes 3 channels \(ch1, "),
        (lambda x: table(np.hstack([x, x + 1])), "has 6 channels"),
        (lambda x: table(x, "ch1,ch2,other"), "has no channel ch3, which the model needs"),
        (lambda x: table(x, "ch1 (N),ch2 (N),ch3 (N)"), "is in N in .*, but in mV in the model"),
    ],
)
def test_wrong_channels_are_named(model, signal, write, said, tmp_path):
    (file := tmp_path / "new.csv").write_text(text := write(signal))
    for ask in (lambda: model.predict(file), lambda: streamed(model, text)):
        with pytest.raises(InputError, match=said):
            ask()


def test_columns_of_other_names_can_be_pointed_at(model, signal, tmp_path):
    (file := tmp_path / "new.csv").write_text(text := table(signal[:, ::-1], "c,b,a"))
    with pytest.warns(Notice, match="the model's 200 Hz is assumed"):
        found = model.predict(file, channels=["a", 2, "c"])
    assert found == streamed(model, text, ["a", "2", "c"]) == model.predict(signal)


@pytest.mark.filterwarnings("ignore::myocore.common.errors.Notice")
def test_a_wrong_rate_is_refused_unless_the_true_one_is_given(model, signal, tmp_path):
    (file := tmp_path / "new.csv").write_text(table(signal, "time,ch1,ch2,ch3", rate=1000))
    for ask in (
        lambda: model.predict(file),
        lambda: model.stream(rate_hz=1000),
        lambda: streamed(model, file.read_text()),
    ):
        with pytest.raises(InputError, match="at 1000 Hz, and the model was trained at 200 Hz"):
            ask()
    assert model.predict(file, rate_hz=200) == model.predict(signal)


@pytest.fixture(scope="module")
def from_files(data, tmp_path_factory):
    """Trains on files of the channels and then a label, with or without a header and a clock."""

    def train(layout, **written):
        folder = tmp_path_factory.mktemp("files")
        for at, trial in enumerate(data[0].trials):
            x = data[1].get(trial.signal)
            labelled = np.column_stack([x, np.full(len(x), int(trial.gesture))])
            (folder / f"secret{at}.csv").write_text(table(labelled, **written))
        (folder / "secret-notes.txt").write_text("Nothing.")
        keys = {"path": r"\.csv$", "rate_hz": 200, "gesture_from": 4} | layout
        return myocore.train(folder, Layout.parse(keys), spec().to_dict())

    return train


@pytest.mark.filterwarnings("ignore::myocore.common.errors.Notice")
@pytest.mark.parametrize("channels", [[1, 2, 3], [3, 1, 2]])
def test_numbered_columns_are_found_in_files_of_other_shapes(
    from_files, model, signal, channels, tmp_path
):
    numbered, expected = (
        from_files({"channels": channels}),
        [one.gesture for one in model.predict(signal)],
    )
    labelled, file = np.column_stack([signal, np.ones(len(signal))]), tmp_path / "new.csv"
    for text in (
        table(labelled),
        table(signal),
        table(signal, rate=200),
        table(signal, "time,a,b,c", 200),
    ):
        file.write_text(text)
        for found in (numbered.predict(file), streamed(numbered, text)):
            assert [one.gesture for one in found] == expected
    file.write_text(table(np.hstack([signal, signal[::-1, :1]]), "time,a,b,c,force", 200))
    with pytest.raises(InputError, match="has 4 channels"):
        numbered.predict(file)


@pytest.mark.filterwarnings("ignore::myocore.common.errors.Notice")
def test_only_a_rate_that_the_layout_overruled_is_excused(from_files, signal, tmp_path):
    layout, file = {"gesture_from": "label"}, tmp_path / "new.csv"
    agreed, overruled = (from_files(layout, head="time,a,b,c,label", rate=hz) for hz in (200, 215))
    file.write_text(table(signal, "time,a,b,c", 215))
    assert len(overruled.predict(file)) == 6
    with pytest.raises(InputError, match="sampled at 215 Hz"):
        agreed.predict(file)


def test_the_file_names_none_of_the_files_that_the_training_warned_of(from_files, tmp_path):
    (made := from_files({})).save(tmp_path / "m")
    assert "secret" in " ".join(made.about["warnings"])
    assert b"secret" not in zipfile.ZipFile(tmp_path / "m").read("model.json")


def test_a_data_frames_columns_are_found_by_name(model, signal):
    frame = pd.DataFrame(signal[:, ::-1], columns=["ch3", "ch2", "ch1"]).assign(label=1)
    assert model.predict(frame) == model.predict(signal)


@pytest.mark.parametrize(
    ("factor", "offset", "said"), [(1000, 0, "outside"), (1, 128, "outside"), (0.001, 0, "weaker")]
)
def test_a_signal_in_another_unit_is_remarked_on(model, signal, factor, offset, said):
    for ask in (model.predict, model.stream().push):
        with pytest.warns(Notice, match=said):
            ask(signal * factor + offset)


def test_a_bad_chunk_is_refused_and_the_stream_goes_on(model, signal):
    stream = model.stream()
    found = stream.push(signal[:70])
    for chunk, said in (
        (signal.T, r"shape \(3, 300\)"),
        ([[0, np.nan, 0]], "Row 0 of channel 'ch2'"),
    ):
        with pytest.raises(InputError, match=said):
            stream.push(chunk)
    assert found + stream.push(signal[70:]) == model.predict(signal)
    with pytest.raises(InputError, match="49 samples in a row, which is less than one window"):
        model.predict(signal[:49])


def test_a_bad_row_is_named_and_a_cut_off_last_one_is_left_out(model, signal):
    text = table(signal)
    assert streamed(model, text + "0.1,0.") == model.predict(signal)
    with pytest.raises(InputError, match="line 301: 'oops' in column 2 is not a number"):
        streamed(model, text + "1,oops,3\n")
    with pytest.raises(InputError, match="line 301: there are 2 values, and the first rows have 3"):
        streamed(model, text + "1,3\n")


def test_a_zero_phase_filter_serves_files_but_no_stream(data, signal):
    model = trained(*data, spec(filters=[{"highpass": {"zero_phase": True}}]))
    assert len(model.predict(signal)) == 6 and "zero-phase" in model.about["warnings"][0]
    with pytest.raises(InputError, match="highpass is zero-phase"):
        model.stream()


def test_a_spec_of_several_pipelines_is_refused(data):
    with pytest.raises(InputError, match="this spec has 2: MAV/LDA and WL/LDA"):
        trained(*data, spec(features=["MAV", "WL"]))


@pytest.fixture
def two_days(tmp_path):
    dataset, store = make_dataset(tmp_path, faint, subjects=1, sessions=2, channels=6, samples=1500)
    return replace(dataset, geometry="ring"), store


def experiment_and_model(two_days, protocol, **keys):
    asked = spec(protocol={"kind": "cross-session", "calibrate": 1} | protocol, **keys)
    unit = plan(two_days[0], asked).units[0]
    outcome, fold = next(run_unit(unit, two_days[1])), unit.folds[0]
    expected = outcome.arrays["gestures"][outcome.arrays["predicted"]].tolist()
    return asked, fold, expected


def said(model, store, fold):
    return [one.gesture for trial in fold.test for one in model.predict(store.get(trial.signal))]


@pytest.mark.parametrize("keys", [{}, {"preset": "robust", "window_ms": 250}])
def test_adapting_a_saved_model_is_the_experiments_self_training(two_days, keys, tmp_path):
    asked, fold, expected = experiment_and_model(two_days, {"labelled": False}, **keys)
    trained(*two_days, asked, {"sessions": [1]}).save(tmp_path / "m")
    before, store = Model.load(tmp_path / "m"), two_days[1]
    before.adapt(*(store.get(trial.signal) for trial in fold.unlabelled[::-1])).save(tmp_path / "m")
    assert said(Model.load(tmp_path / "m"), store, fold) == expected != said(before, store, fold)
    with pytest.raises(InputError, match="needs 15 windows or more, and was given 2"):
        before.adapt(np.ones((100, 6)))


def test_only_an_adaptable_model_carries_recordings(model, signal):
    assert model._contents.examples is None
    with pytest.raises(InputError, match="Train it again as adaptable"):
        model.adapt(signal)


def test_a_model_is_calibrated_as_the_experiment_was(two_days):
    asked, fold, expected = experiment_and_model(two_days, {}, adapt=["rotate+recentre"])
    given = {*fold.train, *fold.calibration}
    kept = tuple(one for one in two_days[0].recordings if one.trials[0] in given)
    data = replace(two_days[0], recordings=kept), two_days[1]
    assert said(trained(*data, asked, calibration={"sessions": [2]}), data[1], fold) == expected
    assert "'rotate+recentre' is left out" in trained(*data, asked).about["warnings"][0]
    with pytest.raises(InputError, match="one session of one subject"):
        trained(*data, asked, calibration={"subjects": [1]})


@pytest.mark.filterwarnings("ignore::myocore.common.errors.Notice")
def test_numbered_channels_are_not_taken_from_shuffled_columns(from_files, signal, tmp_path):
    numbered, file = from_files({"channels": [1, 2, 3]}), tmp_path / "new.csv"
    file.write_text(table(signal[:, ::-1], "emg3,emg2,emg1"))
    with pytest.raises(InputError, match="in the order emg3, emg2 and emg1"):
        numbered.predict(file)
    assert numbered.predict(file, channels=["emg1", "emg2", "emg3"]) == numbered.predict(signal)
