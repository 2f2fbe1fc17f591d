import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from myocore.pipelines.extraction import extract
from support.synthetic import step, windows

# Equations 2.4 to 2.6 as walks through the block: each step is an edge.
WALKS = [
    ["61 52 42 33 44 54 63 52", "44 34"],
    ["44 35 46 56 65 54", "35 25 16 27"],
    ["27 37 46", "27 17", "27 18 29 38 37", "18 19"],
]


def lgs(x):
    return extract(step("features", "LGS"), windows(x))


def test_a_ramp_sets_the_bits_of_the_edges_that_point_back_in_time():
    columns = lgs(np.arange(60))
    counted = {name: n for name, n in zip(columns.names, columns.values[0], strict=True) if n}
    assert counted == {
        f"ch1: LGS group 1 code {1 + 2 + 4 + 64 + 128}": 7,
        f"ch1: LGS group 2 code {1 + 16 + 32 + 64}": 7,
        f"ch1: LGS group 3 code {4 + 8 + 64}": 7,
    }


@given(st.lists(st.integers(-3, 3), min_size=54, max_size=90))
def test_it_agrees_with_a_walk_through_each_block(x):
    expected = np.zeros((3, 256))
    for start in range(len(x) - 53):
        block = np.reshape(x[start : start + 54], (6, 9))
        for group, walks in enumerate(WALKS):
            bits = []
            for walk in walks:
                cells = [block[int(row) - 1, int(column) - 1] for row, column in walk.split()]
                bits += list(np.diff(cells) <= 0)
            expected[group, np.packbits(bits, bitorder="little")] += 1
    assert np.array_equal(lgs(x).values[0], expected.ravel())
