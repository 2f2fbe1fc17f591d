"""A part with its parameters, and the ways in which a spec writes one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

from myocore.common.errors import InputError
from myocore.parts.registry import REGISTRIES, Part

MAX_ALTERNATIVES = 20_000
MAX_STEPS = 64


@dataclass(frozen=True)
class Tune:
    """Values to choose among inside each fold's training trials."""

    values: tuple[Any, ...]


@dataclass(frozen=True)
class Step:
    key: str
    """The spec key of its registry: 'features', 'classifiers', ..."""
    name: str
    changed: tuple[tuple[str, Any], ...] = ()
    """The parameters that differ from their defaults, so that equal steps compare equal."""
    plugin: str = ""
    """Its plug-in's name and version. After an edit it is another step, which no cache knows."""

    @property
    def part(self) -> Part:
        return REGISTRIES[self.key][self.name]

    @cached_property
    def parameters(self) -> Any:
        return self.part.validate(dict(self.changed))

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __call__(self, *arguments: Any) -> Any:
        if self.plugin:
            refuse_other_plugins({self.name: self.plugin}, {self.name: str(self.part.plugin)})
        return self.part.function(*arguments, **dict(self.parameters))

    @property
    def tuned(self) -> list[str]:
        return [name for name, value in self.changed if isinstance(value, Tune)]

    def candidates(self) -> list["Step"]:
        """A step for each combination of the tuned values; itself if there are none."""
        if not self.tuned:
            return [self]
        options = [
            [(name, one) for one in (value.values if isinstance(value, Tune) else [value])]
            for name, value in self.changed
        ]
        return [replace(self, changed=changed) for changed in combinations(options)]

    def written_parameters(self) -> dict[str, Any]:
        return {name: written(value) for name, value in self.changed}

    def written(self) -> Any:
        """The step as a spec writes it."""
        return {self.name: self.written_parameters()} if self.changed else self.name


def refuse_other_plugins(then: Mapping[str, str], now: Mapping[str, str]) -> None:
    """Both give each part's plug-in and its version."""
    for name in (name for name in then if then[name] != now.get(name)):
        raise InputError(
            f"The plug-in of {name} has changed since this was started: it was {then[name]}, and "
            f"is {now.get(name)} here. Run the experiment again. On a server, first restart all "
            "of its processes."
        )


def written(value: Any) -> Any:
    """A value as plain JSON."""
    if isinstance(value, Tune):
        return {"tune": written(value.values)}
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return [written(item) for item in value] if isinstance(value, tuple | list) else value


def combinations(options: Sequence[Sequence[Any]]) -> Iterable[tuple[Any, ...]]:
    if (total := prod(map(len, options))) > MAX_ALTERNATIVES:
        raise InputError(
            f"That makes {total:,} alternatives, and the limit is {MAX_ALTERNATIVES:,}. "
            "Sweep fewer values, or split the experiment."
        )
    return product(*options)


def swept(value: Any) -> list[Any]:
    """The values of `{sweep: [...]}`, or else the value alone."""
    return _listed(value, "sweep") or [value]


def _listed(value: Any, word: str) -> list[Any]:
    if not (isinstance(value, Mapping) and word in value):
        return []
    if len(value) > 1 or not isinstance(value[word], list) or not value[word]:
        raise InputError(f"Write {{{word}: [a, b, ...]}} with one value at least and no other key.")
    return value[word]


def read_step(key: str, entry: Any) -> list[Step]:
    """The alternatives of `NAME` or `{NAME: {parameter: value}}`: several if it sweeps."""
    name, given = _split(key, entry)
    part = REGISTRIES[key][name]
    options = [
        [(parameter, _checked(part, parameter, one)) for one in swept(value)]
        for parameter, value in sorted(given.items())
    ]
    defaults = dict(part.validate({}))
    plugin = str(part.plugin or "")
    return [
        Step(key, part.name, tuple(pair for pair in pairs if pair[1] != defaults[pair[0]]), plugin)
        for pairs in combinations(options)
    ]


def read_sequence(key: str, entries: Any) -> list[tuple[Step, ...]]:
    """The alternatives of a list of parts that work together, such as a chain of transforms."""
    entries = entries if isinstance(entries, list) else [entries]
    if len(entries) > MAX_STEPS:
        raise InputError(f"At most {MAX_STEPS} {key} can be put together.")
    return list(combinations([read_step(key, entry) for entry in entries]))


def read_joined(entry: Any) -> list[tuple[Step, ...]]:
    """The alternatives of `A+B`, `{A+B: {parameter: value}}` or `[A, {B: {...}}]`."""
    members = entry if isinstance(entry, list) else [entry]
    if not members:
        raise InputError("An empty list joins no features. Name one at least.")
    return read_sequence("features", [one for member in members for one in _unjoin(member)])


def spelt_out(key: str, entry: Any) -> list[tuple[str, dict[str, Any]]]:
    """The parts of a valid entry by their registered names, with their parameters as written."""
    members = entry if isinstance(entry, list) else [entry]
    if key == "features":
        members = [one for member in members for one in _unjoin(member)]
    pairs = (_split(key, member) for member in members)
    return [(REGISTRIES[key][name].name, given) for name, given in pairs]


def _unjoin(entry: Any) -> list[Any]:
    joined, given = _split("features", entry)
    parts = [REGISTRIES["features"][name.strip()] for name in joined.split("+")]
    if len(parts) == 1:
        return [{parts[0].name: given}]
    shares: list[dict[str, Any]] = [{} for _ in parts]
    for parameter, value in given.items():
        takers = [i for i, part in enumerate(parts) if parameter in part.parameters.model_fields]
        if len(takers) != 1:
            raise InputError(
                f"It is not clear which feature of {joined} takes '{parameter}'. "
                "Write them as a list, as in [MAV, {WA: {threshold: 0.05}}]."
            )
        shares[takers[0]][parameter] = value
    return [{part.name: share} for part, share in zip(parts, shares, strict=True)]


def _split(key: str, entry: Any) -> tuple[str, dict[str, Any]]:
    if isinstance(entry, str):
        return entry, {}
    if isinstance(entry, Mapping) and len(entry) == 1:
        ((name, given),) = entry.items()
        if isinstance(given or {}, Mapping):
            return str(name), {str(parameter): given[parameter] for parameter in given or {}}
    raise InputError(
        f"{entry!r:.80} is not a {REGISTRIES[key].kind}. "
        "Write NAME or {NAME: {parameter: value}}."
    )


def _checked(part: Part, parameter: str, value: Any) -> Any:
    if not (values := _listed(value, "tune")):
        return _value(part, parameter, value)
    if part.kind == "filter":
        raise InputError(f"{part.name}: a filter's parameters can be swept but not tuned.")
    return Tune(tuple(dict.fromkeys(_value(part, parameter, one) for one in values)))


def _value(part: Part, parameter: str, given: Any) -> Any:
    """Steps are compared and looked up by their values, which therefore cannot be lists."""

    def frozen(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return tuple(map(frozen, value))
        if value is None or isinstance(value, str | int | float):
            return value
        raise InputError(
            f"{part.name}: '{parameter}' must be a number, a word, true or false, or a list."
        )

    return frozen(getattr(part.validate({parameter: given}), parameter))
