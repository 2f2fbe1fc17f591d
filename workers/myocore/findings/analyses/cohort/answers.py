"""The subjects' answers to one question, and means with intervals over them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from statistics import fmean
from typing import Any

from myocore.common.wording import count, listing
from myocore.evaluation.scoring.metrics import Bounds
from myocore.findings.statistics.intervals import interval

Result = dict[str, Any]

SHARE: Bounds = (0.0, 1.0)
DIFFERENCE: Bounds = (-1.0, 1.0)
SIZE: Bounds = (0.0, inf)


def estimate(values: Iterable[float | None], bounds: Bounds = SHARE) -> Result:
    """Of one value a subject. A subject without one has None, and is not counted."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    return {
        "mean": fmean(known) if known else None,
        "interval": interval(known, bounds),
        "subjects": len(known),
        "values": listed,
    }


def _ends(found: Result) -> Sequence[float]:
    """Subjects who all have the same value give an interval of no width, which says nothing."""
    ends = found["interval"]
    return ends if ends and ends[1] - ends[0] > 1e-9 else ()


def in_percent(found: Result) -> str:
    """'71.0% (95% CI 65.2% to 76.8%)'."""
    ends = " to ".join(f"{end:.1%}" for end in _ends(found))
    return f"{found['mean']:.1%}" + f" (95% CI {ends})" * bool(ends)


def in_points(found: Result) -> str:
    """'4.0 points (95% CI −1.2 to 9.2)'."""
    ends = " to ".join(f"{100 * end:z.1f}" for end in _ends(found))
    words = f"{100 * found['mean']:z.1f} points" + f" (95% CI {ends})" * bool(ends)
    return words.replace("-", "−")


def above_zero(found: Result) -> int:
    """The number of subjects whose difference is more than a rounding error."""
    return sum(value is not None and value > 1e-9 for value in found["values"])


def named(subjects: Sequence[str]) -> str:
    return f"{'Subjects' if subjects[1:] else 'Subject'} {listing(subjects, 12)}"


@dataclass(frozen=True)
class Answers:
    by_subject: Mapping[str, Result]

    @property
    def results(self) -> list[Result]:
        return list(self.by_subject.values())

    @property
    def over(self) -> str:
        """How a summary begins."""
        return f"Across {count(len(self.by_subject), 'subject')}"

    def so_many(self, number: int) -> str:
        """'4 of 6 subjects'."""
        return f"{number} of {count(len(self.by_subject), 'subject')}"

    def mean(self, value: Callable[[Result], float | None], bounds: Bounds = SHARE) -> Result:
        return estimate(map(value, self.results), bounds)

    def answer(self, summary: str, *notes: str) -> Result:
        """The keys that every result has. A note that only some subjects have names them."""
        subjects = list(self.by_subject)
        whose: dict[str, list[str]] = {}
        for subject, result in self.by_subject.items():
            for note in result["notes"]:
                whose.setdefault(note, []).append(subject)
        shared = [note for note, own in whose.items() if own == subjects]
        others = [f"{named(own)}: {note}" for note, own in whose.items() if own != subjects]
        folds = [fold for result in self.results for fold in result["folds"]]
        in_all = f", with {count(len(folds), 'fold')} in all" * bool(folds)
        return {
            "summary": summary,
            "covers": f"{named(subjects)}{in_all}.",
            "subjects": subjects,
            "folds": list(dict.fromkeys(folds)),
            "notes": [*notes, *shared, *others],
        }


def by_key(own: Sequence[Mapping[Any, float | None]], bounds: Bounds = SHARE) -> dict[Any, Result]:
    """An estimate for each key that any subject has, over the subjects who have it."""
    keys = dict.fromkeys(key for one in own for key in one)
    return {key: estimate((one.get(key) for one in own), bounds) for key in keys}
