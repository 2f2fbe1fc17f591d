"""Neighbourhood component analysis, as a selection and as a projection."""

from typing import Annotated, Any

from pydantic import Field

from myocore.common.errors import InputError
from myocore.parts.registry import TRANSFORMS, Size

GROUP = "Neighbourhood components"
_MOST_ENTRIES = 2_000_000


@TRANSFORMS.add(
    "NCA",
    group=GROUP,
    selects=True,
    width=lambda s, p: min(p.k, s.columns),
    seconds=lambda s, p: (
        2e-8 * s.windows * s.columns
        + p.steps * (3e-4 + min(s.windows, 1000) * (1.5e-6 + 6e-9 * s.columns))
    ),
    memory=lambda s, _: 12 * s.windows * s.columns,
)
def nca_selection(
    seed: int,
    *,
    k: Annotated[int, Field(ge=1, le=10**6, description="Columns that are kept")] = 270,
    penalty: Annotated[
        float | None, Field(ge=0, le=1e3, description="On squared weights; 1 / windows by default")
    ] = None,
    steps: Annotated[int, Field(ge=1, le=100_000, description="Each learns from 32 windows")] = 100,
) -> Any:
    """Keeps the k columns that weigh most in a learned nearest-neighbour distance."""
    from myocore.parts.estimators.nca import NCASelector

    return NCASelector(k, penalty, steps, seed)


def _components(size: Size, parameters: Any) -> int:
    return parameters.components or size.columns


def _learnable(size: Size, parameters: Any) -> list[str]:
    most = min(size.columns, _MOST_ENTRIES // size.columns)
    if parameters.components:
        most = min(most, size.windows)
    if (asked := _components(size, parameters)) > most:
        raise InputError(
            f"NCA-PROJ cannot learn {asked:,} components from {size.windows:,} windows of "
            f"{size.columns:,} columns. Set components to {most:,} or fewer."
        )
    return []


@TRANSFORMS.add(
    "NCA-PROJ",
    group=GROUP,
    width=_components,
    seconds=lambda s, p: (
        0.01
        + p.max_iter * s.windows**2 * (3e-8 + 1e-10 * _components(s, p))
        + p.max_iter * s.columns * _components(s, p) * (2e-7 + 1e-10 * s.windows)
    ),
    memory=lambda s, p: 42 * s.windows**2 + 300 * s.columns * _components(s, p),
    check=_learnable,
)
def nca_projection(
    seed: int,
    *,
    components: Annotated[int | None, Field(ge=1, description="One a column by default")] = None,
    max_iter: Annotated[int, Field(ge=1, le=10_000)] = 50,
) -> Any:
    """scikit-learn's NCA: a linear projection that suits a nearest-neighbour rule."""
    from sklearn.neighbors import NeighborhoodComponentsAnalysis

    return NeighborhoodComponentsAnalysis(components, max_iter=max_iter, random_state=seed)
