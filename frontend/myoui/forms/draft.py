"""The experiment form's fields, to and from a spec.

A part in the form is a ticked box named `KEY.ROW.PLACE`, as in `features.MAV.0` or
`transforms.2.1`. A row is one alternative, and its places are the parts that it joins or chains.
A row named after a part is that part's own box in the list. Parameters are `KEY.ROW.PLACE.NAME`.
A text field takes one value, or several to compare or tune.
"""

import json
import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from django.http import QueryDict

from myocore.common.documents import load_yaml
from myocore.common.errors import InputError
from myocore.parts.registry import REGISTRIES
from myocore.parts.steps import spelt_out, swept, written
from myocore.pipelines.adaptation.methods import RECENTRE, read_adaptation
from myocore.pipelines.design import CALIBRATING
from myocore.pipelines.presets import preset
from myocore.pipelines.spec import Spec, read_augment
from myoui.forms.design import further_selection, protocol_keys, put_design

NO_FILTER, NO_TRANSFORM, UNLABELLED = "no_filter", "no_transform", "unlabelled"
WINDOWS = ("window_ms", "stride_ms", "trim_ms", "max_train_windows")
DECISIONS = ("reject_below", "vote")
SELECTIONS = ("subjects", "sessions", "gestures")
_METHOD = {*WINDOWS, *DECISIONS, NO_FILTER, NO_TRANSFORM} - {"trim_ms"}
_METHOD |= {"preset", "also", "normalize", "scale", "augment"}
_BOX = re.compile(r"(\w+)\.([^.]+)\.([0-9]{1,4})")
_DECIMAL_COMMA = re.compile(r"(?<![\d.])0,\d|\d,0\d")


def typed(value: Any) -> str:
    """A value as it is typed in a field."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(typed, value))}]"
    return value if isinstance(value, str) else json.dumps(written(value))


def _several(value: Any) -> str:
    values = value["tune"] if isinstance(value, dict) and "tune" in value else swept(value)
    return "" if value is None else ", ".join(map(typed, values))


def _values(text: str, key: str) -> list[Any]:
    with suppress(InputError):
        if not _DECIMAL_COMMA.search(text) and isinstance(values := load_yaml(f"[{text}]"), list):
            return values
    raise InputError(
        f"'{text:.80}' cannot be read. Write numbers with a decimal point and no thousands mark, "
        "and put a comma and a space between several.",
        key,
    )


def _one_or(word: str, values: list[Any]) -> Any:
    return {word: values} if len(values) > 1 else values[0] if values else None


def _field(draft: QueryDict, name: str, key: str) -> Any:
    return _one_or("sweep", _values(str(draft.get(name, "")), key))


def boxes(draft: QueryDict, key: str) -> dict[str, list[str]]:
    """The names of the ticked boxes under a spec key, by row."""
    rows = defaultdict(list)
    for name, part in draft.items():
        if part and (found := _BOX.fullmatch(name)) and found[1] == key:
            rows[found[2]].append(name)
    return rows


def channel_sets(draft: QueryDict) -> list[list[str]]:
    return [chosen for name, chosen in draft.lists() if name.startswith("channels.")]


def comparing_kinds(draft: QueryDict, kinds: list[str]) -> QueryDict:
    """The draft with a set of channels for each kind of sensor, and one for all of them."""
    changed = draft.copy()
    for name in (name for name in draft if name.startswith("channels.")):
        del changed[name]
    for number, chosen in enumerate([*([kind] for kind in kinds), kinds]):
        changed.setlist(f"channels.{number}", chosen)
    return changed


def with_preset(draft: QueryDict, name: str, channels: list[str]) -> QueryDict:
    """The draft's test, which is its protocol, trials, trim and seed, with a preset's method."""

    def of_method(key: str) -> bool:
        return key in _METHOD or key.partition(".")[0] in REGISTRIES

    own, changed = from_spec(Spec.parse({"preset": name}), channels), draft.copy()
    for key in filter(of_method, draft):
        del changed[key]
    for key in filter(of_method, own):
        changed.setlist(key, own.getlist(key))
    if "adapt" in preset(name).spec:
        changed.setlist("adapt", own.getlist("adapt"))
    return changed


def to_spec(draft: QueryDict) -> Spec:
    rows = {
        key: [[_entry(draft, key, box) for box in row] for row in boxes(draft, key).values()]
        for key in REGISTRIES
    }
    kind = draft.get("protocol")
    select: dict[str, Any] = {key: draft.getlist(key) or None for key in SELECTIONS}
    select |= further_selection(draft)
    keys = {key: _field(draft, key, key) for key in (*WINDOWS, *DECISIONS)}
    calibrate = (kind in CALIBRATING and _field(draft, "calibrate", "protocol")) or None
    unlabelled = bool(calibrate) and UNLABELLED in draft
    if calibrate and not (unlabelled or draft.getlist("adapt")):
        raise InputError("Tick one at least.", "adapt")
    for key in ("normalize", "scale"):
        if not (chosen := _values(", ".join(draft.getlist(key)), key)):
            raise InputError("Tick one at least.", key)
        keys[key] = _one_or("sweep", chosen)
    if keys["window_ms"] is None:
        raise InputError("Give the length of a window.", "window_ms")
    return Spec.parse(
        keys
        | {
            "preset": draft.get("preset") or None,
            "protocol": protocol_keys(draft, kind)
            | {"calibrate": calibrate, "labelled": not unlabelled},
            "adapt": draft.getlist("adapt") if calibrate and not unlabelled else None,
            "augment": _augment(draft),
            "select": select | {"channels": _one_or("sweep", channel_sets(draft))},
            "trim_ms": keys["trim_ms"] or 0,
            "filters": _one_or("sweep", [[]] * (NO_FILTER in draft) + rows["filters"]) or [],
            "features": [_joined(row) for row in rows["features"]],
            "transforms": [[]] * (NO_TRANSFORM in draft) + rows["transforms"] or [[]],
            "classifiers": [entry for row in rows["classifiers"] for entry in row],
            "also": draft.getlist("also") or None,
            "seed": _field(draft, "seed", "seed") or 0,
        }
    )


def _augment(draft: QueryDict) -> Any:
    chosen = [[] if one == "none" else one.split("+") for one in draft.getlist("augment")]
    return _one_or("sweep", chosen) or None


def _entry(draft: QueryDict, key: str, box: str) -> Any:
    name, given = str(draft[box]), {}
    for parameter in REGISTRIES[key][name].parameters.model_fields:
        if values := _values(str(draft.get(f"{box}.{parameter}", "")), key):
            given[parameter] = _one_or("tune" if f"{box}.tune" in draft else "sweep", values)
    return {name: given} if given else name


def _joined(row: list[Any]) -> Any:
    if all(isinstance(entry, str) for entry in row):
        return "+".join(row)
    return row[0] if len(row) == 1 else row


def from_spec(spec: Spec, channels: list[str]) -> QueryDict:
    """`channels` are the dataset's names, in place of the numbers that a spec may use."""
    draft = QueryDict(mutable=True)
    draft.update(
        {"preset": spec.preset or "", "protocol": spec.protocol.kind, "seed": _several(spec.seed)}
    )
    put_design(draft, spec.protocol, spec.select)
    draft.setlist("also", spec.also or [])
    draft["calibrate"] = _several(spec.protocol.calibrate)
    if unlabelled := spec.protocol.labelled is False:
        draft[UNLABELLED] = "on"
    adapt = spec.adapt if spec.adapt and not unlabelled else [RECENTRE]
    draft.setlist("adapt", list(map(read_adaptation, adapt)))
    draft.setlist("augment", ["+".join(read_augment(one)) or "none" for one in swept(spec.augment)])
    for key in SELECTIONS:
        draft.setlist(key, getattr(spec.select, key) or [])
    named: dict[str | int, str] = dict(enumerate(channels, 1))
    sets = swept(spec.select.channels)
    for number, chosen in enumerate(sets):
        entries = chosen or (channels if sets[1:] else [])
        if entries := entries if isinstance(entries, list) else [entries]:
            draft.setlist(f"channels.{number}", [str(named.get(one, one)) for one in entries])
    for key in (*WINDOWS, *DECISIONS):
        draft[key] = _several(getattr(spec, key))
    for key in ("normalize", "scale"):
        draft.setlist(key, [typed(value or "none") for value in swept(getattr(spec, key))])
    chains = spec.filter_chains
    for key in REGISTRIES:
        for number, entry in enumerate(chains if key == "filters" else getattr(spec, key)):
            _put_row(draft, key, str(number), spelt_out(key, entry))
    if [] in chains and chains[1:]:
        draft[NO_FILTER] = "on"
    return draft


def _put_row(draft: QueryDict, key: str, row: str, parts: list[tuple[str, dict[str, Any]]]) -> None:
    if key == "transforms" and not parts:
        draft[NO_TRANSFORM] = "on"
    if key in ("features", "classifiers") and len(parts) == 1:
        row = row if f"{key}.{parts[0][0]}.0" in draft else parts[0][0]
    for place, (name, given) in enumerate(parts):
        draft[box := f"{key}.{row}.{place}"] = name
        if tuned := any(isinstance(value, dict) and "tune" in value for value in given.values()):
            draft[f"{box}.tune"] = "on"
        for parameter, value in given.items():
            # The tick is for the whole part, so a sweep beside a tuned value has to say what it is.
            beside = tuned and isinstance(value, dict) and "sweep" in value
            text = _several(value)
            draft[f"{box}.{parameter}"] = f"{{sweep: [{text}]}}" if beside else text
