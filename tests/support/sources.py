"""Made-up recordings as files, and ways to import them."""

import zlib
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

import numpy as np

from myocore.recordings.importing import import_source
from myocore.recordings.layout import Layout
from myocore.recordings.sources import open_source
from myocore.recordings.store import FolderStore


def noise(seed, rows=60, channels=2):
    """Whole numbers that differ with the seed, which may be a path."""
    rng = np.random.default_rng(zlib.crc32(str(seed).encode()))
    return rng.integers(-100, 100, (rows, channels))


def as_csv(*columns, header=""):
    """Arrays of rows by columns, or lists of one label for each row, side by side."""
    cells = np.column_stack([np.asarray(column).astype(str) for column in columns])
    return "".join(f"{line}\n" for line in [header, *map(",".join, cells)] if line)


def write_files(folder, files):
    """`files` maps paths to text. A plain list of paths gets noise."""
    if not isinstance(files, dict):
        files = {name: as_csv(noise(name)) for name in files}
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@contextmanager
def source_of(tmp_path, files):
    """The files, in a new folder named lab."""
    with open_source(write_files(Path(mkdtemp(dir=tmp_path)) / "lab", files)) as source:
        yield source


def imported(tmp_path, files, base=None, **keys):
    """The import, at 100 Hz unless said otherwise. Its signals are in `store_of(tmp_path)`."""
    with source_of(tmp_path, files) as source:
        layout = Layout.parse({"rate_hz": 100} | keys)
        return import_source(source, layout, store_of(tmp_path), base=base)


def store_of(tmp_path):
    return FolderStore(tmp_path / "store")


def extents(dataset):
    return [
        (t.subject, t.session, t.gesture, t.repetition, t.start, t.stop) for t in dataset.trials
    ]


def bursting(edges, rows, gains=8.0, channels=2, seed=0):
    """Simulated raw EMG that is louder, by each burst's gain, between each pair of edges."""
    loudness = np.ones(rows)
    for (start, stop), gain in zip(edges, np.broadcast_to(gains, len(edges)), strict=True):
        loudness[start:stop] = gain
    return np.random.default_rng(seed).normal(size=(rows, channels)) * loudness[:, None]
