"""Defining an experiment."""

from contextlib import suppress
from typing import Any
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from myobench.datasets.models import Dataset, DatasetVersion
from myobench.experiments.advice import before_running, remedy_for
from myobench.experiments.models import Experiment, Pipeline
from myobench.experiments.results import pipeline_spec
from myobench.experiments.services import copys_name, plan_experiment, start_experiment
from myocore.common.documents import dump_yaml, load_yaml
from myocore.common.errors import InputError
from myocore.common.machine import cores
from myocore.evaluation.benchmarks.terms import ANY_MODEL
from myocore.evaluation.plan import Plan
from myocore.evaluation.protocols.session_order import STATE_IT
from myocore.parts.registry import CLASSIC, CLASSIFIERS, FEATURES
from myocore.pipelines.presets import OURS, preset
from myocore.pipelines.remedies import REMEDIES
from myocore.pipelines.spec import Spec
from myocore.pipelines.suggestion import suited
from myoui.forms.draft import comparing_kinds, from_spec, to_spec, with_preset
from myoui.forms.experiment import form_context, sensor_kinds
from myoui.views.access import editable, signed_in

_SOURCE = ("copy", "pipeline")
_FIELDS = (*Spec.model_fields, "yaml")
_TEST = ("protocol", "adapt", "select", "trim_ms", "window_ms", "stride_ms", "seed")
"""What a preset keeps of a copy, so that both are tested on the same windows."""


def _version(request: HttpRequest, pk: UUID, number: int) -> DatasetVersion:
    return get_object_or_404(editable(request, Dataset, pk).versions, number=number)


def edit(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    version, refusal = _version(request, pk, number), None
    draft: QueryDict = request.POST
    channels = [channel["name"] for channel in version.channels]
    name = str(draft.get("name", "")).replace("\0", "").strip()[:200]
    try:
        if request.method != "POST":
            draft = from_spec(_starting_point(request, version), channels)
        elif "run" in draft or "run_yaml" in draft:
            spec = to_spec(draft) if "run" in draft else _typed_spec(draft)
            _answered(plan_experiment(version, spec))
            source, pipeline = _source(request, draft)
            name = name or (copys_name(source, version, spec, pipeline) if source else "")
            tags = (
                source.tags
                if source and source.version.dataset.lab_id == version.dataset.lab_id
                else []
            )
            return redirect(start_experiment(version, spec, name, signed_in(request), tags=tags))
        elif "use_preset" in draft:
            draft = with_preset(draft, str(draft["use_preset"]), channels)
        elif "load" in draft:
            draft = from_spec(_typed_spec(draft), channels)
        elif "compare_kinds" in draft:
            draft = comparing_kinds(draft, sensor_kinds(version))
        elif "fix" in draft:
            fixed = to_spec(draft).to_dict() | load_yaml(str(draft["fix"]))
            draft = from_spec(Spec.parse(fixed), channels)
    except InputError as error:
        if request.method != "POST":
            raise Http404(str(error)) from None
        refusal = error
    context = form_context(draft, version) | _outlook(draft, version, refusal)
    context["values"]["name"] = name
    context["source"] = {key: request.POST.get(key) or request.GET.get(key) for key in _SOURCE}
    context["typed_yaml"] = request.POST.get("yaml", "") if refusal else ""
    return render(request, "experiments/form.html", context)


@require_POST
def plan(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    """What the form would run, as it is being filled in."""
    outlook = _outlook(request.POST, _version(request, pk, number))
    return render(request, "experiments/outlook_update.html", outlook)


def _answered(planned: Plan) -> Plan:
    """A script is only warned of an order that had to be guessed. Here someone can be asked."""
    if planned.design.question:
        raise InputError(planned.design.question, "protocol")
    return planned


def _typed_spec(draft: QueryDict) -> Spec:
    try:
        return Spec.parse(draft.get("yaml", ""))
    except InputError as error:
        raise InputError(str(error), "yaml") from None


def _source(request: HttpRequest, given: QueryDict) -> tuple[Experiment | None, Pipeline | None]:
    """What the form was copied from, if that is still there."""
    try:
        original = Experiment.visible_to(request.user).get(pk=given.get("copy", ""))
        position = given.get("pipeline")
        return original, original.pipelines.get(position=int(position)) if position else None
    except (ValidationError, ValueError, ObjectDoesNotExist):
        return None, None


def _copied(request: HttpRequest) -> dict[str, Any]:
    original, pipeline = _source(request, request.GET)
    if not original:
        raise Http404
    return pipeline_spec(pipeline) if pipeline else original.spec


def _starting_point(request: HttpRequest, version: DatasetVersion) -> Spec:
    copied = _copied(request) if "copy" in request.GET else {}
    if name := request.GET.get("preset"):
        return Spec.parse({key: copied[key] for key in _TEST if key in copied} | {"preset": name})
    if copied:
        spec, name = Spec.parse(copied), request.GET.get("remedy")
        return Spec.parse(copied | remedy_for(name, version, spec)) if name in REMEDIES else spec
    grid: dict[str, Any] = {
        "window_ms": 250,
        "features": [part.name for part in FEATURES if part.group == CLASSIC],
        "classifiers": [part.name for part in CLASSIFIERS if part.group == CLASSIC],
    }
    # The form opens on something that this dataset can run, where a change or two gives that.
    for _ in range(3):
        try:
            plan_experiment(version, Spec.parse(grid))
        except InputError as error:
            grid |= error.fix
        else:
            break
    for name in OURS:
        with suppress(InputError):
            plan_experiment(version, Spec.parse(grid | ANY_MODEL | {"also": [name]}))
            grid["also"] = [*grid.get("also", []), name]
    return Spec.parse(grid)


def _presets_own_test(spec: Spec) -> dict[str, str] | None:
    """Where a preset was made for another protocol or trim than the form has, which it keeps."""
    if not spec.preset:
        return None
    own, phrases = Spec.parse({"preset": spec.preset}), []
    keys: dict[str, Any] = {}
    # A within-session protocol is what a preset has when it asks for none.
    if own.protocol.kind != "within-session" and (own.protocol.kind, own.protocol.calibrate) != (
        spec.protocol.kind,
        spec.protocol.calibrate,
    ):
        keys |= {"protocol": own.protocol.to_dict(), "adapt": own.adapt}
        phrases.append(
            f"the {own.protocol.kind} protocol" + " with calibration" * bool(own.protocol.calibrate)
        )
    if own.trim_ms and own.trim_ms != spec.trim_ms:
        keys["trim_ms"] = own.trim_ms
        phrases.append(f"a trim of {own.trim_ms} ms")
    return {"words": " and ".join(phrases), "fix": dump_yaml(keys)} if keys else None


def _suggested(planned: Plan) -> dict[str, str] | None:
    """Where one of our two pipelines is chosen, and the other suits the protocol better."""
    spec, better = planned.spec, suited(planned.spec.protocol)
    # Once they have self-trained, the two are about level.
    if spec.preset not in OURS or spec.preset == better or spec.protocol.labelled is False:
        return None
    model = {key: value for key, value in preset(better).spec.items() if key not in _TEST}
    return {"name": better, "fix": dump_yaml({"preset": better, "augment": None} | model)}


def _outlook(
    draft: QueryDict, version: DatasetVersion, refusal: InputError | None = None
) -> dict[str, Any]:
    found: dict[str, Any] = {"version": version, "errors": dict.fromkeys(_FIELDS, "")}
    try:
        found["spec"] = to_spec(draft)
        found["own_test"] = _presets_own_test(found["spec"])
        found["plan"] = planned = _answered(plan_experiment(version, found["spec"]))
        advice = before_running(version, planned)
        found["advice"] = [(one.warning, dump_yaml(one.fix).strip()) for one in advice]
        found["suggested"] = _suggested(planned)
        found["folds"] = len({(f.subject, f.name) for unit in planned.units for f in unit.folds})
        found["seconds"], found["cores"] = planned.seconds / cores(), cores()
        found["capped_seconds"] = planned.offer and planned.offer.seconds / cores()
    except InputError as error:
        refusal = refusal or error
    if refusal:
        found["refusal"], found["fix"] = refusal, refusal.fix and dump_yaml(refusal.fix).strip()
        found["asks_order"] = STATE_IT in str(refusal)
        found["errors"] |= {refusal.field: str(refusal)} if refusal.field in _FIELDS else {}
    return found
