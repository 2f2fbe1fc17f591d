"""The registries of filters, features, transforms and classifiers.

A part is one decorated function. Its keyword-only arguments are its typed parameters and the
first line of its docstring describes it. Spec validation, the experiment form, the API and the
reference page are all derived from that. Every module of a registry's package is found by itself,
and is imported by the web process too, so heavy libraries are imported inside the functions.
Plug-ins add their parts in the same way.
"""

import importlib
import inspect
import pkgutil
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError, create_model

from myocore.common.documents import Document, explain
from myocore.common.errors import InputError, unknown
from myocore.common.machine import has_torch
from myocore.parts.plugins import Plugin, failures, is_loaded, load_installed, origin_of
from myocore.parts.windows import Array, Batches

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Size:
    """What a part will be given in one fold, as the planner foresees it."""

    rate_hz: float
    channels: int
    samples: int
    """In a window. For a filter, in all the fold's trials."""
    windows: int = 0
    """For a feature, all the fold's windows. Otherwise the training windows."""
    columns: int = 0
    gestures: int = 0
    subjects: int = 1
    """Whose windows are trained on. The gestures of several people overlap far more than one's."""
    raw_emg: bool = False
    """For a feature: every channel is of kind EMG, and no filter has made an amplitude of it."""

    @property
    def values(self) -> int:
        return self.windows * self.channels * self.samples


Estimate = Callable[[Size, Any], float]
FilterStream = Callable[[Array], Array]
"""Takes each next chunk of samples by channels, and gives the samples that it has ready. One that
holds samples back has a `finish()`, which gives those."""

_NO_TORCH = (
    "needs PyTorch, which is not installed. Install it with `./run deep`, or with "
    '`pip install ".[deep]"` in MyoBench\'s folder.'
)


@dataclass(frozen=True, kw_only=True)
class Part:
    """A registered definition. The hooks get a Size and the validated parameters."""

    kind: str
    name: str
    function: Callable[..., Any]
    group: str = ""
    """The heading that it is listed under."""
    aliases: tuple[str, ...] = ()
    min_samples: int = 1
    """The shortest window that a feature is defined on."""
    width: Callable[[Size, Any], int] | None = None
    """Columns out. By default one per channel for a feature, and unchanged for a transform."""
    seconds: Estimate | None = None
    """Rough CPU time for one fold. It sizes work units and gives the time estimate."""
    predict_seconds: Estimate | None = None
    """The same for one test window, of a classifier that is slow to predict."""
    memory: Estimate | None = None
    """Bytes needed beyond a few copies of the table, where that can be large."""
    check: Callable[[Size, Any], Iterable[str]] | None = None
    """Runs before any work is queued. Gives warnings, or raises InputError to refuse."""
    rate: Estimate | None = None
    """The sampling rate after a filter that changes it."""
    probabilities: bool = True
    """Whether a classifier gives them. Rejection needs them."""
    learn: Callable[[Batches], object] | None = None
    """Of a feature that is fitted: gets the training windows. The feature finds the result in
    `Windows.learned`."""
    uses_span: bool = False
    """Whether a feature is given `Windows.span`, which can differ from fold to fold."""
    families: Callable[[int], Mapping[str, str]] | None = None
    """Of a feature that is a bank: from a window's samples to the family of each column's label."""
    centres: bool = False
    """Whether a filter removes a constant offset."""
    rectifies: bool = False
    """Whether a filter turns a signal into its amplitude."""
    selects: bool = False
    """Whether a transform keeps some columns as they are, which its `get_support` names."""
    explains_trees: bool = False
    """Whether a classifier has `shap_values`, `rounds_` and `staged_predict_proba`."""
    raw: bool = False
    """Whether a classifier takes windows by channels by samples, in place of features. Its `fit`
    may take `groups`, each window's trial, and `calibration`, the windows to fine-tune on."""
    stream: Callable[[float, Any], FilterStream] | None = None
    """Of a filter that can run live: from the rate and the parameters to one that keeps state."""
    needs_torch: bool = False
    plugin: Plugin | None = None
    """Where it comes from, if it is not MyoBench's own."""

    @property
    def unavailable(self) -> str:
        """Why it cannot be fitted here, if it cannot."""
        return f"{self.name} {_NO_TORCH}" if self.needs_torch and not has_torch() else ""

    @property
    def fold_independent(self) -> bool:
        """Whether a feature takes nothing from the training trials but their normalisation."""
        return not (self.learn or self.uses_span)

    @property
    def description(self) -> str:
        return (inspect.getdoc(self.function) or "").split("\n")[0]

    @cached_property
    def parameters(self) -> type[BaseModel]:
        typed: dict[str, Any] = {
            name: _parameter(self.name, argument)
            for name, argument in inspect.signature(self.function, eval_str=True).parameters.items()
            if argument.kind is argument.KEYWORD_ONLY
        }
        return create_model(self.name, __base__=Document, **typed)

    def validate(self, given: Mapping[str, Any]) -> Any:
        """All the parameters, as attributes, with defaults for those not given."""
        known = self.parameters.model_fields
        for key in given.keys() - known.keys():
            raise unknown(f"{self.name} parameter", key, known)
        try:
            return self.parameters.model_validate(given)
        except ValidationError as error:
            raise InputError(f"{self.name}: {explain(error, self.parameters)}") from None


def _parameter(part: str, argument: inspect.Parameter) -> tuple[Any, Any]:
    """Its type and its default. With no annotation, it has the default's type."""
    if (default := argument.default) is argument.empty:
        raise InputError(f"The parameter '{argument.name}' of {part} needs a default value.")
    if argument.annotation is not argument.empty:
        return argument.annotation, default
    if isinstance(default, list | tuple):
        return tuple[Any, ...], tuple(default)
    return Any if default is None else type(default), default


class Registry:
    def __init__(self, kind: str, package: str) -> None:
        self.kind = kind
        self._package = package
        self._added: list[Part] = []
        self._plugged: dict[str, Part] = {}

    def add(self, name: str, **traits: Any) -> Callable[[Function], Function]:
        """Register the decorated function. `traits` are the fields of Part."""
        module = inspect.currentframe().f_back.f_globals.get("__name__", "")  # type: ignore[union-attr]
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise InputError(
                f'{name!r:.60} cannot name a {self.kind}. Write, for example, add("MY-PART"): up '
                "to 40 letters, digits, dashes and underscores, with a letter first."
            )
        for trait in traits.keys() - set(_TRAITS):
            raise unknown("trait", trait, _TRAITS)

        def register(function: Function) -> Function:
            part = Part(kind=self.kind, name=name, function=function, **traits)
            if module.startswith(self._package):
                self._added.append(part)
            else:
                self._plug(replace(part, group=part.group or PLUGGED, plugin=origin_of(module)))
            return function

        return register

    def _plug(self, part: Part) -> None:
        assert part.plugin
        part.validate({})
        for name in (part.name, *part.aliases):
            if other := self._own.get(name) or self._offered().get(name):
                owner = other.plugin
                # A notebook's cell may be run again.
                if not (owner and owner.in_script and part.plugin.in_script):
                    whose = f"the plug-in {owner.name}" if owner else "MyoBench"
                    raise InputError(f"{whose} has a {self.kind} {name} already. Rename this one.")
        self._plugged |= dict.fromkeys((part.name, *part.aliases), part)

    def _offered(self) -> dict[str, Part]:
        return {
            n: part for n, part in self._plugged.items() if part.plugin and is_loaded(part.plugin)
        }

    @cached_property
    def _own(self) -> dict[str, Part]:
        package = importlib.import_module(self._package)
        for module in pkgutil.iter_modules(package.__path__):
            importlib.import_module(f"{self._package}.{module.name}")
        by_name: dict[str, Part] = {}
        for part in sorted(self._added, key=lambda part: part.function.__module__):
            for name in (part.name, *part.aliases):
                if by_name.setdefault(name, part) is not part:
                    raise RuntimeError(f"Two {self.kind}s are registered as {name}")
        return by_name

    def _by_name(self) -> dict[str, Part]:
        load_installed()
        return self._own | self._offered()

    def __getitem__(self, name: str) -> Part:
        if found := self._own.get(name) or self._by_name().get(name):
            return found
        error = unknown(self.kind, name, self._by_name(), self.kind + "s")
        raise InputError(" ".join([str(error), *failures()]), error.field)

    def __iter__(self) -> Iterator[Part]:
        """The contract's own parts first, then the other groups."""
        parts = [part for name, part in self._by_name().items() if name == part.name]
        return iter(sorted(parts, key=lambda part: (part.group != CLASSIC, part.group)))


_TRAITS = [
    one.name for one in fields(Part) if one.name not in ("kind", "name", "function", "plugin")
]
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")

PLUGGED = "Plug-ins"
CLASSIC = "Classic"

FILTERS = Registry("filter", "myocore.parts.filters")
"""`function(signal, rate_hz, **parameters)` gives a new array of samples by channels."""

FEATURES = Registry("feature", "myocore.parts.features")
"""`function(windows: Windows, **parameters)` gives an array of windows by channels, or Columns."""

TRANSFORMS = Registry("transform", "myocore.parts.transforms")
"""`function(seed, **parameters)` gives an unfitted scikit-learn transformer."""

CLASSIFIERS = Registry("classifier", "myocore.parts.classifiers")
"""`function(seed, **parameters)` gives an unfitted scikit-learn classifier."""

REGISTRIES = {
    "filters": FILTERS,
    "features": FEATURES,
    "transforms": TRANSFORMS,
    "classifiers": CLASSIFIERS,
}
