"""The import guide's fields: what they start as, and the layout that they amount to.

Choices are the form's values by field name. They are laid over a start, which is the proposal
or a whole layout. The layout's own validation checks them.
"""

from typing import Any, get_args

from django.http import QueryDict

from myobench.datasets.models import DatasetVersion
from myocore.common.errors import InputError
from myocore.recordings.dataset import KINDS
from myocore.recordings.layout import Layout, Onset, Timed
from myocore.recordings.proposals import Proposal, layout_from
from myocore.recordings.proposals.choices import PartRole
from myocore.recordings.readers.table import ReadOptions

Choices = dict[str, Any]
Start = Proposal | Layout

PART_ROLES = {role: role.capitalize() for role in get_args(PartRole)} | {
    "exercise": "Part of the gesture",
    "none": "Not used",
}
COLUMN_ROLES = {
    "EMG": "EMG channel",
    "FMG": "FMG channel",
    "other": "Other channel",
    "gesture": "Gesture label",
    "repetition": "Repetition",
    "subject": "Subject",
    "session": "Session",
    "condition": "Condition",
    "exercise": "Part of the gesture",
    "time": "Time",
    "ignore": "Not used",
}
READING = ("signal", *ReadOptions.model_fields)
TYPED = ("subject", "session")
_SEGMENTS: dict[str, type[Onset | Timed]] = {"onset": Onset, "timed": Timed}


def posted(data: QueryDict) -> Choices:
    """A group of ticks is sent with an empty value, so that it is there when none is ticked."""
    choices: Choices = {}
    for key in data.keys() - {"csrfmiddlewaretoken", "stage", "without_faulty"}:
        values = [value.replace("\0", "") for value in data.getlist(key)]
        ticks = key in ("ignore", "leave_out") or key.startswith("only-")
        choices[key.replace("\0", "")] = [*filter(None, values)] if ticks else values[-1].strip()
    return choices


def reading(choices: Choices) -> Layout:
    """The settings that a proposal depends on."""
    read = {key: choices[key] for key in ReadOptions.model_fields if choices.get(key)}
    return Layout.parse({"signal": choices.get("signal") or None, "read": read or None})


def given_by_files(start: Start, group: str) -> bool:
    if isinstance(start, Layout):
        return bool(set(start.origins(group)) - {group})
    roles = {part.role for part in start.parts} | {column.role for column in start.columns}
    return group in roles


def suggested(start: Start, base: DatasetVersion | None) -> Choices:
    """The fields before anyone has changed them. `base` is the version that is added to."""
    if base and isinstance(start, Proposal):
        start = _like(base, start)
    segment = start.segment.to_dict() if start.segment else {}
    numbers = Onset().to_dict() | {"start_ms": 0, "rest_ms": 0} | segment
    choices: Choices = {key: _number(numbers[key]) for key in numbers.keys() - {"kind", "gestures"}}
    choices |= {
        "segment": segment.get("kind", ""),
        "gestures": ", ".join(segment.get("gestures", ())),
        "rate_hz": _number(start.rate_hz) if start.rate_hz else "",
        "geometry": start.geometry or (base.geometry if base else ""),
        "ignore": list(start.ignore_gestures or ()),
        "leave_out": list(start.leave_out or ()),
    }
    for group in TYPED:
        choices[group] = _sole(base, start, group) if base else getattr(start, group) or ""
    if isinstance(start, Proposal):
        choices["use_annotations"] = "on" * start.use_annotations
        for place, part in enumerate(start.parts):
            choices |= {f"part-{place}": part.role, f"only-{place}": part.only}
            choices[f"part-{place}-name"] = part.condition
        for column in start.columns:
            role = column.kind if column.role == "channel" else column.role
            choices[f"column-{column.number}"] = role
            choices[f"column-{column.number}-name"] = column.condition
    return choices


def _number(value: float) -> str:
    return f"{value:.12g}"


def _sole(base: DatasetVersion, start: Start, group: str) -> str:
    """A dataset's only subject, or the only session of all its subjects, is likely to stay so."""
    labels = getattr(base, f"{group}s")
    other = TYPED[group == "subject"]
    likely = group == "subject" or given_by_files(start, other)
    return labels[0] if len(labels) == 1 and likely else ""


def _like(base: DatasetVersion, proposal: Proposal) -> Proposal:
    """What was settled for the dataset's earlier files goes before a new guess."""
    earlier, like = Layout.parse(base.layout), proposal.model_copy(deep=True)
    like.rate_hz = earlier.rate_hz or (None if like.file_rate_hz else base.rate_hz)
    like.ignore_gestures = earlier.ignore_gestures or []
    kinds = {channel["name"]: channel["kind"] for channel in base.channels}
    if kinds.keys() <= {column.name for column in like.columns}:
        like.segment = earlier.segment
        labels = {wanted: group for group, wanted in earlier.label_columns.items()}
        labels |= dict.fromkeys(earlier.part_columns, "exercise")
        for place, column in enumerate(like.columns):
            label = labels.get(column.name) or labels.get(column.number)
            unused = "time" if column.role == "time" else "ignore"
            role = "channel" if column.name in kinds else label or unused
            changes = {"role": role, "kind": kinds.get(column.name, column.kind)}
            if role in earlier.condition_names and column.name not in kinds:
                changes |= {"role": "condition", "condition": role}
            like.columns[place] = column.model_copy(update=changes)
    return like


def chosen_layout(start: Start, choices: Choices, base: DatasetVersion | None) -> Layout:
    keys = {
        "rate_hz": choices["rate_hz"] or None,
        "geometry": choices["geometry"] or None,
        "ignore_gestures": choices["ignore"] or None,
        "leave_out": choices["leave_out"] or None,
        "segment": _segment(choices),
    }
    if isinstance(start, Proposal):
        start = _with_roles(start, choices)
    keys |= {g: None if given_by_files(start, g) else choices[g] or None for g in TYPED}
    if isinstance(start, Layout):
        layout = Layout.parse(start.to_dict() | keys)
    else:
        if keys["segment"] and any(c.role in ("gesture", "repetition") for c in start.columns):
            raise InputError(
                "A column already marks the trials in these files. To find them another way, "
                "set the gesture and repetition columns to “Not used”.",
                "segment",
            )
        keys |= {"ignore_gestures": choices["ignore"], "leave_out": choices["leave_out"]}
        layout = layout_from(Proposal.parse(start.to_dict() | keys))
        _check_complete(start, layout)
    for group in TYPED:
        if base and not layout.origins(group):
            raise InputError(f"Type the {group} that these files belong to.", group)
    return layout


def _segment(choices: Choices) -> dict[str, Any] | None:
    if (model := _SEGMENTS.get(choices["segment"])) is None:
        return None
    keys = {key: choices[key] for key in model.model_fields if choices.get(key)}
    if model is Timed and "trial_ms" not in keys:
        raise InputError("Type how long a trial lasts.", "segment")
    if "gestures" in keys:
        keys["gestures"] = [name.strip() for name in keys["gestures"].split(",") if name.strip()]
    return keys | {"kind": choices["segment"]}


def _with_roles(proposal: Proposal, choices: Choices) -> Proposal:
    keys = proposal.to_dict()
    keys["use_annotations"] = bool(choices["use_annotations"])
    for place, part in enumerate(keys["parts"]):
        part |= {"role": choices[f"part-{place}"], "only": choices[f"only-{place}"]}
        part["condition"] = choices[f"part-{place}-name"]
    for column in keys["columns"]:
        role = choices[f"column-{column['number']}"]
        column |= {"role": "channel", "kind": role} if role in KINDS else {"role": role}
        column["condition"] = choices[f"column-{column['number']}-name"]
    return Proposal.parse(keys)


def _check_complete(proposal: Proposal, layout: Layout) -> None:
    if not (layout.rate_hz or proposal.file_rate_hz):
        raise InputError("The files do not state their sampling rate. Type it in.", "rate_hz")
    if not layout.origins("gesture"):
        raise InputError(
            "Nothing gives the gesture yet. Choose which part of the name or which column holds "
            "it, or list the gestures of a timed protocol.",
            "parts",
        )
