"""What an import yields: a catalogue of trials. The samples themselves lie in a SignalStore."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["EMG", "FMG", "other"]
KINDS: tuple[Kind, ...] = ("EMG", "FMG", "other")


@dataclass(frozen=True, slots=True)
class Channel:
    name: str
    unit: str = ""
    kind: Kind = "EMG"


@dataclass(frozen=True, slots=True)
class Trial:
    """One unbroken performance of one gesture: rows `start` to `stop` of a stored signal."""

    subject: str
    session: str
    gesture: str
    repetition: str
    signal: str
    start: int
    stop: int

    @property
    def samples(self) -> int:
        return self.stop - self.start

    def __str__(self) -> str:
        return (
            f"subject {self.subject}, session {self.session}, "
            f"gesture {self.gesture}, repetition {self.repetition}"
        )


@dataclass(frozen=True, slots=True)
class Recording:
    """One continuous signal of one subject in one session: a file, or a part of a long table."""

    path: str
    subject: str
    session: str
    signal: str
    samples: int
    trials: tuple[Trial, ...]


@dataclass(frozen=True, slots=True)
class Dataset:
    """Recordings that share a rate and channels."""

    rate_hz: float
    channels: tuple[Channel, ...]
    recordings: tuple[Recording, ...]

    @property
    def trials(self) -> list[Trial]:
        return [trial for recording in self.recordings for trial in recording.trials]
