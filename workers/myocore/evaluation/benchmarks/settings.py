"""A verified entry's settings, and the name and spec that follow from them."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from myocore.evaluation.benchmarks.terms import ANY_MODEL, Terms
from myocore.pipelines.naming import Name, as_text
from myocore.pipelines.spec import Spec
from myocore.recordings.dataset import Dataset

MODEL_KEYS = ("features", "transforms", "classifiers")
_IDLE = (("vote", 1), ("reject_below", 0))


def entry_settings(written: Mapping[str, Any], seed: int, dataset: Dataset) -> dict[str, Any]:
    """A pipeline's keys, spelled one way. Channels go by number: names come from a lab's files."""
    channels = written["channels"]
    numbers = {channel.name: number for number, channel in enumerate(dataset.channels, 1)}
    kept = {key: value for key, value in written.items() if (key, value) not in _IDLE}
    return {"seed": seed} | kept | {"channels": [numbers.get(one, one) for one in channels]}


def joined_spec(terms: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The spec of one entry under these terms, in the order in which its keys apply."""
    channels = settings.get("channels")
    select = terms["select"] | ({"channels": channels} if channels else {})
    keys = {**settings, **terms, "select": select}
    return {key: keys[key] for key in Spec.model_fields if keys.get(key, {}) != {}}


def entry_name(settings: Mapping[str, Any]) -> Name:
    """Entries come from many experiments, so a name holds all that is not a default."""
    features, chain, classifier = (settings[key][0] for key in MODEL_KEYS)
    others = [
        as_text(value, " > ") if key == "filters" else f"{key} {as_text(value, ', ')}"
        for key, value in sorted(settings.items())
        if key not in (*MODEL_KEYS, *Terms.model_fields) and value != default_settings().get(key)
    ]
    row = " > ".join([as_text(features, "+"), *map(as_text, chain)])
    return Name(row, as_text(classifier), "; ".join(others))


@cache
def default_settings() -> dict[str, Any]:
    spec = Spec.parse({"window_ms": 1} | ANY_MODEL)
    return spec.pipelines()[0].written() | {"seed": spec.seed}
