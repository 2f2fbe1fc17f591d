"""The contract that every registered part keeps. test_plugins.py shows that it finds faults."""

import subprocess
import sys

import pytest

from myocore.contract import faults
from myocore.parts.registry import REGISTRIES


@pytest.mark.parametrize(
    "part", [part for registry in REGISTRIES.values() for part in registry], ids=lambda p: p.name
)
def test_a_part_keeps_the_contract(part):
    if part.unavailable:
        pytest.skip(part.unavailable)
    assert faults(part) == []


def test_planning_loads_no_heavy_library():
    code = (
        "import sys, myocore.evaluation.plan, myocore.trained.orders, myocore.parts.registry as r;"
        "[list(registry) for registry in r.REGISTRIES.values()];"
        "print(*{'scipy', 'sklearn', 'numba', 'pandas', 'polars', 'torch'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
