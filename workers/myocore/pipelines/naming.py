"""Pipelines' names. A name holds only what tells it from the others in its experiment."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from myocore.parts.registry import REGISTRIES, Part
from myocore.parts.steps import Step, Tune, written
from myocore.pipelines.adaptation.methods import BASELINES
from myocore.pipelines.pipeline import Pipeline


@dataclass(frozen=True)
class Name:
    """The row and column of a pipeline in a heatmap, and which heatmap it is in."""

    row: str
    column: str
    variant: str

    def __str__(self) -> str:
        return f"{self.row}/{self.column}" + (f" [{self.variant}]" if self.variant else "")


def name_pipelines(pipelines: Sequence[Pipeline]) -> list[Name]:
    label = _step_labeller(pipelines)
    aspects: list[Callable[[Pipeline], str]] = [
        lambda p: "+".join(map(str, p.preparation.channels)) or "all channels",
        lambda p: " > ".join(map(label, p.preparation.filters)) or "no filter",
        lambda p: f"trim {_text(p.preparation.trim_ms)} ms",
        lambda p: f"{_text(p.preparation.window_ms)} ms",
    ]
    # What a network or an added preset brings of its own does not set it apart from the grid.
    grid, unadded = [p for p in pipelines if p.in_grid], [p for p in pipelines if not p.beside]
    if len({p.preparation.normalize for p in unadded}) > 1:
        aspects.append(lambda p: f"normalize {_text(p.preparation.normalize)}")
    if len({p.scale for p in grid}) > 1:
        aspects.append(lambda p: f"scale {p.scale}")
    framings = {(p.preparation.window_ms, p.preparation.stride_ms) for p in pipelines}
    if len(framings) > len(dict(framings)):
        aspects.append(lambda p: f"stride {_text(p.preparation.stride_ms)} ms")
    aspects.append(_cap)
    # An added preset may have the same parts as a pipeline of the grid.
    twins = {(p.features, p.classifier) for p in unadded} & {
        (p.features, p.classifier) for p in pipelines if p.beside
    }
    if len({p.preparation.augment for p in unadded}) > 1:
        aspects.append(lambda p: f"augment {'+'.join(p.preparation.augment) or 'none'}")
    aspects += [
        lambda p: "as the preset" if twins and p.beside else "as ticked",
        lambda p: BASELINES.get(p.preparation.adapt, p.preparation.adapt),
        _vote,
        _rejection,
        lambda p: f"seed {p.seed}",
    ]
    varied = [aspect for aspect in aspects if len(set(map(aspect, pipelines))) > 1]
    chains_vary = len({p.transforms for p in grid}) > 1
    return [
        Name(
            row=" > ".join(
                ["+".join(map(label, p.features)), *map(label, p.transforms if chains_vary else ())]
            ),
            column=label(p.classifier),
            variant=", ".join(aspect(p) for aspect in varied),
        )
        for p in pipelines
    ]


def _cap(pipeline: Pipeline) -> str:
    return f"{pipeline.preparation.max_train_windows or 'all'} training windows"


def _vote(pipeline: Pipeline) -> str:
    windows = pipeline.decision.vote if pipeline.decision else 1
    return f"vote of {windows}" if windows > 1 else "no vote"


def _rejection(pipeline: Pipeline) -> str:
    least = pipeline.decision.reject_below if pipeline.decision else 0
    return f"reject below {_text(least)}" if least else "no rejection"


def parts_in(summaries: Iterable[Mapping[str, Any]]) -> list[Part]:
    """The registered parts that these pipelines' summaries name, in the registries' order."""
    named = {
        name
        for one in summaries
        for name in (
            *one["filters"],
            *one["feature"].split("+"),
            *one["transforms"],
            one["classifier"],
        )
    }
    return [part for registry in REGISTRIES.values() for part in registry if part.name in named]


def _step_labeller(pipelines: Sequence[Pipeline]) -> Callable[[Step], str]:
    uses: dict[tuple[str, str], set[Step]] = defaultdict(set)
    for pipeline in pipelines:
        for step in (*pipeline.preparation.filters, *pipeline.steps):
            uses[step.key, step.name].add(step)
    labels = {}
    for steps in uses.values():
        values = {step: dict(step.part.validate({})) | dict(step.changed) for step in steps}
        names = next(iter(values.values()))
        varied = [name for name in names if len({given[name] for given in values.values()}) > 1]
        for step in steps:
            shown = ", ".join(f"{name}={_text(values[step][name])}" for name in varied)
            labels[step] = f"{step.name}({shown})" if shown else step.name
    return labels.__getitem__


def _text(value: Any) -> str:
    if isinstance(value, Tune):
        return "tuned " + "|".join(map(_text, value.values))
    return "default" if value is None else str(written(value))


def as_text(value: Any, between: str = "|") -> str:
    """A value of a spec's key, such as `WA(threshold=0.05)`. `between` parts a list's items."""
    if isinstance(value, list):
        return between.join(map(as_text, value))
    if isinstance(value, dict):
        return ", ".join(
            f"{key}({as_text(inner)})" if isinstance(inner, dict) else f"{key}={as_text(inner)}"
            for key, inner in sorted(value.items())
        )
    return str(value)
