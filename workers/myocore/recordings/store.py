"""Signals, stored under the hash of their samples."""

import hashlib
import tempfile
from pathlib import Path
from typing import IO, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from myocore.recordings.readers.spill import blocks

Signal = NDArray[np.floating[Any]]


class SignalStore(Protocol):
    def put(self, signal: Signal) -> str:
        """Keep a C-contiguous array of samples by channels, and return `signal_key(signal)`."""

    def get(self, key: str) -> Signal:
        """The array, read-only, and mapped from disk rather than loaded."""


def signal_key(signal: Signal) -> str:
    digest = hashlib.sha256(f"{signal.dtype.str}{signal.shape}".encode())
    for block in blocks(signal):
        digest.update(np.ascontiguousarray(block).data)
    return digest.hexdigest()


def write_signal(file: IO[bytes], signal: Signal) -> None:
    """As .npy, a block at a time, so that a signal mapped from disk is never all in memory."""
    header = {"descr": signal.dtype.str, "fortran_order": False, "shape": signal.shape}
    np.lib.format.write_array_header_1_0(file, header)
    for block in blocks(signal):
        file.write(np.ascontiguousarray(block).data)


class NoStore:
    """For counting trials without keeping their samples."""

    def put(self, signal: Signal) -> str:
        return signal_key(signal)

    def get(self, key: str) -> Signal:
        raise KeyError(key)


class FolderStore:
    """A SignalStore of .npy files in one folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.npy"

    def put(self, signal: Signal) -> str:
        key = signal_key(signal)
        if not self.path(key).exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=self.folder, delete=False) as partial:
                write_signal(partial, signal)
            try:
                Path(partial.name).replace(self.path(key))
            except PermissionError:
                # Another process has just stored the same samples, and Windows keeps that file.
                Path(partial.name).unlink()
                if not self.path(key).exists():
                    raise
        return key

    def get(self, key: str) -> Signal:
        return np.load(self.path(key), mmap_mode="r", allow_pickle=False)
