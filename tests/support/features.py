"""A registered feature's columns, as the engine gets them."""

from myocore.pipelines.extraction import extract
from support.synthetic import step, windows


def columns(name, x, rate_hz=1000.0, **parameters):
    return extract(step("features", name, **parameters), windows(x, rate_hz))


def value(name, x, rate_hz=1000.0, **parameters):
    """The first window's row."""
    return columns(name, x, rate_hz, **parameters).values[0]
