"""What the experiment form shows for a draft. Its parts all come from the registries."""

from itertools import groupby
from typing import Any

from django.http import QueryDict

from myobench.datasets.models import DatasetVersion
from myocore.parts.registry import REGISTRIES, Part
from myocore.pipelines.adaptation.methods import METHODS
from myocore.pipelines.presets import OURS, presets
from myocore.recordings.dataset import KINDS
from myoui.formatting import PROTOCOLS
from myoui.forms.design import choices, design_context
from myoui.forms.draft import (
    DECISIONS,
    NO_FILTER,
    NO_TRANSFORM,
    SELECTIONS,
    UNLABELLED,
    WINDOWS,
    boxes,
    channel_sets,
    typed,
)

_NORMALIZATIONS = {
    "peak": "Divide by the peak",
    "[-1, 1]": "−1 to 1",
    "[0, 1]": "0 to 1",
    "[-2, 2]": "−2 to 2",
    "none": "None",
}
_AUGMENTATIONS = {
    "none": "None",
    "turn": "Turns of the ring",
    "gain": "Changes of gain",
    "turn+gain": "Both",
}
_SCALES = {"standard": "Standardise", "minmax": "0 to 1", "none": "None"}


def sensor_kinds(version: DatasetVersion) -> list[str]:
    return [kind for kind in KINDS if any(c["kind"] == kind for c in version.channels)]


def form_context(draft: QueryDict, version: DatasetVersion) -> dict[str, Any]:
    names = {"gestures": version.dataset.gesture_names}
    listed = version.subjects, version.chronology.order, version.gestures
    kinds = sensor_kinds(version)
    channels: dict[str, str] = {kind: f"All {kind}" for kind in kinds if kinds[1:]}
    channels |= {channel["name"]: channel["name"] for channel in version.channels}
    return {
        "values": {
            key: draft.get(key, "")
            for key in (*WINDOWS, *DECISIONS, "calibrate", "seed", "name", "preset")
        },
        "presets": sorted(presets().values(), key=lambda one: not one.name.startswith(OURS)),
        "preset": presets().get(str(draft.get("preset"))),
        "also": choices({name: presets()[name].title for name in OURS}, draft.getlist("also")),
        "protocols": choices(PROTOCOLS, draft.getlist("protocol")),
        "design": (design := design_context(draft, version)),
        "adapt": choices(METHODS, draft.getlist("adapt")),
        "unlabelled": UNLABELLED in draft,
        "augment": choices(_AUGMENTATIONS, draft.getlist("augment")),
        "select": {
            key: choices(
                {label: names.get(key, {}).get(label, label) for label in labels},
                draft.getlist(key),
            )
            for key, labels in zip(SELECTIONS, listed, strict=True)
        },
        "channel_sets": [choices(channels, chosen) for chosen in [*channel_sets(draft), []]],
        "kinds": kinds,
        "narrowed": any(map(draft.get, SELECTIONS)) or channel_sets(draft) or design["narrowed"],
        "normalize": choices(_NORMALIZATIONS, draft.getlist("normalize")),
        "scale": choices(_SCALES, draft.getlist("scale")),
        "no_filter": NO_FILTER in draft,
        "no_transform": NO_TRANSFORM in draft,
        **{key: _parts(draft, key) for key in REGISTRIES},
    }


def _parts(draft: QueryDict, key: str) -> dict[str, Any]:
    registry = {part.name: part for part in REGISTRIES[key]}
    groups = []
    for title, parts in groupby(registry.values(), lambda part: part.group):
        own = [_box(draft, f"{key}.{part.name}.0", part) for part in parts]
        groups.append({"title": title, "boxes": own, "chosen": any(box["chosen"] for box in own)})
    rows = []
    for row, names in boxes(draft, key).items():
        if row not in registry:
            known = [name for name in names if draft[name] in registry]
            last = max(int(name.rpartition(".")[2]) for name in names)
            own = [_box(draft, name, registry[str(draft[name])]) for name in known]
            rows.append({"boxes": own, "next": f"{key}.{row}.{last + 1}"})
    fresh = next(str(n) for n in range(len(draft) + 1) if str(n) not in boxes(draft, key))
    return {"key": key, "groups": groups, "rows": rows, "next": f"{key}.{fresh}.0"}


def _box(draft: QueryDict, name: str, part: Part) -> dict[str, Any]:
    schemas = part.parameters.model_json_schema()["properties"]
    parameters = [
        {
            "label": parameter,
            "name": f"{name}.{parameter}",
            "value": draft.get(f"{name}.{parameter}", ""),
            "default": "automatic" if field.default is None else typed(field.default),
            "hint": ". ".join(filter(None, [field.description, _options(schemas[parameter])])),
        }
        for parameter, field in part.parameters.model_fields.items()
    ]
    return {
        "name": name,
        "part": part,
        "chosen": bool(draft.get(name)),
        "parameters": parameters,
        "changed": any(parameter["value"] for parameter in parameters),
        "tune": f"{name}.tune" in draft,
    }


def _options(schema: dict[str, Any]) -> str:
    if "enum" in schema:
        return "One of " + ", ".join(map(typed, schema["enum"]))
    if "enum" in schema.get("items", {}):
        return "A list in brackets, from " + ", ".join(map(typed, schema["items"]["enum"]))
    return " ".join(filter(None, map(_options, schema.get("anyOf", []))))
