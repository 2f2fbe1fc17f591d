"""The three steps of the FMG pipeline."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from myocore.common.errors import InputError
from myocore.parts.registry import TRANSFORMS, Size

GROUP = "Projections"


def _decomposition_seconds(size: Size, parameters: Any) -> float:
    return 0.004 + 1e-9 * size.windows * size.columns * (min(size.windows, size.columns) + 100)


def _spread_within_gestures(size: Size, parameters: Any) -> list[str]:
    if size.windows <= size.gestures:
        raise InputError(
            f"FDA needs more training windows than gestures, and a fold has {size.windows} for "
            f"{size.gestures}. Use a shorter window or stride."
        )
    return []


@TRANSFORMS.add(
    "FDA",
    group=GROUP,
    width=lambda s, _: max(1, min(s.columns, s.gestures - 1)),
    seconds=_decomposition_seconds,
    check=_spread_within_gestures,
)
def fisher_discriminants(seed: int) -> Any:
    """Fisher's discriminant analysis: the directions that best part the gestures."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    return LinearDiscriminantAnalysis()


def _enough_components(size: Size, parameters: Any) -> list[str]:
    if (parameters.components or 0) > (most := min(size.windows, size.columns)):
        raise InputError(
            f"PCA cannot find {parameters.components:,} components in {size.windows:,} windows "
            f"of {size.columns:,} columns. Set components to {most:,} or fewer."
        )
    return []


@TRANSFORMS.add(
    "PCA",
    group=GROUP,
    width=lambda s, p: p.components or min(s.windows, s.columns),
    seconds=_decomposition_seconds,
    check=_enough_components,
)
def principal_components(
    seed: int, *, components: Annotated[int | None, Field(ge=1, description="Or all")] = None
) -> Any:
    """Principal component analysis: a rotation to uncorrelated columns, the widest first."""
    from sklearn.decomposition import PCA

    return PCA(components, random_state=seed)


def _has_neighbours(size: Size, parameters: Any) -> Iterator[str]:
    if parameters.neighbours > size.windows:
        raise InputError(
            f"UMAP needs {parameters.neighbours} training windows, and a fold has only "
            f"{size.windows}. Lower neighbours, or use a shorter window or stride."
        )
    if parameters.metric == "cosine" and size.columns == 1:
        yield (
            "UMAP is given one column, of which the cosine metric sees only the sign. FDA gives "
            "one column for two gestures. Set UMAP's metric to euclidean."
        )
    if parameters.fitted_by == "umap-learn":
        yield (
            "umap-learn compiles for a minute or two when a worker first uses it. The estimate "
            "leaves that out, and the time of that worker's first fit includes it."
        )


def _umap_seconds(size: Size, parameters: Any) -> float:
    """With the placing of about as many test windows."""
    epochs = 500 if size.windows <= 10_000 else 200
    layout = 4e-7 * size.windows * parameters.neighbours * (2 * epochs + 100)
    return 0.02 + layout + 3e-10 * size.windows**2 * (size.columns + 40)


@TRANSFORMS.add(
    "UMAP",
    group=GROUP,
    width=lambda _, p: p.components,
    seconds=_umap_seconds,
    memory=lambda s, p: 400 * s.windows * p.neighbours,
    check=_has_neighbours,
)
def supervised_umap(
    seed: int,
    *,
    components: Annotated[int, Field(ge=1, le=20, description="Columns out")] = 2,
    neighbours: Annotated[int, Field(ge=2, le=200, description="A window itself is one")] = 2,
    metric: Literal["cosine", "euclidean"] = "cosine",
    target_weight: Annotated[
        float, Field(ge=0, le=1, description="Of the gestures, against the columns")
    ] = 0.75,
    repulsion: Annotated[float, Field(ge=0, le=100)] = 3.0,
    min_dist: Annotated[float, Field(ge=0, le=1, description="Between embedded windows")] = 0.25,
    fitted_by: Annotated[
        Literal["myobench", "umap-learn"], Field(description="The paper used umap-learn")
    ] = "myobench",
) -> Any:
    """Supervised UMAP: an embedding that draws each gesture's windows together."""
    from myocore.parts.estimators.umap import SupervisedUMAP

    settings = components, neighbours, metric, target_weight, repulsion, min_dist
    return SupervisedUMAP(*settings, seed, by_library=fitted_by == "umap-learn")
