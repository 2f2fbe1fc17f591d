"""The complete block of a grid with holes.

A network takes no features, and a pipeline can be added to a grid on its own. A mean over features
or classifiers is only fair among the pipelines that were run in every combination.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import prod
from typing import TypeVar

from myocore.common.wording import listing
from myocore.pipelines.naming import Name

Cell = TypeVar("Cell", bound=tuple[str, ...])


def complete_block(cells: Iterable[Cell]) -> set[Cell]:
    """Takes out the emptiest row, column or layer, the later of equals, until no hole is left."""
    kept = list(dict.fromkeys(cells))
    while kept:
        axes = [Counter(levels) for levels in zip(*kept, strict=True)]
        if prod(map(len, axes)) == len(kept):
            break
        *_, axis, level = min(
            (filled * len(levels), -place, axis, level)
            for axis, levels in enumerate(axes)
            if len(levels) > 1
            for place, (level, filled) in enumerate(levels.items())
        )
        kept = [cell for cell in kept if cell[axis] != level]
    return set(kept)


def outside_block(names: Sequence[Name]) -> list[int]:
    """By position. There are none if the block has just one pair of a feature and a classifier,
    as then it is no more of a grid than the rest is."""
    cells = [(name.row, name.column, name.variant) for name in names]
    block = complete_block(cells)
    if len({cell[:2] for cell in block}) < 2:
        return []
    return [position for position, cell in enumerate(cells) if cell not in block]


def left_out(names: Sequence[object], of: str) -> str:
    """The sentence that names the pipelines outside the block, if there are any."""
    if not names:
        return ""
    verb, they = ("are", "they are") if names[1:] else ("is", "it is")
    return (
        f"{listing(names, 3)} {verb} left out of {of}, because {they} not part of the full grid "
        "of features and classifiers."
    )
