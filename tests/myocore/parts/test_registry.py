"""The contract that every registered part keeps."""

import subprocess
import sys

import numpy as np
import pytest

from myocore.common.errors import InputError
from myocore.parts.registry import CLASSIFIERS, FEATURES, FILTERS, REGISTRIES, TRANSFORMS, Size
from myocore.pipelines.extraction import extract
from support.synthetic import step, windows

pytestmark = pytest.mark.filterwarnings("ignore")


def each(*registries):
    parts = [part for registry in registries for part in registry]
    return pytest.mark.parametrize("part", parts, ids=lambda part: part.name)


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape) * 0.3


def accepts(part, size):
    """Whether the planner lets the part run on this. A refusal must be an InputError."""
    try:
        list(part.check(size, part.validate({})) if part.check else ())
    except InputError:
        return False
    return size.samples >= part.min_samples


@each(*REGISTRIES.values())
def test_a_part_describes_itself_and_has_defaults(part):
    assert 5 < len(part.description) <= 100
    assert part.description.endswith(".")
    assert part.group
    defaults = part.validate({})
    assert part.validate(defaults.model_dump(mode="json")) == defaults
    assert hash(tuple(dict(defaults).items()))


@each(FEATURES)
@pytest.mark.parametrize("samples", [1, 2, 3, 5, 8, 31, 60, 1000])
def test_a_feature_is_finite_and_as_wide_as_it_says_or_refuses(part, samples):
    size = Size(1000.0, 2, samples, 6)
    if not accepts(part, size):
        assert samples < 1000
        return
    x = noise(6, 2, samples)
    x[0], x[1], x[2, 0], x[3], x[4] = 0, 0.1, 0, np.abs(x[3]), np.round(x[4])
    before = x.copy()
    batch = windows(x)
    columns = extract(step("features", part.name), batch)
    width = part.width(size, part.validate({})) if part.width else 2
    assert columns.values.shape == (6, width)
    assert np.isfinite(columns.values).all()
    assert len(set(columns.names)) == width
    assert np.array_equal(batch.x, before)


@each(FEATURES)
def test_a_window_has_the_same_features_alone_and_in_a_batch(part):
    x = noise(4, 3, max(200, part.min_samples)) * np.array([1, 5, 0, 0.01])[:, None, None]
    feature = step("features", part.name)
    alone = np.vstack([extract(feature, windows(one)).values for one in x])
    together = extract(feature, windows(x)).values
    np.testing.assert_allclose(together, alone, rtol=1e-9, atol=1e-12)
    # Columns that folds share come from other batches, and must not move a score by a bit.
    assert part.learn or np.array_equal(together, alone)


@each(FEATURES)
def test_a_feature_that_needs_the_span_says_so(part):
    batch, feature = noise(2, 3, max(200, part.min_samples)), step("features", part.name)
    wide, narrow = (extract(feature, windows(batch, span=span)) for span in ((-1, 1), (0, 0.1)))
    assert np.array_equal(wide.values, narrow.values) != part.uses_span


@each(TRANSFORMS)
def test_a_transform_that_selects_says_so(part):
    assert hasattr(step("transforms", part.name)(0), "get_support") == part.selects


@each(FILTERS)
@pytest.mark.parametrize("samples", [1, 2, 10, 500])
def test_a_filter_is_finite_and_treats_channels_apart(part, samples):
    signal = np.column_stack([noise(samples), np.zeros(samples), np.full(samples, 3.0)])
    before, run = signal.copy(), step("filters", part.name)
    filtered = run(signal, 1000.0)
    rate = part.rate(Size(1000.0, 3, samples), run.parameters) if part.rate else 1000.0
    assert len(filtered) >= round(samples * rate / 1000)
    assert np.isfinite(filtered).all()
    assert np.array_equal(signal, before)
    np.testing.assert_allclose(run(signal[:, :1], 1000.0), filtered[:, :1], atol=1e-12)


def tables():
    y = np.repeat([0, 1, 2], 12)
    x = noise(36, 6) + y[:, None] * np.array([1, -1, 0.5, 0, 0, 0])
    awkward = np.column_stack([x[:, :2], x[:, 0], np.zeros(36), np.full(36, 0.1), y == 1])
    return {
        "ordinary": (x, y),
        "flat and repeated columns": (awkward, y),
        "more columns than rows": (np.hstack([x, noise(36, 40)])[::3], y[::3]),
        "one column": (x[:, :1], y),
    }


@each(TRANSFORMS, CLASSIFIERS)
@pytest.mark.parametrize("table", tables())
def test_an_estimator_repeats_for_a_seed_and_treats_rows_apart(part, table):
    x, y = tables()[table]
    size = Size(1000.0, 2, 50, len(x), x.shape[1], 3)
    if not accepts(part, size):
        assert table != "ordinary"
        return
    fresh = x[::2] + noise(*x[::2].shape) / 10
    build = step(part.kind + "s", part.name)
    first, second = build(7).fit(x, y), build(7).fit(x, y)
    verb = "transform" if part.kind == "transform" else "predict"
    together = getattr(first, verb)(fresh)
    assert np.isfinite(together).all()
    assert np.array_equal(together, getattr(second, verb)(fresh))
    alone = np.concatenate([getattr(first, verb)(row[None]) for row in fresh[:3]])
    np.testing.assert_allclose(alone, together[:3], rtol=1e-6, atol=1e-8)


def test_planning_loads_no_heavy_library():
    code = (
        "import sys, myocore.evaluation.plan, myocore.parts.registry as r;"
        "[list(registry) for registry in r.REGISTRIES.values()];"
        "print(*{'scipy', 'sklearn', 'numba', 'pandas', 'polars'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
