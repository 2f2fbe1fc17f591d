"""Planning: a spec and a dataset become work units, or a refusal. No signal is read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from math import ceil
from statistics import median_low

from myocore.common.errors import InputError
from myocore.common.machine import worker_memory
from myocore.common.ordering import distinct
from myocore.common.wording import byte_size, count, duration
from myocore.evaluation.costs import PROCESS_BYTES, Cost, Shape, cost
from myocore.evaluation.protocols import Fold, make_folds, select_trials
from myocore.evaluation.scoring.confusion import REJECTED
from myocore.evaluation.units import Unit
from myocore.pipelines.adaptation.methods import ROTATE
from myocore.pipelines.adaptation.rotation import check_ring
from myocore.pipelines.framing import Framing
from myocore.pipelines.naming import Name, name_pipelines
from myocore.pipelines.pipeline import Pipeline
from myocore.pipelines.spec import Spec
from myocore.recordings.dataset import Dataset, Trial

UNIT_SECONDS = 3.0
MAX_SCORES = 500_000
MAX_FITS = 5_000_000
MAX_FIT_SECONDS = 3 * 3600


@dataclass
class Plan:
    spec: Spec
    pipelines: list[Pipeline]
    names: list[Name]
    units: list[Unit] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    fits: int = 0
    """Classifier fits, those of tuning included."""
    memory: float = 0.0
    """The most bytes that a worker is expected to need."""

    @property
    def seconds(self) -> float:
        """Estimated CPU time."""
        return sum(unit.seconds for unit in self.units)

    @property
    def subjects(self) -> list[str]:
        return distinct(unit.fold.subject for unit in self.units)

    def folds(self) -> Counter[tuple[int, str]]:
        """How many folds each pipeline, by position, has for each subject."""
        return Counter((p, unit.fold.subject) for unit in self.units for p in unit.pipelines)


def plan(dataset: Dataset, spec: Spec) -> Plan:
    """Raises InputError, with the way out, for an experiment that cannot run on this data."""
    pipelines = spec.pipelines()
    made = Plan(spec, pipelines, name_pipelines(pipelines))
    trials = select_trials(dataset.trials, spec.select)
    if spec.reject_below and any(trial.gesture == REJECTED for trial in trials):
        raise InputError(
            f"A gesture is labelled '{REJECTED}', which marks rejections. Leave it out.", "select"
        )
    scores = 0
    for preparation, group in groupby(enumerate(pipelines), lambda pair: pair[1].preparation):
        members = dict(group)
        framing = Framing.of(preparation, dataset)
        folds, warnings = make_folds(_long_enough(trials, framing, made.warnings), spec.protocol)
        made.warnings += warnings
        if preparation.adapts(ROTATE):
            chosen = [dataset.channels[column] for column in framing.columns]
            made.warnings += check_ring(chosen, dataset.channels)
        scores += len(folds) * len(members)
        if not made.units:
            _refuse_size(len(folds) * len(pipelines), MAX_SCORES, "fold scores")
        _refuse_size(scores, MAX_SCORES, "fold scores")
        _add_units(made, members, framing, [f.given_to(preparation.adapt) for f in folds])
    _refuse_memory(made)
    made.warnings = list(dict.fromkeys(made.warnings))
    return made


def _add_units(
    made: Plan, members: dict[int, Pipeline], framing: Framing, folds: Sequence[Fold]
) -> None:
    tuned = any(pipeline.is_tuned for pipeline in members.values())
    known: dict[Shape, dict[int, Cost]] = {}
    for fold in folds:
        if (shape := Shape.of(fold, framing, tuned)) not in known:
            known[shape] = _costs(members, framing, shape)
            for position, one in known[shape].items():
                made.warnings += one.warnings
                made.memory = max(made.memory, one.memory)
                _refuse_time(made, position, one)
        made.fits += sum(one.fits for one in known[shape].values())
        _refuse_size(made.fits, MAX_FITS, "fits")
        for positions, seconds in _pack(members, known[shape]):
            share = {position: members[position] for position in positions}
            made.units.append(Unit(fold, framing, share, made.spec.seed, seconds))


def _costs(members: dict[int, Pipeline], framing: Framing, shape: Shape) -> dict[int, Cost]:
    """Pipelines that differ only in vote and rejection stand together, and the first one fits."""
    costs = {}
    for fitted, variants in groupby(members, lambda position: members[position].undecided):
        first, *others = variants
        costs[first] = one = cost(fitted, framing, shape)
        deciding = replace(one, own=0.001 + 2e-7 * shape.test * shape.gestures, fits=0)
        costs |= dict.fromkeys(others, deciding)
    return costs


def _pack(
    members: dict[int, Pipeline], costs: dict[int, Cost]
) -> Iterator[tuple[list[int], float]]:
    """Units of a few seconds. One is never ended where that would repeat much shared work."""
    positions: list[int] = []
    done: set[object] = set()
    seconds = 0.0
    for position, one in costs.items():
        repeated = sum(spent for key, spent in one.shared.items() if key in done)
        # A chain is fitted once for all its classifiers, however long they take.
        same_chain = members[position].transforms and done.issuperset(one.shared)
        if seconds > max(UNIT_SECONDS, 10 * repeated) and one.fits and not same_chain:
            yield positions, seconds
            positions, done, seconds, repeated = [], set(), 0.0, 0.0
        positions.append(position)
        seconds += one.own + sum(one.shared.values()) - repeated
        done.update(one.shared)
    yield positions, seconds


def _long_enough(trials: list[Trial], framing: Framing, warnings: list[str]) -> list[Trial]:
    kept = [trial for trial in trials if framing.windows(trial)]
    preparation = framing.preparation
    asked = f"a window of {preparation.window_ms:g} ms"
    if preparation.trim_ms:
        asked += f" and a trim of {preparation.trim_ms:g} ms at each end"
    if len({trial.gesture for trial in kept}) < 2:
        raise _too_short(trials, framing, asked, "All but one gesture's" if kept else "All")
    if short := [trial for trial in trials if not framing.windows(trial)]:
        warnings.append(
            f"{count(len(short), 'trial')} of {len(trials):,} left out, being too short for "
            f"{asked}: {'for example ' if short[1:] else ''}{short[0]}."
        )
    return kept


def _too_short(trials: list[Trial], framing: Framing, asked: str, which: str) -> InputError:
    lengths = [trial.samples * 1000 / framing.rates[0] for trial in trials]
    usual, preparation = median_low(lengths), framing.preparation
    trim = preparation.trim_ms if 4 * preparation.trim_ms <= usual else 0
    fix = {"trim_ms": trim} if trim != preparation.trim_ms else {}
    if preparation.window_ms > usual - 2 * trim:
        shorter = max(min(250, (usual - 2 * trim) // 2), framing.milliseconds(1))
        fix["window_ms"] = shorter
        fix |= {"stride_ms": shorter} if preparation.stride_ms != preparation.window_ms else {}
    way = " and ".join(f"a {key[:-3]} of {value:g} ms" for key, value in fix.items())
    return InputError(
        f"{which} trials are too short for {asked}: the longest lasts {max(lengths):,.0f} ms and "
        f"a typical one {usual:,.0f} ms. Use {way or 'a shorter window'}.",
        "window_ms",
        fix,
    )


def _refuse_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            f"This experiment has {size:,} {what} or more, and the limit is {limit:,}. "
            "Choose fewer alternatives, or split it into several experiments."
        )


def _refuse_time(made: Plan, position: int, one: Cost) -> None:
    seconds = one.own + sum(one.shared.values())
    if seconds > MAX_FIT_SECONDS:
        raise _thin_out(
            made,
            f"One fold of {made.names[position]} would take about {duration(seconds)}, and the "
            f"limit is {duration(MAX_FIT_SECONDS)}.",
            seconds / MAX_FIT_SECONDS,
        )


def _refuse_memory(made: Plan) -> None:
    if made.memory > (limit := worker_memory()):
        raise _thin_out(
            made,
            f"A worker would need about {byte_size(made.memory)} of memory, and has "
            f"{byte_size(limit)}.",
            (made.memory - PROCESS_BYTES) / max(limit - PROCESS_BYTES, 1),
        )


def _thin_out(made: Plan, cause: str, excess: float) -> InputError:
    stride = ceil(1.5 * excess * min(p.preparation.stride_ms for p in made.pipelines))
    return InputError(
        f"{cause} Use fewer windows, with a stride of {stride} ms, or fewer channels or features.",
        "stride_ms",
        {"stride_ms": stride},
    )
