"""The import guide: choices on one side, and what they would import on the other."""

from itertools import groupby, permutations, product
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from myobench.datasets.importing import start_import
from myobench.datasets.models import DatasetVersion, Import, Upload
from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.recordings.dataset import ASPECTS
from myocore.recordings.importing import Preview
from myocore.recordings.importing.file_heads import spread
from myocore.recordings.layout import Layout
from myocore.recordings.proposals import Proposal
from myoui.figures.signals import LANES, signal_figure
from myoui.forms.choices import COLUMN_ROLES, PART_ROLES, READING, TYPED, given_by_files, posted
from myoui.forms.guide import Guide
from myoui.views.access import editable, signed_in

_MOST_FILES, _MOST_ROWS, _MOST_LABELS = 1000, 100, 120
_AXES = [
    *permutations(("trials", "samples", "channels")),
    *permutations(("gestures", "samples", "channels")),
    *permutations(("gestures", "trials", "samples", "channels")),
]
_READ_CHOICES = {
    "delimiter": ("Columns are separated by", ["comma", "semicolon", "tab", "space", "pipe"]),
    "decimal": ("Decimal mark", ["point", "comma"]),
    "encoding": ("Encoding", ["utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "cp932", "gbk"]),
    "header": ("There is a row of headings", ["yes", "no"]),
    "transpose": ("Each row is a channel", ["yes", "no"]),
    "axes": ("Order of an array's axes", [", ".join(order) for order in _AXES]),
}
_PROPOSAL_FIELDS = {
    **dict.fromkeys(("path", "parts"), "parts"),
    **dict.fromkeys(("columns", "channels", "kinds", *(f"{g}_from" for g in ASPECTS)), "columns"),
    "conditions_from": "columns",
    "gesture_parts": "columns",
    "conditions": "parts",
    **dict.fromkeys(("signal", "read"), "read"),
}


def page(request: HttpRequest, pk: UUID) -> HttpResponse:
    guide = Guide(editable(request, Upload, pk))
    if "layout" in request.POST:
        return _with_yaml(request, guide, request.POST["layout"])
    submitted = request.method == "POST" and guide.choose(posted(request.POST))
    guide.work_out()
    if "without_faulty" in request.POST:
        guide.leave_out_faulty()
    if submitted and guide.layout and not guide.error:
        try:
            return redirect(_start(request, guide, guide.layout))
        except InputError as error:
            guide.error = error
    return _whole(request, guide)


def _with_yaml(request: HttpRequest, guide: Guide, text: str) -> HttpResponse:
    try:
        layout = guide.use_yaml(text)
        return redirect(guide.upload if "try" in request.POST else _start(request, guide, layout))
    except InputError as error:
        guide.work_out()
        return _whole(request, guide, yaml=text, yaml_error=str(error))


def _start(request: HttpRequest, guide: Guide, layout: Layout) -> Import:
    return start_import(guide.upload, layout, guide.name, signed_in(request), guide.upload.dataset)


def _whole(request: HttpRequest, guide: Guide, **more: str) -> HttpResponse:
    context = _context(guide) | {"last_import": guide.upload.imports.last()} | more
    return render(request, "datasets/guide.html", context)


@require_POST
def update(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The parts of the form that follow from its fields, or all of it if the fields change."""
    guide = Guide(editable(request, Upload, pk))
    same = guide.choose(posted(request.POST))
    guide.work_out()
    swap = "parts" if same and request.POST.get("stage") == guide.stage else "form"
    return render(request, "datasets/guide/form.html", _context(guide) | {"swap": swap})


def _context(guide: Guide) -> dict[str, Any]:
    start, choices = guide.start, guide.choices
    proposal = start if isinstance(start, Proposal) else None
    context = {
        "guide": guide,
        "upload": guide.upload,
        "choices": choices,
        "proposal": proposal,
        "errors": _errors(guide),
        "yaml": guide.layout.to_yaml() if guide.layout else "",
        "reading": [(key, *field, choices.get(key)) for key, field in _READ_CHOICES.items()],
        "reading_set": any(choices.get(key) for key in READING),
    }
    if start:
        seen = [*proposal.gestures, *proposal.annotations] if proposal else []
        labels = guide.preview.gestures if guide.preview else seen
        context["labels"] = distinct([*labels[:_MOST_LABELS], *choices["ignore"]])
        context["typed"] = [
            (group, choices[group], guide.base and getattr(guide.base, f"{group}s"))
            for group in TYPED
            if proposal or not given_by_files(start, group)
        ]
    if proposal:
        context |= _roles(proposal, choices)
    if guide.preview:
        context |= _result(guide.preview, guide.base)
    return context


def _errors(guide: Guide) -> dict[str, str]:
    """The error, under the name of the place on the page where it belongs."""
    if guide.error is None:
        return {}
    field = guide.error.field
    places = {key: key for key in ("rate_hz", "geometry", "segment", "ignore_gestures", *TYPED)}
    if isinstance(guide.start, Proposal):
        places |= _PROPOSAL_FIELDS
    place = places.get(field, "other") if guide.start else "other"
    return {place: str(guide.error), "place": place}


def _roles(proposal: Proposal, choices: dict[str, Any]) -> dict[str, Any]:
    parts = [
        {"n": n, "part": part, "role": choices[f"part-{n}"], "only": choices[f"only-{n}"]}
        | {"condition": choices[f"part-{n}-name"]}
        for n, part in enumerate(proposal.parts)
    ]
    levels = groupby(zip(proposal.parts, parts, strict=True), lambda pair: pair[0].level)
    names = proposal.example.split("/")
    names = [*proposal.example_levels[:-1], names[-1]] if proposal.example_levels else names
    return {
        "levels": [(names[level], [shown for _, shown in pairs]) for level, pairs in levels],
        "columns": [
            (one, choices[f"column-{one.number}"], choices[f"column-{one.number}-name"])
            for one in proposal.columns
        ],
        "part_roles": PART_ROLES,
        "column_roles": COLUMN_ROLES,
    }


def _result(preview: Preview, base: DatasetVersion | None) -> dict[str, Any]:
    plot, gestures = preview.plot, preview.gestures[:_MOST_LABELS]
    order = distinct([*preview.gestures, *(base.gestures if base else ())])
    return {
        "preview": preview,
        "gestures": gestures,
        "counts": [
            (subject, [preview.counts[subject].get(gesture, 0) for gesture in gestures])
            for subject in preview.subjects[:_MOST_ROWS]
        ],
        "files": distinct([plot.file, *spread(preview.files)[:_MOST_FILES]]),
        "figure": signal_figure(
            plot.envelope, preview.channels, plot.trials, preview.rate_hz, {g: g for g in order}
        ),
        "lanes": LANES,
        "unmatched": spread(preview.unmatched)[:_MOST_ROWS],
        "other_warnings": preview.warnings[bool(preview.unmatched) :],
        "joins_sessions": base and _only_known_sessions(preview, base),
    }


def _only_known_sessions(preview: Preview, base: DatasetVersion) -> bool:
    known = set(base.recordings.values_list("session__subject__label", "session__label"))
    pairs = product(preview.subjects, preview.sessions)
    return bool(preview.trials) and all(pair in known for pair in pairs)
