"""Small simulated recordings, written in each binary format by that format's own library."""

import warnings

import numpy as np

from myocore.recordings.readers import ReadOptions, read
from myocore.recordings.sources import LocalFile

SIGNAL = np.random.default_rng(0).normal(size=(400, 3)).round(3)
LABELS = np.repeat([0, 1, 0, 2], 100)


def load(path, signal=None, **options):
    return read(LocalFile(path), signal=signal, options=ReadOptions(**options))


def channels(table):
    return np.column_stack([column.values for column in table.columns if column.role == "signal"])


def roles(table):
    return {column.name: column.role for column in table.columns}


def words(column):
    return [column.words[code] for code in column.values]


def write_mat(folder, compressed=False):
    from scipy.io import savemat

    notes = {"who": "x", "sizes": np.array([np.ones(2), "a"], dtype=object)}
    content = {"notes": notes, "emg": SIGNAL, "label": LABELS, "fs": 200}
    savemat(folder / "a.mat", content, do_compression=compressed)
    return folder / "a.mat"


def write_mat73(folder):
    import h5py

    with h5py.File(folder / "a.mat", "w", userblock_size=512) as file:
        for name, value in {"emg": SIGNAL, "label": LABELS[:, None], "fs": [[200.0]]}.items():
            file[name] = np.transpose(value)
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    return folder / "a.mat"


def write_npz(folder):
    np.savez_compressed(folder / "a.npz", emg=SIGNAL, label=LABELS, fs=200)
    return folder / "a.npz"


def write_hdf5(folder):
    import h5py

    with h5py.File(folder / "a.h5", "w") as file:
        file.create_dataset("run/emg", data=SIGNAL, compression="gzip").attrs["fs"] = 200
        file["run/label"] = LABELS
    return folder / "a.h5"


def write_edf(folder, name="a.edf", marks=((0.5, 0.5, "fist"), (1.5, 0.25, "open"))):
    import edfio

    whole, part = (edfio.Bdf, edfio.BdfSignal) if "bdf" in name else (edfio.Edf, edfio.EdfSignal)
    signals = [
        part(v, 200, label=f"EMG{n}", physical_dimension="mV") for n, v in enumerate(SIGNAL.T)
    ]
    signals.append(part(np.arange(40.0), 20, label="ACC X"))
    whole(signals, annotations=[edfio.EdfAnnotation(*mark) for mark in marks]).write(folder / name)
    return folder / name


def write_wfdb(folder):
    import wfdb

    names = ["EMG1", "EMG2", "EMG3"]
    wfdb.wrsamp("a", 200, ["mV"] * 3, names, SIGNAL, fmt=["16"] * 3, write_dir=str(folder))
    notes = ["(fist", "(open"]
    wfdb.wrann("a", "atr", np.array([100, 300]), ["+"] * 2, aux_note=notes, write_dir=str(folder))
    return folder / "a.hea"


def write_c3d(folder):
    import c3d

    writer = c3d.Writer(point_rate=50.0, analog_rate=200.0)
    writer.add_frames([(np.zeros((1, 5)), frame.T) for frame in SIGNAL.reshape(-1, 4, 3)])
    writer.set_point_labels(["wrist"])
    writer.set_analog_labels(["EMG1", "EMG2", "EMG3"])
    events = writer.add_group(writer.numeric_key_next, "EVENT", "")
    events.add_str("LABELS", "", "fistopen", 4, 2)
    events.add_array("TIMES", "", np.array([[0, 0.5], [0, 1.5]], np.float32))
    with (folder / "a.c3d").open("wb") as file, warnings.catch_warnings(action="ignore"):
        writer.write(file)
    return folder / "a.c3d"


def write_xlsx(folder, sheets=None):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    rows = [["Sampling rate (Hz)", 200], [], ["a", "b", "c"], *SIGNAL.tolist()]
    for name, content in (sheets or {"Notes": [["day", 1]], "Data": rows}).items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


WRITERS = {
    "mat": write_mat,
    "compressed mat": lambda folder: write_mat(folder, compressed=True),
    "mat73": write_mat73,
    "npz": write_npz,
    "hdf5": write_hdf5,
    "edf": write_edf,
    "bdf": lambda folder: write_edf(folder, "a.bdf"),
    "wfdb": write_wfdb,
    "c3d": write_c3d,
    "xlsx": write_xlsx,
}
