import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import hankel

from myocore.common.errors import InputError
from myocore.evaluation.plan import plan
from myocore.parts.features.ssa import bands
from myocore.pipelines.extraction import extract
from support.synthetic import make_dataset, run, spec, step, windows

TABLE_4_1 = {"WA": 0.1, "ZC": 0.1, "MYOP": 0.016, "SSC": 0.01}


def by_svd(x, embedding):
    """The textbook way: a matrix for each singular value, averaged along its antidiagonals."""
    u, s, vt = np.linalg.svd(hankel(x[:embedding], x[embedding - 1 :]), full_matrices=False)
    flipped = [np.outer(u[:, k] * s[k], vt[k])[::-1] for k in range(embedding)]
    offsets = range(1 - embedding, len(x) - embedding + 1)
    return np.array([[matrix.diagonal(i).mean() for i in offsets] for matrix in flipped])


@given(st.integers(0, 99), st.integers(2, 8), st.integers(15, 80))
def test_bands_are_those_of_an_svd_and_sum_to_the_signal(seed, embedding, samples):
    x = np.random.default_rng(seed).normal(size=samples)
    found = bands(x[None], embedding)[0]
    np.testing.assert_allclose(found, by_svd(x, embedding), atol=1e-8)
    np.testing.assert_allclose(found.sum(axis=0), x, atol=1e-12)


def test_a_sine_lies_in_the_first_two_bands():
    x = np.sin(0.7 * np.arange(100))
    np.testing.assert_allclose(bands(x[None], 5)[0, :2].sum(axis=0), x, atol=1e-9)


def test_each_column_is_what_its_name_says():
    x = np.random.default_rng(0).normal(size=(4, 2, 1007)) * 0.2
    columns = extract(step("features", "SSA"), windows(x))
    assert len(columns.names) == 2 * 5040
    series = {"signal": x[3, 1], "band 1": by_svd(x[3, 1], 5)[0], "band 5": by_svd(x[3, 1], 5)[4]}
    for band, snippet in [("signal", 1), ("band 1", 7), ("band 5", 20)]:
        prefix = f"ch2: SSA {band} snippet {snippet} "
        named = zip(columns.names, columns.values[3], strict=True)
        found = {name.removeprefix(prefix): v for name, v in named if name.startswith(prefix)}
        assert len(found) == 42
        piece = series[band][50 * (snippet - 1) : 50 * snippet]
        for label, value in found.items():
            name = label.removeprefix("abs ")
            given = {"threshold": TABLE_4_1[name]} if name in TABLE_4_1 else {}
            alone = windows(piece if name == label else np.abs(piece))
            assert value == pytest.approx(step("features", name, **given)(alone).item()), label


def test_a_short_window_is_refused_with_one_that_works(tmp_path):
    dataset, store = make_dataset(tmp_path, subjects=1, repetitions=2, samples=800)
    with pytest.raises(InputError, match="SSA needs windows of 80 samples") as refusal:
        plan(dataset, spec(preset="ssa-lgs-elm"))
    assert refusal.value.fix == {"window_ms": 400}
    rows = run(dataset, store, preset="ssa-lgs-elm", **refusal.value.fix)["results"]
    scores = {row["feature"]: row["balanced_accuracy"] for row in rows}
    # The gestures differ only in loudness, which the order of samples does not show.
    assert min(scores["SSA"], scores["SSA+LGS"]) > 0.9 > 0.6 > scores["LGS"]
