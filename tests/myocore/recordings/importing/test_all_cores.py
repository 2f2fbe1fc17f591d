"""Files read on several cores give what one core gives."""

import shutil

import numpy as np
import pytest

from myocore import InputError, Layout
from myocore.evaluation.helpers import dismiss_helpers
from myocore.recordings.importing import file_import, import_source
from myocore.recordings.sources import open_source
from myocore.recordings.store import FolderStore, signal_key
from support.helpers import helpers
from support.server import eventually

LAYOUT = Layout.parse({"path": r"s(?P<subject>\d)/(?P<gesture>\w)_\d\.csv", "rate_hz": 200})


class MemoryStore(dict):
    def put(self, signal):
        self[key := signal_key(signal)] = np.array(signal)
        return key


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """With a copy, a gap, a cut-off row and columns in another order among its files."""
    dismiss_helpers()
    monkeypatch.setattr(file_import, "HELPER_SECONDS", 1e-6)
    rng, root = np.random.default_rng(0), tmp_path / "study"
    for subject, gesture, turn in np.ndindex(3, 2, 3):
        (file := root / f"s{subject}/{'ab'[gesture]}_{turn}.csv").parent.mkdir(0o700, True, True)
        x = rng.normal(size=(60, 2)).round(3)
        x[9, 0] = np.nan if turn == 1 else x[9, 0]
        np.savetxt(file, x, "%g", ",", header="y,x" if subject else "x,y", comments="")
    shutil.copy(root / "s1/a_0.csv", root / "s2/b_2.csv")
    with (root / "s1/b_0.csv").open("a") as file:
        file.write("0.5")
    return root


def imported(path, store, jobs, **more):
    with open_source(path) as source:
        return import_source(source, LAYOUT, store, jobs=jobs, **more)


@pytest.mark.parametrize("packing", ["", "zip", "gztar"])
def test_trials_signals_and_warnings_are_the_same(folder, tmp_path, packing):
    path = type(folder)(shutil.make_archive(folder, packing, folder)) if packing else folder
    alone, together, seen = MemoryStore(), MemoryStore(), []
    expected = imported(path, alone, 1)
    assert imported(path, together, 3, progress=lambda *_: seen.append(len(helpers()))) == expected
    assert (max(seen), len(expected.warnings), len(expected.dataset.trials)) == (3, 3, 17)
    np.testing.assert_equal(together, alone)
    store = FolderStore(tmp_path / "store")
    assert imported(path, store, 2) == expected
    np.testing.assert_equal({key: store.get(key) for key in alone}, alone)
    assert eventually(lambda: not helpers())


def test_the_first_bad_file_is_the_one_named(folder):
    for name in ("s1/a_2.csv", "s1/b_0.csv"):
        (folder / name).write_text("p,q\n" + "1.5,2.5\n" * 30)
    with pytest.raises(InputError, match=r"s1/a_2\.csv has 2 channels") as caught:
        imported(folder, MemoryStore(), 2)
    assert caught.value.field == "channels"
    assert eventually(lambda: not helpers())


def test_stopping_an_import_ends_its_helpers(folder):
    def cancel(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        imported(folder, MemoryStore(), 2, progress=cancel)
    assert eventually(lambda: not helpers())
