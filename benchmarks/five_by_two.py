"""How often the 5x2cv t-test tells two equal pipelines apart, by repetitions. Simulated."""

import numpy as np

from myocore.findings.analyses.five_by_two import ALPHA, t_test

RUNS, GESTURES, WINDOWS = 2000, 6, 5
DESIGNS = [*((1, repetitions) for repetitions in (2, 3, 4, 5, 6, 8, 10)), (3, 2)]


def difference(train: np.ndarray, test: np.ndarray) -> np.ndarray:
    """In each run, the first channel's nearest-mean accuracy less the second's."""
    centres = train.mean(axis=(2, 3, 4))[:, None, None]
    said = np.abs(test.reshape(RUNS, GESTURES, -1, 1, 2) - centres).argmin(axis=3)
    scores = (said == np.arange(GESTURES)[:, None, None]).mean(axis=(1, 2))
    return scores[:, 0] - scores[:, 1]


def false_positives(sessions: int, repetitions: int, rng: np.random.Generator) -> float:
    trials = (RUNS, GESTURES, sessions, repetitions)
    x = np.arange(GESTURES).reshape(-1, 1, 1, 1, 1) + rng.normal(0, 0.5, (*trials, WINDOWS, 2))
    x += rng.normal(0, 0.5, (*trials, 1, 2))
    x += rng.normal(0, 0.3 * (sessions > 1), (*trials[:3], 1, 1, 2))
    halvings = []
    for _ in range(5):
        order = rng.random(trials).argsort()[..., None, None]
        a, b = np.split(np.take_along_axis(x, order, axis=3), [repetitions // 2], axis=3)
        halvings.append([difference(a, b), difference(b, a)])
    p_values = [t_test(run)[1] for run in np.moveaxis(halvings, -1, 0)]
    return sum(p is not None and p < ALPHA for p in p_values) / RUNS


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    for sessions, repetitions in DESIGNS:
        share = false_positives(sessions, repetitions, generator)
        print(f"{sessions} × {repetitions} repetitions: {share:.1%}")
