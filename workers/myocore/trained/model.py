"""A trained model, as programs use it."""

import os
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from myocore.common.errors import InputError, Notice
from myocore.common.wording import count
from myocore.evaluation.local import one_thread
from myocore.pipelines.adaptation.unlabelled import heap_of
from myocore.pipelines.signals import through_filters
from myocore.recordings.importing.notices import Notices
from myocore.recordings.sources import LocalFile
from myocore.recordings.store import Signal
from myocore.trained import model_file
from myocore.trained.model_file import Contents, made_plain
from myocore.trained.streaming import Decider, Decision, Stream, plugin_faults

FEWEST_UNLABELLED = 5
"""Windows for each gesture."""

Stretches = Iterator[tuple[int, Signal]]


class Model:
    """Get one from `myocore.train` or `Model.load`. Using it never changes it."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Opening a file runs no code of the file's."""
        contents = model_file.read(Path(path), str(path))
        for sentence in contents.warnings:
            warnings.warn(sentence, Notice, stacklevel=2)
        return cls(contents)

    def save(self, path: str | Path) -> None:
        """An earlier file of that name is replaced only by a whole new one."""
        target = Path(path)
        try:
            with tempfile.TemporaryDirectory(dir=target.parent, prefix=".myobench-") as folder:
                with (partial := Path(folder, "model")).open("wb") as file:
                    model_file.write(self._contents, file)
                partial.replace(target)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}.") from None

    @property
    def gestures(self) -> list[str]:
        return list(self._contents.fitted.gestures)

    @property
    def channels(self) -> list[str]:
        """Those that it uses, in their order."""
        return self._contents.inputs.names

    @property
    def rate_hz(self) -> float:
        return self._contents.inputs.rate_hz

    @property
    def about(self) -> dict[str, Any]:
        """Its `pipeline`, `spec`, what it was `trained_on`, and `warnings`, which are not saved."""
        return deepcopy(self._contents.about) | {"warnings": list(self._contents.warnings)}

    def predict(
        self,
        recording: Any,
        *,
        rate_hz: float | None = None,
        channels: Sequence[str | int] | None = None,
    ) -> list[Decision]:
        """A decision for each window of a file, or of an array of samples by channels.

        `rate_hz` is the recording's, where it states none or a wrong one. `channels` are a file's
        columns in the model's order, where their names do not tell.
        """
        name = str(recording) if _is_path(recording) else "The recording"
        with _warning() as notices:
            stretches = self._stretches(recording, notices, rate_hz, channels)
            return decisions(self._contents, stretches, name, notices)

    def stream(self, *, rate_hz: float | None = None) -> Stream:
        """For live use: `push` each chunk of samples to it. `rate_hz` is checked if it is given."""
        self._contents.inputs.refuse_rate(rate_hz, "The stream")
        return Stream(self._contents.fitted, self._contents.inputs, self._contents.trained_range)

    def adapt(self, *recordings: Any) -> Self:
        """A new model, self-trained on these files or arrays, which need no labels.

        They should hold every gesture. An array may be as short as one window.
        """
        contents, framing = self._contents, self._contents.fitted.framing
        if contents.examples is None:
            raise InputError(
                "This model cannot adapt, since it does not carry its training trials. Train it "
                "again as adaptable."
            )
        with _warning() as notices:
            signals = [x for one in recordings for _, x in self._stretches(one, notices) if len(x)]
        pieces = [
            x for x in (through_filters(x, framing) for x in signals) if len(x) >= framing.window
        ]
        heap = heap_of(pieces, framing) if pieces else np.empty(0)
        if len(heap) < (fewest := FEWEST_UNLABELLED * len(self.gestures)):
            raise InputError(
                f"Adapting needs {fewest} windows or more, and was given {len(heap)}. Record each "
                "gesture once, for a few seconds."
            )
        with one_thread(), plugin_faults(contents.fitted.pipeline):
            fitted = contents.examples.self_trained(contents.fitted, contents.seed, heap)
        about = contents.about | {"adapted_on": {"windows": len(heap)}}
        return type(self)(replace(contents, fitted=made_plain(fitted), about=about))

    def _stretches(
        self,
        recording: Any,
        notices: Notices,
        rate_hz: float | None = None,
        channels: Sequence[str | int] | None = None,
    ) -> Stretches:
        inputs = self._contents.inputs
        if _is_path(recording):
            yield from inputs.stretches(local_file(recording), notices, rate_hz, channels)
        else:
            inputs.refuse_rate(rate_hz, "The recording")
            if channels:
                raise InputError("`channels` is for files. Put an array's columns in order.")
            yield 0, inputs.checked(recording)


@contextmanager
def _warning() -> Iterator[Notices]:
    yield (notices := Notices())
    for sentence in notices.sentences():
        warnings.warn(sentence, Notice, stacklevel=4)


def decisions(
    contents: Contents, stretches: Stretches, name: str, notices: Notices
) -> list[Decision]:
    """The filters, the windows and the vote start anew in each stretch."""
    fitted, framing, found, longest = contents.fitted, contents.fitted.framing, [], 0
    for start, signal in stretches:
        if longest := max(longest, len(signal)):
            with plugin_faults(fitted.pipeline):
                found += (own := Decider(fitted, start).push(x := through_filters(signal, framing)))
            if own and (remark := contents.trained_range.remark(x)):
                notices.add(remark)
    if not found:
        raise InputError(
            f"{name} holds {count(longest, 'sample')} in a row, which is less than one window of "
            f"{framing.preparation.window_ms:g} ms."
        )
    return found


def local_file(path: str | Path) -> LocalFile:
    if not Path(path).is_file():
        cause = (
            "this is a folder. Give one file" if Path(path).is_dir() else "there is no such file"
        )
        raise InputError(f"{path}: {cause}.")
    return LocalFile(Path(path))


def _is_path(recording: Any) -> bool:
    return isinstance(recording, str | os.PathLike)
