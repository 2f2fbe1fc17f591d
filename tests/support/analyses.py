"""Made-up data with known answers, for the analyses of a pipeline."""

import json

import numpy as np

from myocore.findings.analyses.target import Target
from support.synthetic import make_dataset, spec

CATBOOST = [{"CATBOOST": {"n_estimators": 12, "max_depth": 3, "learning_rate": 0.3}}]


def planted(rng, gesture, samples, channels):
    """Only the second channel says anything about the gesture."""
    return rng.normal(size=(samples, channels)) * np.where(np.arange(channels) == 1, 2**gesture, 1)


def flat(rng, gesture, samples, channels):
    return np.ones((samples, channels))


def target_of(folder, signal=planted, data=None, **keys):
    dataset, store = make_dataset(folder, signal, **{"subjects": 1} | (data or {}))
    return Target.of(dataset, spec(**keys), "1", store)


def stored(result):
    """As the platform keeps it. A NaN raises."""
    return json.loads(json.dumps(result, allow_nan=False, default=lambda value: value.tolist()))
