"""Selection by four measures of relevance, each alone or combined."""

from typing import Annotated, Any

from pydantic import Field

from myocore.parts.registry import TRANSFORMS, Estimate, Size

Kept = Annotated[int, Field(ge=1, le=10**6, description="Columns that a ranker keeps")]
Neighbours = Annotated[int, Field(ge=1, le=1000, description="Nearest windows of each gesture")]
Correlation = Annotated[float, Field(ge=0, le=1)]

_ANCHORS = 500


def _mi_nanoseconds(size: Size, neighbours: int = 3) -> float:
    return 90 + 0.7 * neighbours * size.gestures


def _relieff_nanoseconds(size: Size, anchors: int = _ANCHORS) -> float:
    return 15 + 0.11 * min(anchors, size.windows)


def _traits(nanoseconds: Estimate) -> dict[str, Any]:
    """The hooks of a selector that spends this long on each cell of the table."""
    return {
        "group": "Ensemble selection",
        "selects": True,
        "width": lambda s, p: min(p.k, s.columns),
        "seconds": lambda s, p: 0.003 + 1e-9 * s.windows * s.columns * (18 + nanoseconds(s, p)),
        "memory": lambda s, _: 4 * s.windows * s.columns,
    }


def _ranker(measure: str, seed: int, **parameters: Any) -> Any:
    from myocore.parts.estimators.rankers import Ranker

    return Ranker(measure, random_state=seed, **parameters)


@TRANSFORMS.add("ANOVA", **_traits(lambda s, p: 0))
def anova(seed: int, *, k: Kept = 100) -> Any:
    """Keeps the k columns with the highest F statistic between gestures."""
    return _ranker("anova", seed, k=k)


@TRANSFORMS.add("CHI2", **_traits(lambda s, p: 0))
def chi_square(seed: int, *, k: Kept = 100) -> Any:
    """Keeps the k columns with the highest chi-square statistic, once mapped to 0 to 1."""
    return _ranker("chi2", seed, k=k)


@TRANSFORMS.add("MI", **_traits(lambda s, p: _mi_nanoseconds(s, p.neighbours)))
def mutual_information(seed: int, *, k: Kept = 100, neighbours: Neighbours = 3) -> Any:
    """Keeps the k columns that share the most information with the gesture."""
    return _ranker("mi", seed, k=k, neighbours=neighbours)


@TRANSFORMS.add("RELIEFF", **_traits(lambda s, p: _relieff_nanoseconds(s, p.anchors)))
def relieff(
    seed: int,
    *,
    k: Kept = 100,
    neighbours: Neighbours = 10,
    anchors: Annotated[int, Field(ge=1, description="Random windows to look around")] = _ANCHORS,
) -> Any:
    """Keeps the k columns that best part a window from its neighbours of other gestures."""
    return _ranker("relieff", seed, k=k, neighbours=neighbours, anchors=anchors)


@TRANSFORMS.add(
    "ENSEMBLE",
    **_traits(lambda s, p: _mi_nanoseconds(s) + _relieff_nanoseconds(s))
    | {
        # A guess: how many columns survive the combiner depends on the data.
        "width": lambda s, p: min((p.k + 1) // 2, s.columns),
        "memory": lambda s, p: 4 * s.windows * s.columns + 16 * min(4 * p.k, s.columns) ** 2,
    },
)
def ensemble(
    seed: int,
    *,
    k: Kept = 100,
    redundancy: Annotated[
        Correlation, Field(description="Highest correlation between two kept columns")
    ] = 0.85,
    rest_redundancy: Annotated[
        Correlation, Field(description="The same, among the columns that get a second chance")
    ] = 0.85,
    relevance: Annotated[
        Correlation, Field(description="Correlation with the gesture that a second chance needs")
    ] = 0.9,
) -> Any:
    """Keeps the uncorrelated columns on which ANOVA, CHI2, MI and RELIEFF agree."""
    from myocore.parts.estimators.rankers import EnsembleSelector

    return EnsembleSelector(k, redundancy, rest_redundancy, relevance, seed)
