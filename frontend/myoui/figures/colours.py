"""A gesture or a classifier keeps its colour on every page.

The colours are Okabe and Ito's, with some of Paul Tol's, all legible on light and dark. No eye
tells more than a dozen apart, so a chart also labels its marks, or varies their shapes.
"""

from collections.abc import Iterable
from zlib import crc32

from myocore.common.ordering import distinct

_COLOURS = (
    *("#0077bb", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#8c6bd1", "#999933", "#8a8f98", "#aa4499", "#44bbaa", "#a6761d"),
)
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "x")
# Fixed, so that adding a classifier to the registry repaints no other.
_CLASSIFIERS = (
    *("LDA", "SVM-RBF", "RF", "KNN", "LR", "SVM-LIN"),
    *("GB", "QDA", "NB", "DT", "MLP", "CATBOOST", "ELM", "GB-EXACT"),
)


def marker(place: int) -> dict[str, str]:
    """A colour and a shape for the series at this place. The first 84 all differ."""
    return {"color": _COLOURS[place % len(_COLOURS)], "symbol": _SYMBOLS[place % len(_SYMBOLS)]}


def classifier_marker(name: str) -> dict[str, str]:
    """Parameters in brackets after the name make no difference."""
    name = name.partition("(")[0].upper()
    return marker(_CLASSIFIERS.index(name) if name in _CLASSIFIERS else crc32(name.encode()))


def gesture_markers(gestures: Iterable[str]) -> dict[str, dict[str, str]]:
    """Give all the gestures of the dataset version, also for a chart that shows only some."""
    return {gesture: marker(place) for place, gesture in enumerate(distinct(gestures))}
