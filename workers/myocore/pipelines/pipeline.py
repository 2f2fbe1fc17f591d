"""One alternative of an experiment: every choice from the signal to the classifier."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from myocore.parts.steps import Step, combinations, written
from myocore.pipelines.adaptation.methods import LABELLED, RECENTRE

Normalization = str | tuple[float, float]

AUGMENTATIONS = TURN, GAIN = "turn", "gain"


@dataclass(frozen=True)
class Preparation:
    """How trials become windows. Pipelines that agree on this share them."""

    channels: tuple[str | int, ...]
    """Names, numbers or kinds. Empty for all."""
    filters: tuple[Step, ...]
    trim_ms: float
    normalize: Normalization
    window_ms: float
    stride_ms: float
    adapt: str = ""
    """What is done with calibration trials. Empty where the protocol has none."""
    max_train_windows: int | None = None
    augment: tuple[str, ...] = ()

    def adapts(self, method: str) -> bool:
        return method in (RECENTRE if self.adapt == LABELLED else self.adapt).split("+")


@dataclass(frozen=True)
class Decision:
    """How a classifier's outputs for successive windows become decisions."""

    vote: int
    reject_below: float


@dataclass(frozen=True)
class Pipeline:
    preparation: Preparation
    features: tuple[Step, ...]
    scale: str
    transforms: tuple[Step, ...]
    classifier: Step
    decision: Decision | None = None
    """None where the spec names neither a vote nor rejection."""
    seed: int | None = None
    """None unless the spec sweeps it."""
    beside: bool = field(default=False, compare=False)
    """Whether the spec's `also` added it to the grid."""

    @property
    def in_grid(self) -> bool:
        """Whether its scale and transforms are the spec's, and not its own."""
        return not (self.beside or self.classifier.part.raw)

    @property
    def undecided(self) -> "Pipeline":
        """What is fitted. Pipelines that agree on this share one fit."""
        return replace(self, decision=None) if self.decision else self

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps whose parameters can be tuned."""
        return (*self.features, *self.transforms, self.classifier)

    @property
    def plugins(self) -> dict[str, str]:
        """By the name of each part that is a plug-in's: that plug-in's name and version."""
        return {s.name: s.plugin for s in (*self.preparation.filters, *self.steps) if s.plugin}

    def planned_with(self, plugins: Mapping[str, str]) -> "Pipeline":
        """A step whose plug-in is of another version than this will refuse to run."""

        def marked(steps: Sequence[Step]) -> tuple[Step, ...]:
            return tuple(replace(s, plugin=s.plugin and plugins.get(s.name, "")) for s in steps)

        return replace(
            self,
            preparation=replace(self.preparation, filters=marked(self.preparation.filters)),
            features=marked(self.features),
            transforms=marked(self.transforms),
            classifier=marked([self.classifier])[0],
        )

    @property
    def is_tuned(self) -> bool:
        return any(step.tuned for step in self.steps)

    def candidates(self) -> list["Pipeline"]:
        """A pipeline for each combination of tuned values, the classifier's changing fastest."""
        if not self.is_tuned:
            return [self]
        joined = len(self.features)
        return [
            replace(
                self, features=steps[:joined], transforms=steps[joined:-1], classifier=steps[-1]
            )
            for steps in combinations([step.candidates() for step in self.steps])
        ]

    def written(self) -> dict[str, Any]:
        """The spec keys that give this pipeline alone."""
        preparation = self.preparation
        joined = [step.written() for step in self.features]
        plain = all(isinstance(entry, str) for entry in joined)
        keys = {
            "channels": list(preparation.channels),
            "filters": [step.written() for step in preparation.filters],
            "trim_ms": written(preparation.trim_ms),
            "normalize": written(preparation.normalize),
            "window_ms": written(preparation.window_ms),
            "stride_ms": written(preparation.stride_ms),
            "features": ["+".join(joined) if plain else joined[0] if len(joined) == 1 else joined],
            "scale": self.scale,
            "transforms": [[step.written() for step in self.transforms]],
            "classifiers": [self.classifier.written()],
        }
        if preparation.max_train_windows:
            keys["max_train_windows"] = preparation.max_train_windows
        if preparation.augment:
            keys["augment"] = list(preparation.augment)
        if preparation.adapt:
            keys["adapt"] = [preparation.adapt]
        if self.seed is not None:
            keys["seed"] = self.seed
        if decision := self.decision:
            keys |= {"vote": decision.vote, "reject_below": written(decision.reject_below)}
        return keys

    def summary(self) -> dict[str, Any]:
        """The keys that describe the pipeline in a row of results."""
        keys = self.written()
        del keys["features"], keys["classifiers"]
        if self.preparation.adapt:
            keys["adapt"] = self.preparation.adapt
        if self.decision:
            # A change of gesture wins the vote once it holds half of it, as ties go to the latest.
            keys["delay_ms"] = written((self.decision.vote - 1) // 2 * self.preparation.stride_ms)
        if self.plugins:
            keys["plugins"] = self.plugins
        steps = (*self.preparation.filters, *self.steps)
        return {
            "feature": "+".join(step.name for step in self.features),
            "classifier": self.classifier.name,
            **keys,
            "filters": [step.name for step in self.preparation.filters],
            "transforms": [step.name for step in self.transforms],
            "parameters": {
                name: step.written_parameters()
                for name, step in numbered(steps).items()
                if step.changed
            },
        }


def numbered(steps: Sequence[Step]) -> dict[str, Step]:
    """By name. A part that comes again is 'notch 2'."""
    found: dict[str, Step] = {}
    for place, step in enumerate(steps):
        earlier = sum(other.name == step.name for other in steps[:place])
        found[f"{step.name} {earlier + 1}" if earlier else step.name] = step
    return found
