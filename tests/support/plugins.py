"""Plug-in files, as a researcher writes them."""

from textwrap import dedent

import pytest

from myocore.parts import plugins

HEAD = """
import numpy as np
from myocore import CLASSIFIERS, FEATURES, FILTERS, TRANSFORMS
"""

ONE_OF_EACH = '''
@FILTERS.add("soften", stream=lambda rate_hz, p: lambda x: np.tanh(x / p.scale))
def soften(signal, rate_hz, *, scale=50.0):
    """Squeezes large samples."""
    return np.tanh(signal / scale)

@FEATURES.add("PEAK")
def peak(w, *, quantile: float = 1.0):
    """A quantile of the absolute values."""
    return np.quantile(np.abs(w.x), quantile, axis=-1)

@TRANSFORMS.add("BEST", selects=True)
def best(seed, *, k=1):
    """Keeps the columns with the highest F."""
    from sklearn.feature_selection import SelectKBest, f_classif
    return SelectKBest(f_classif, k=k)

@CLASSIFIERS.add("TREES")
def trees(seed):
    """Extremely randomised trees."""
    from sklearn.ensemble import ExtraTreesClassifier
    return ExtraTreesClassifier(8, random_state=seed)
'''
WITH_EACH = {
    "filters": ["soften"],
    "features": [{"PEAK": {"quantile": 0.9}}],
    "transforms": [[{"BEST": {"k": 3}}]],
    "classifiers": ["TREES"],
}


def write(folder, code, name="mine.py"):
    (file := folder / name).write_text(HEAD + dedent(code))
    return file


@pytest.fixture
def plug(tmp_path):
    """Writes and loads a plug-in, which is gone again after the test."""

    def load(code, name="mine.py"):
        plugins.load_plugin(file := write(tmp_path, code, name))
        return file

    yield load
    plugins.load_only([])
