"""TSBANK's families in the time domain. Each takes a series a row, and gives a row of values."""

from functools import cache

import numpy as np

from myocore.parts.features.classic import standard_scores
from myocore.parts.features.common import ratio
from myocore.parts.windows import Array

LAGS = range(1, 10)
C3_LAGS = (1, 2, 3)
QUANTILES = (0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9)
BINS = (2, 3, 5, 10, 100)


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def _quantiles(x: Array, shares: tuple[float, ...]) -> Array:
    # On many short rows, sorting is several times quicker than np.quantile's partitioning.
    ordered, places = np.sort(x), np.array(shares) * (x.shape[1] - 1)
    below, above = ordered[:, places.astype(int)], ordered[:, np.ceil(places).astype(int)]
    return below + (above - below) * (places % 1)


def statistics(x: Array) -> Array:
    n, z = x.shape[1], standard_scores(x)
    variance, energy, squares = x.var(axis=1), _dot(x, x), z * z
    # Both are corrected for sample size, unlike the features SKW and KURT.
    skewness = _dot(squares, z) / n * np.sqrt(n * (n - 1)) / (n - 2)
    excess = ((n + 1) * _dot(squares, squares) / n - 3 * (n - 1)) * (n - 1) / ((n - 2) * (n - 3))
    shape = [skewness, np.where(z.any(axis=1), excess, 0)]
    size = [np.sqrt(variance), np.sqrt(energy / n), energy, np.abs(np.diff(x)).sum(axis=1)]
    return np.column_stack([x.mean(axis=1), variance, *size, *shape])


def quantiles(x: Array) -> Array:
    return _quantiles(x, QUANTILES)


def autocorrelation(x: Array) -> Array:
    n, z = x.shape[1], standard_scores(x)
    return np.column_stack([_dot(z[:, :-lag], z[:, lag:]) / max(n - lag, 1) for lag in LAGS])


def partial_autocorrelation(x: Array) -> Array:
    """By the Levinson-Durbin recursion, for lags under half the length."""
    correlations = autocorrelation(x)
    partial, weights, error = np.zeros_like(correlations), np.empty((len(x), 0)), np.ones(len(x))
    for k in range(min(len(LAGS), x.shape[1] // 2 - 1)):
        last = ratio(correlations[:, k] - _dot(weights[:, ::-1], correlations[:, :k]), error)
        weights = np.column_stack([weights - last[:, None] * weights[:, ::-1], last])
        partial[:, k], error = last, error * (1 - last * last)
        # Once a series is predicted exactly, later lags would divide rounding by rounding.
        error[np.abs(error) < 1e-12] = 0
    return partial


def c3(x: Array) -> Array:
    found = np.zeros((len(x), len(C3_LAGS)))
    for column, lag in enumerate(C3_LAGS):
        if (terms := x.shape[1] - 2 * lag) > 0:
            found[:, column] = _dot(x[:, :terms] * x[:, lag:-lag], x[:, 2 * lag :]) / terms
    return found


def complexity(x: Array) -> Array:
    both = np.diff(x), np.diff(standard_scores(x))
    return np.sqrt(np.column_stack([_dot(steps, steps) for steps in both]))


@cache
def _round_numbers() -> Array:
    # Dividing by a power of ten would give 0.3 the first digit 2.
    return np.array([float(f"{d}e{power}") for power in range(-307, 308) for d in range(1, 10)])


def benford(x: Array) -> Array:
    passed = np.searchsorted(_round_numbers(), np.sort(np.abs(x)), side="right")
    digits = np.where(passed > 0, (passed - 1) % 9 + 1, 0) + 10 * np.arange(len(x))[:, None]
    counts = np.bincount(digits.ravel(), minlength=10 * len(x)).reshape(-1, 10)[:, 1:]
    law = standard_scores(np.log10(1 + 1 / np.arange(1, 10)))
    return (standard_scores(counts.astype(float)) * law).mean(axis=1, keepdims=True)


def lempel_ziv(x: Array) -> Array:
    from myocore.parts.kernels import complexity

    return complexity.lempel_ziv(x, np.array(BINS))


def sample_entropy(x: Array) -> Array:
    from myocore.parts.kernels import complexity

    return complexity.sample_entropy(x, 0.2 * x.std(axis=1))


def matrix_profile(x: Array) -> Array:
    from myocore.parts.kernels import dynamics

    profile = dynamics.matrix_profile(standard_scores(x), max(4, x.shape[1] // 8))
    return np.column_stack([profile.mean(axis=1), _quantiles(profile, (0, 0.25, 0.5, 0.75, 1))])


def friedrich(x: Array) -> Array:
    """The cubic's coefficients, then the largest real part among its roots."""
    from myocore.parts.kernels import dynamics

    order = np.argsort(x[:, :-1])
    levels, steps = (np.take_along_axis(values, order, axis=1) for values in (x, np.diff(x)))
    cubics = dynamics.friedrich(levels, steps, 30, 3)
    companions = np.tile(np.eye(3, k=-1), (len(x), 1, 1))
    companions[:, 0] = ratio(-cubics[:, 1:], cubics[:, :1])
    return np.column_stack([cubics, np.linalg.eigvals(companions).real.max(axis=1)])
