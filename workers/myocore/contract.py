"""The contract that every part keeps. The tests hold ours to it, and `check-plugin` anyone's."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.evaluation.running import reason
from myocore.parts.registry import Part, Size
from myocore.parts.steps import Step, read_step
from myocore.parts.windows import Array, Columns, Windows
from myocore.pipelines.extraction import extract
from myocore.pipelines.guarding import Guarded, guarded_filter
from myocore.pipelines.notes import noting
from myocore.trained.training import refuse_unsavable

RATE_HZ = 1000.0


def faults(part: Part) -> list[str]:
    """A sentence for each way in which the part, with its defaults, breaks the contract."""
    found: dict[str, str] = {}
    for case, check in _checks(part, read_step(f"{part.kind}s", part.name)[0]):
        try:
            with noting(part.name), np.errstate(all="ignore"):
                check()
        except (Exception, SystemExit) as error:
            found.setdefault(reason(error), case)
    return [f"{case}: {fault}" for fault, case in found.items()]


def _checks(part: Part, step: Step) -> Iterator[tuple[str, Callable[[], None]]]:
    yield "Its definition", partial(_described, part)
    if part.kind == "feature":
        for samples in (1, 2, 3, 5, 8, 31, 60, 1000):
            yield f"Windows of length {samples}", partial(_finite_feature, step, samples)
        yield "A batch", partial(_windows_apart, step)
        yield "The span", partial(_span_declared, step)
    elif part.kind == "filter":
        for samples in (1, 2, 10, 500):
            yield f"A signal of length {samples}", partial(_finite_filter, step, samples)
        yield "A stream", partial(_streams, step)
    else:
        for name, (x, y) in _tables().items():
            yield name, partial(_estimator, step, x, y, name == _ORDINARY)
    if part.kind != "filter":
        yield "A model file", partial(refuse_unsavable, step, 3, max(60, part.min_samples))


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise InputError(otherwise)


def _noise(*shape: int) -> Array:
    return np.random.default_rng(0).normal(size=shape) * 0.3


def _accepts(step: Step, size: Size) -> bool:
    """Whether the planner lets the part run on this. A refusal must be an InputError."""
    try:
        list(step.part.check(size, step.parameters) or () if step.part.check else ())
    except InputError:
        return False
    return size.samples >= step.part.min_samples


def _described(part: Part) -> None:
    text = part.description
    _require(
        5 < len(text) <= 100 and text.endswith(".") and part.group,
        "Its docstring must begin with a sentence of up to 100 characters, which the form shows.",
    )
    defaults = part.validate({})
    _require(
        part.validate(defaults.model_dump(mode="json")) == defaults,
        "Its defaults must be valid values that a spec can write.",
    )
    hash(tuple(dict(defaults).items()))


def _columns(step: Step, x: Array, span: tuple[float, float] = (-1.0, 1.0)) -> Columns:
    names, learned = tuple(f"ch{at + 1}" for at in range(x.shape[1])), None
    # Ours also work unfitted.
    if step.plugin and step.part.learn:
        learned = step.part.learn(lambda: [Windows(_noise(50, *x.shape[1:]), RATE_HZ, names)])
    return extract(step, Windows(x, RATE_HZ, names, span, learned))


def _finite_feature(step: Step, samples: int) -> None:
    """Flat, rectified and rounded windows are among them."""
    if not _accepts(step, size := Size(RATE_HZ, 2, samples, 6)):
        return _require(samples < 1000, "It refuses ordinary windows.")
    x = _noise(6, 2, samples)
    x[0], x[1], x[2, 0], x[3], x[4] = 0, 0.1, 0, np.abs(x[3]), np.round(x[4])
    try:
        columns = _columns(step, given := x.copy())
    except InputError as error:
        hint = " Some of them are flat. `min_samples` keeps a feature from windows that are short."
        raise InputError(str(error).partition(" Normalise")[0] + hint) from None
    width = step.part.width(size, step.parameters) if step.part.width else 2
    if step.plugin and not step.part.width:
        width = len(columns.names)
    _require(
        columns.values.shape == (6, width), f"`width` says {width}, which is not what it gives."
    )
    _require(len(set(columns.names)) == width, "Each of its columns needs a name of its own.")
    _require(np.array_equal(given, x), "It changes the windows that it is given.")


def _windows_apart(step: Step) -> None:
    x = _noise(4, 3, max(200, step.part.min_samples)) * np.array([1, 5, 0, 0.01])[:, None, None]
    alone = np.vstack([_columns(step, one[None]).values for one in x])
    together = _columns(step, x).values
    # Columns that folds share come from other batches, and must not move our scores by a bit.
    exact = not (step.part.learn or step.plugin)
    _require(
        np.array_equal(together, alone) if exact else np.allclose(together, alone, 1e-9, 1e-12),
        "A window's values must be the same alone and among other windows, every time.",
    )


def _span_declared(step: Step) -> None:
    x = _noise(2, 3, max(200, step.part.min_samples))
    wide, narrow = (_columns(step, x, span).values for span in ((-1.0, 1.0), (0.0, 0.1)))
    _require(
        np.array_equal(wide, narrow) != step.part.uses_span,
        "`uses_span` must be set exactly if its values depend on the span.",
    )


def _finite_filter(step: Step, samples: int) -> None:
    signal = np.column_stack([_noise(samples), np.zeros(samples), np.full(samples, 3.0)])
    whole = guarded_filter(step, signal, RATE_HZ)
    step(given := signal.copy(), RATE_HZ)
    # A plug-in is given a copy, and may well mix channels, as a common average does.
    if not step.plugin:
        _require(np.array_equal(given, signal), "It changes the signal that it is given.")
        alone = step(signal[:, :1], RATE_HZ)
        _require(np.allclose(alone, whole[:, :1], 1e-7, 1e-12), "It mixes channels.")


def _streams(step: Step) -> None:
    if not step.part.stream:
        return _require(step.plugin, "It has no `stream`.")
    signal, run = _noise(500, 3) + 2, step.part.stream(RATE_HZ, step.parameters)
    pieces = [run(chunk.copy()) for chunk in np.split(signal, [1, 2, 9, 100, 101, 350])]
    found = np.concatenate([*pieces, *([run.finish()] if hasattr(run, "finish") else [])])
    whole = step(signal, RATE_HZ)
    _require(
        found.shape == whole.shape and np.allclose(found, whole, 1e-9, 1e-12),
        "Its `stream` must give, chunk by chunk, what it gives for the whole signal.",
    )


_ORDINARY = "An ordinary table"


def _tables() -> dict[str, tuple[Array, np.ndarray]]:
    y = np.repeat([0, 1, 2], 12)
    x = _noise(36, 6) + y[:, None] * np.array([1, -1, 0.5, 0, 0, 0])
    awkward = np.column_stack([x[:, :2], x[:, 0], np.zeros(36), np.full(36, 0.1), y == 1])
    return {
        _ORDINARY: (x, y),
        "Flat and repeated columns": (awkward, y),
        "More columns than rows": (np.hstack([x, _noise(36, 40)])[::3], y[::3]),
        "One column": (x[:, :1], y),
    }


def _estimator(step: Step, x: Array, y: np.ndarray, ordinary: bool) -> None:
    part = step.part
    if not _accepts(step, Size(RATE_HZ, 2, 50, len(x), x.shape[1], 3)):
        return _require(not ordinary, "It refuses this.")
    fresh = x[::2] + _noise(*x[::2].shape) / 10
    first, second = (Guarded.of(step, step(7), 1).fit(x, y) for _ in range(2))

    def answer(estimator: Any, rows: Array) -> Array:
        if part.kind == "transform":
            return estimator.transform(rows)
        said = estimator.predict(rows)
        if not (part.plugin and hasattr(estimator, "predict_proba")):
            return said
        return np.column_stack([said, np.nan_to_num(estimator.predict_proba(rows))])

    _require(
        np.isfinite(together := answer(first, fresh)).all(), "It gives numbers that are not finite."
    )
    _require(
        np.array_equal(together, answer(second, fresh)),
        "Two fits with one seed differ. Hand the seed on, as in random_state=seed.",
    )
    alone = np.concatenate([answer(first, row[None]) for row in fresh[:3]])
    _require(
        np.allclose(alone, together[:3], 1e-6, 1e-8),
        "A window's answer must be the same alone and among other windows.",
    )
    trait, sign = (
        ("selects", "get_support")
        if part.kind == "transform"
        else ("probabilities", "predict_proba")
    )
    has = hasattr(first, sign)
    _require(
        has == getattr(part, trait),
        f"Register it with {trait}={has}: it has {'a' if has else 'no'} `{sign}`.",
    )
