"""The spec: an experiment as a user writes it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from myocore.common.documents import Document, as_label, as_list
from myocore.common.errors import InputError, unknown
from myocore.parts.features.samples import SAMPLES
from myocore.parts.steps import Step, combinations, read_joined, read_sequence, read_step, swept
from myocore.pipelines.adaptation.methods import suited, with_baselines
from myocore.pipelines.design import Protocol, Selection
from myocore.pipelines.pipeline import (
    AUGMENTATIONS,
    TURN,
    Decision,
    Normalization,
    Pipeline,
    Preparation,
)
from myocore.pipelines.presets import OURS, preset

SCALES = ("standard", "minmax", "none")
MAX_MS = 3_600_000
MAX_VOTE = 1000
_MODEL_KEYS = ("normalize", "augment", "features", "scale", "transforms", "classifiers")


Entries = Annotated[list[Any], BeforeValidator(as_list)]
Sweep = dict[str, list[Any]]
Seed = Annotated[int, Field(ge=0, lt=2**31)]


class Spec(Document):
    """An experiment: the product of its alternatives. A preset's keys are filled in on parsing."""

    preset: str | None = None
    protocol: Protocol = Protocol(kind="within-session")
    adapt: Entries | None = None
    select: Selection = Selection()
    filters: Entries | Sweep = []
    trim_ms: Any = 0
    normalize: Any = "peak"
    window_ms: Any
    stride_ms: Any = None
    max_train_windows: Any = None
    augment: Any = None
    features: Entries = []
    scale: Any = "standard"
    transforms: Entries = [[]]
    classifiers: Entries
    also: Annotated[list[str], BeforeValidator(as_list)] | None = None
    reject_below: Any = None
    vote: Any = None
    seed: Seed | Sweep = 0

    @property
    def filter_chains(self) -> list[list[Any]]:
        """The alternatives, each as a list. In a sweep, `none` is an empty one."""
        chains: Any = ([] if chain in (None, "none") else chain for chain in swept(self.filters))
        return [chain if isinstance(chain, list) else [chain] for chain in chains]

    @property
    def first_seed(self) -> int:
        """The only one, unless it is swept."""
        return swept(self.seed)[0]

    @model_validator(mode="before")
    @classmethod
    def _fill_in_preset(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and isinstance(given.get("preset"), str):
            keys = {**preset(given["preset"]).spec, **given}
            if isinstance(protocol := keys.get("protocol"), Mapping):
                # A preset's ways of adapting need labels.
                keys |= {"adapt": given.get("adapt")} if protocol.get("labelled") is False else {}
            return keys
        return given

    @field_validator("protocol", mode="before")
    @classmethod
    def _kind_alone(cls, value: Any) -> Any:
        return {"kind": value} if isinstance(value, str) else value

    @field_validator("normalize", "scale", mode="before")
    @classmethod
    def _null_is_none(cls, value: Any) -> Any:
        """A null is not written out, and would come back as the default."""
        return "none" if value is None else value

    @field_validator("filters", "seed", mode="before")
    @classmethod
    def _a_mapping_is_a_sweep(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, Mapping) and swept(value) == [value]:
            alone = "a list" if info.field_name == "filters" else "a whole number"
            raise InputError(
                f"'{info.field_name}' must be {alone}, or {{sweep: [...]}} of several."
            )
        return value

    @model_validator(mode="after")
    def _expands(self) -> Self:
        self.pipelines()
        return self

    def to_dict(self) -> dict[str, Any]:
        keys = super().to_dict()
        if self.preset:
            # Left out, these would be filled in from the preset when this is parsed again.
            keys |= {k: None for k in ("stride_ms", *preset(self.preset).spec) if k not in keys}
        return keys

    def pipelines(self) -> list[Pipeline]:
        """Each distinct alternative. Those that can share work stand next to each other."""

        def options(key: str, entries: Callable[[], list[Any]], read: Callable[..., Any]) -> Any:
            try:
                found: dict[Any, None] = {}
                for entry in entries():
                    found.update(dict.fromkeys(read(entry)))
                    combinations([list(found)])
                if not found:
                    raise InputError(f"Choose one or more {key}.")
                return list(found)
            except InputError as error:
                raise InputError(str(error), key) from None

        def values(key: str, value: Any, read: Callable[[Any], Any]) -> Any:
            return options(key, lambda: swept(value), lambda one: [read(one)])

        def optional(key: str, read: Callable[[Any], Any]) -> Any:
            return [None] if (value := getattr(self, key)) is None else values(key, value, read)

        axes = [
            values("select", self.select.channels, _channels),
            options("filters", lambda: self.filter_chains, _filters),
            values("trim_ms", self.trim_ms, lambda one: _milliseconds("trim_ms", one, zero=True)),
            values("normalize", self.normalize, _normalization),
            values("window_ms", self.window_ms, lambda one: _milliseconds("window_ms", one)),
            values("stride_ms", self.stride_ms, _stride),
            values("max_train_windows", self.max_train_windows, _cap),
            values("augment", self.augment, read_augment),
            options("adapt", self._adaptations, lambda one: [one]),
            values("seed", self.seed, _seed) if isinstance(self.seed, dict) else [None],
            options("features", lambda: self.features or self._only_samples(), read_joined),
            values("scale", self.scale, _scale),
            options("transforms", lambda: self.transforms or [[]], _chain),
            options("classifiers", lambda: self.classifiers, _classifier),
            optional("reject_below", _confidence),
            optional("vote", _vote),
        ]
        found = dict.fromkeys(_pipeline(*choice) for choice in combinations(axes))
        # Networks share no features with the others, and may adapt in another way.
        grid = sorted(found, key=lambda pipeline: pipeline.classifier.part.raw)
        return list(dict.fromkeys([*grid, *self._beside()]))

    def _beside(self) -> Iterator[Pipeline]:
        """The presets of `also`, each with its own model on this spec's trials and windows."""
        for name in self.also or ():
            if name not in OURS:
                raise unknown("pipeline", f"{name:.80}", OURS, "also")
            whole = Spec.parse({"preset": name})
            own = {key: getattr(whole, key) for key in _MODEL_KEYS}
            for one in self.model_copy(update=own | {"also": None}).pipelines():
                yield replace(one, beside=True)

    def _only_samples(self) -> list[str]:
        """Networks need no features."""
        steps = (step for entry in self.classifiers for step in _classifier(entry))
        if not all(step.part.raw for step in steps):
            raise InputError("Choose one or more features: 'features' is required.")
        return [SAMPLES]

    def _adaptations(self) -> list[str]:
        if self.protocol.calibrate:
            return with_baselines(self.adapt or [], self.protocol.labelled is not False)
        if self.adapt:
            raise InputError(
                "'adapt' needs calibration trials. Add 'calibrate: 1' to a cross-session, "
                "cross-subject or rolling protocol, or leave 'adapt' out."
            )
        return [""]


def _pipeline(*choice: Any) -> Pipeline:
    channels, filters, trim, normalize, window, stride, cap, augment, adapt, seed, *model = choice
    features, scale, transforms, classifier, least, vote = model
    adapt = suited(adapt, classifier.name, classifier.part.raw)
    if classifier.part.raw:
        features, scale, transforms = (Step("features", SAMPLES),), "none", ()
        if TURN in augment:
            raise InputError(
                f"'augment: turn' works on features, and {classifier.name} takes a window's "
                f"samples. Leave one of them out.",
                "augment",
            )
    preparation = Preparation(
        channels, filters, trim, normalize, window, stride or window, adapt, cap, augment
    )
    if least and not classifier.part.probabilities:
        raise InputError(
            f"{classifier.name} gives no probabilities, so it has no confidence to reject by. "
            f"Leave out 'reject_below', or run {classifier.name} in an experiment of its own.",
            "reject_below",
        )
    decision = None if least is vote is None else Decision(vote or 1, least or 0.0)
    return Pipeline(preparation, features, scale, transforms, classifier, decision, seed)


def _filters(entry: Any) -> Any:
    return read_sequence("filters", entry)


def _chain(entry: Any) -> Any:
    return read_sequence("transforms", entry)


def _classifier(entry: Any) -> Any:
    return read_step("classifiers", entry)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15


def _refusal(key: str, value: Any, wanted: str) -> InputError:
    hint = " For several, write {sweep: [...]}." if isinstance(value, list) else ""
    return InputError(f"'{key}' cannot be {value!r:.80}: it must be {wanted}.{hint}")


def _milliseconds(key: str, value: Any, zero: bool = False) -> float:
    if _is_number(value) and (0 < value <= MAX_MS or (zero and value == 0)):
        return float(value)
    span = f"{'from' if zero else 'above'} 0 and up to {MAX_MS:,}"
    raise _refusal(key, value, f"a number of milliseconds, {span}")


def _confidence(value: Any) -> float:
    if not (_is_number(value) and 0 <= value <= 1):
        raise _refusal("reject_below", value, "a probability from 0 to 1, such as 0.9")
    return float(value)


def _vote(value: Any) -> int:
    if not (_is_number(value) and value in range(1, MAX_VOTE + 1)):
        raise _refusal("vote", value, f"a whole number of windows from 1 to {MAX_VOTE:,}")
    return int(value)


def _seed(value: Any) -> int:
    if not (_is_number(value) and 0 <= value < 2**31 and value == int(value)):
        raise _refusal("seed", value, "a whole number from 0 to 2,147,483,647")
    return int(value)


def _cap(value: Any) -> int | None:
    if value in (None, "all"):
        return None
    if not (_is_number(value) and value >= 1 and value == int(value)):
        raise _refusal(
            "max_train_windows", value, "a whole number of windows, such as 2000, or all"
        )
    return int(value)


def read_augment(value: Any) -> tuple[str, ...]:
    names = [] if value in (None, "none") else value if isinstance(value, list) else [value]
    for name in names:
        if not isinstance(name, str):
            raise _refusal("augment", value, "a list such as [turn, gain], or none")
        if name not in AUGMENTATIONS:
            raise unknown("augmentation", f"{name:.80}", AUGMENTATIONS)
    return tuple(name for name in AUGMENTATIONS if name in names)


def _stride(value: Any) -> float | None:
    return None if value is None else _milliseconds("stride_ms", value)


def _normalization(value: Any) -> Normalization:
    if value is None or isinstance(value, str):
        if (value or "none") not in ("peak", "none"):
            raise unknown("normalisation", value, ("peak", "none", "[low, high]"))
        return value or "none"
    pair = isinstance(value, list | tuple) and len(value) == 2 and all(map(_is_number, value))
    if not (pair and value[0] < value[1]):
        raise InputError(
            f"'normalize' cannot be {value!r:.80}: give peak, none, or [low, high] with low first."
        )
    return float(value[0]), float(value[1])


def _scale(value: Any) -> str:
    if (value or "none") not in SCALES:
        raise unknown("scale", value, SCALES)
    return value or "none"


def _channels(value: Any) -> tuple[str | int, ...]:
    entries = [] if value is None else as_list(value)
    if not isinstance(entries, list) or not all(isinstance(as_label(e), str) for e in entries):
        raise InputError("'select.channels' must be a list of channel names, numbers or kinds.")
    return tuple(entry if isinstance(entry, int) else as_label(entry) for entry in entries)
