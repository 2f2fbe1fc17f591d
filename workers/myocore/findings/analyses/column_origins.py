"""Which channels and which family of features a column comes from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myocore.parts.steps import Step
from myocore.parts.windows import Windows
from myocore.pipelines.extraction import extract
from myocore.pipelines.framing import Framing

_DELAY = re.compile(r" -\d+$")


@dataclass(frozen=True)
class Origin:
    family: str
    channels: frozenset[str]
    """Two for a column of a pair, such as a covariance, and none for a mean over all channels."""


def origins(features: Sequence[Step], framing: Framing) -> dict[str, Origin]:
    """By column name. A feature tells its names only by running, so each gets one noise window."""
    noise = np.random.default_rng(0).uniform(-1, 1, (1, len(framing.channels), framing.window))
    windows = Windows(noise, framing.rate_hz, framing.channels, (-1.0, 1.0))
    found = {}
    for step in (candidate for feature in features for candidate in feature.candidates()):
        bank = step.part.families(framing.window) if step.part.families else {}
        for name in extract(step, windows).names:
            start, _, label = name.rpartition(": ")
            named = [start] if start in framing.channels else start.split(" × ")
            named = [one if one in framing.channels else _DELAY.sub("", one) for one in named]
            family = bank.get(label, step.name)
            found[name] = Origin(family, frozenset(named).intersection(framing.channels))
    return found


def groups(
    names: Sequence[str], known: dict[str, Origin], channels: Sequence[str]
) -> dict[str, dict[str, list[int]]]:
    """The places of these columns, under `channels` and `families`. Projected ones have neither."""
    by_channel: dict[str, list[int]] = {channel: [] for channel in channels}
    by_family: dict[str, list[int]] = {origin.family: [] for origin in known.values()}
    for place, name in enumerate(names):
        if origin := known.get(name):
            by_family[origin.family].append(place)
            for channel in origin.channels:
                by_channel[channel].append(place)
    found = {"channels": by_channel, "families": by_family}
    return {key: members if any(members.values()) else {} for key, members in found.items()}
