"""Simulated recordings from a ring of sensors on a forearm. No person was measured.

Six muscles lie around the arm, and a gesture is a pattern of their activity. People perform it in
their own way, no two repetitions are alike, and the band sits a little differently each session.
"""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, Literal

import numpy as np

from myocore.recordings.store import Signal

GESTURES = ("fist", "open", "pinch", "point", "flexion", "extension")
_MUSCLES = 6


@dataclass(frozen=True)
class Simulation:
    kind: Literal["EMG", "FMG"]
    rate_hz: float
    subjects: int = 6
    sessions: int = 3
    gestures: tuple[str, ...] = GESTURES
    repetitions: int = 4
    seconds: float = 2.0
    channels: int = 8
    seed: int = 0

    @property
    def layout(self) -> dict[str, Any]:
        path = (
            r"subject(?P<subject>\d+)/session(?P<session>\d+)/"
            r"(?P<gesture>[^/]+)_(?P<repetition>\d+)\.csv$"
        )
        return {"path": path, "rate_hz": self.rate_hz, "kinds": self.kind}

    def write_zip(self, path: Path) -> Path:
        import polars

        names = [f"{self.kind.lower()}{number + 1}" for number in range(self.channels)]
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, signal in self.trials():
                table = polars.DataFrame(signal.round().astype(np.int32), names, orient="row")
                archive.writestr(name, table.write_csv())
        return path

    def trials(self) -> Iterator[tuple[str, Signal]]:
        """Each trial's path, and its samples by channels in the counts of a converter."""
        patterns = np.random.default_rng(self.seed).beta(0.9, 1.4, (len(self.gestures), _MUSCLES))
        for subject in range(1, self.subjects + 1):
            rng = np.random.default_rng([self.seed, subject])
            habits = patterns * rng.lognormal(0, 0.3, patterns.shape) + 0.05
            places = (np.arange(_MUSCLES) + rng.normal(0, 0.15, _MUSCLES)) / _MUSCLES
            unsteadiness = rng.uniform(0.15, 0.3)
            for session in range(1, self.sessions + 1):
                pickup = self._pickup(rng, places)
                preload = 300 + rng.normal(0, 12, self.channels)
                for gesture, repetition in product(range(len(habits)), range(self.repetitions)):
                    effort = habits[gesture] * rng.lognormal(0, unsteadiness, _MUSCLES)
                    activity = effort * rng.lognormal(0, 0.15) * self._wavering(rng)
                    yield (
                        f"simulated-{self.kind.lower()}/subject{subject}/session{session}/"
                        f"{self.gestures[gesture]}_{repetition + 1}.csv",
                        self._sense(rng, activity, pickup, preload),
                    )

    def _pickup(self, rng: np.random.Generator, places: Signal) -> Signal:
        """Muscles by sensors: how much each sensor gets of each muscle, this session."""
        sensors = (np.arange(self.channels) + rng.normal(0, 0.2)) / self.channels
        distance = (sensors - places[:, None] + 0.5) % 1 - 0.5
        return np.exp(-np.square(distance / 0.14)) * rng.lognormal(0, 0.1, self.channels)

    def _wavering(self, rng: np.random.Generator) -> Signal:
        """Samples by muscles: a quick rise, then a slow wander around 1."""
        time = np.arange(round(self.seconds * self.rate_hz))[:, None] / self.rate_hz
        wander = np.sin(2 * np.pi * (rng.uniform(0.3, 1.2, _MUSCLES) * time + rng.random(_MUSCLES)))
        return (1 - 0.6 * np.exp(-time / 0.1)) * (1 + 0.15 * wander)

    def _sense(
        self, rng: np.random.Generator, activity: Signal, pickup: Signal, preload: Signal
    ) -> Signal:
        noise = rng.normal(size=(len(activity), self.channels))
        if self.kind == "FMG":
            return preload + 400 * np.tanh(0.7 * activity @ pickup) + 6 * noise
        # Each muscle fires as noise in a band of its own.
        frequencies = np.fft.rfftfreq(len(activity), 1 / self.rate_hz)[:, None]
        centres = np.linspace(55, 110, _MUSCLES)
        band = (frequencies / centres) / (1 + (frequencies / centres) ** 4)
        spectrum = np.fft.rfft(rng.laplace(size=activity.shape), axis=0) * band
        firing = np.fft.irfft(spectrum, len(activity), axis=0)
        return 300 * (activity * firing / firing.std(axis=0)) @ pickup + 25 * noise
