"""What readers call a verified entry, and what it is made of. Both follow from its settings."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.settings import MODEL_KEYS, as_text, default_settings
from myocore.evaluation.benchmarks.terms import Terms
from myocore.parts.registry import REGISTRIES
from myocore.pipelines.adaptation.methods import BASELINES
from myocore.pipelines.presets import preset
from myocore.pipelines.spec import Spec

_TITLES = {"recommended": "Recommended", "robust": "Robust"}
"""The presets that are one pipeline, by name."""
_ABSENT = "It comes from a plug-in that this server no longer has."
_NOT_DETAILS = {*MODEL_KEYS, *Terms.model_fields}


@dataclass(frozen=True)
class EntryPart:
    kind: str
    name: str
    description: str


def entry_title(settings: Mapping[str, Any]) -> str:
    """'Recommended' or 'MAV + WL with LDA', and in brackets whatever else was changed."""
    steps = {key: _steps(settings, key) for key in MODEL_KEYS}
    if name := preset_of(settings):
        title, usual = _TITLES[name], _preset_settings(name)
        details = [
            as_text(step)
            for key in MODEL_KEYS
            for step, theirs in zip(steps[key], _steps(usual, key), strict=True)
            if step != theirs
        ]
    else:
        features = " + ".join(map(as_text, steps["features"]))
        chain = " → ".join(map(as_text, steps["transforms"] + steps["classifiers"]))
        title, usual, details = f"{features} with {chain}", default_settings(), []
    details += _changes(settings, usual)
    return f"{title} ({'; '.join(details)})" if details else title


def preset_of(settings: Mapping[str, Any]) -> str:
    """The titled preset that has the same features, transforms and classifier, or ''."""
    return _presets_by_model().get(_model(settings), "")


def entry_parts(settings: Mapping[str, Any]) -> list[EntryPart]:
    """In the order in which a signal passes through them."""
    return [
        EntryPart(registry.kind, name, _description(key, name))
        for key, registry in REGISTRIES.items()
        for name in dict.fromkeys(map(_name, _steps(settings, key)))
    ]


def glossary(parts: Iterable[EntryPart]) -> list[EntryPart]:
    """Each part once, by kind and name."""
    kinds = [registry.kind for registry in REGISTRIES.values()]
    return sorted(set(parts), key=lambda part: (kinds.index(part.kind), part.name))


def _description(key: str, name: str) -> str:
    try:
        return _known_description(key, name)
    except InputError:
        return _ABSENT


@cache
def _known_description(key: str, name: str) -> str:
    return REGISTRIES[key][name].description


def _steps(settings: Mapping[str, Any], key: str) -> list[Any]:
    """Each is a name, or a name with its parameters."""
    own = settings[key] if key == "filters" else settings[key][0]
    if isinstance(own, str):
        return own.split("+")
    return own if isinstance(own, list) else [own]


def _name(step: Any) -> str:
    return step if isinstance(step, str) else next(iter(step))


def _model(settings: Mapping[str, Any]) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(map(_name, _steps(settings, key))) for key in MODEL_KEYS)


@cache
def _preset_settings(name: str) -> dict[str, Any]:
    spec = Spec.parse(preset(name).spec)
    return spec.pipelines()[0].written() | {"seed": spec.seed}


@cache
def _presets_by_model() -> dict[tuple[tuple[str, ...], ...], str]:
    return {_model(_preset_settings(name)): name for name in _TITLES}


def _changes(settings: Mapping[str, Any], usual: Mapping[str, Any]) -> Iterator[str]:
    for key in sorted((settings.keys() | usual.keys()) - _NOT_DETAILS):
        if (value := settings.get(key)) != usual.get(key):
            yield _change(key, value)


def _change(key: str, value: Any) -> str:
    text = as_text(value, ", ")
    match key:
        case "filters":
            return as_text(value, " → ")
        case "scale":
            return "unscaled" if value == "none" else f"{text} scaling"
        case "normalize" if isinstance(value, list):
            return f"normalised from {as_text(value, ' to ')}"
        case "normalize":
            return "not normalised" if value == "none" else f"normalised by {text}"
        case "augment":
            return f"augmented by {as_text(value, ' and ')}" if value else "no augmentation"
        case "adapt":
            return BASELINES.get(text, f"adapted by {text}")
        case "vote":
            return f"vote of {text}"
        case "reject_below":
            return f"rejects below {text}"
        case "max_train_windows":
            return f"at most {text} training windows"
    return f"{key} {text}"
