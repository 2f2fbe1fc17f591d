import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from sklearn.neighbors import KNeighborsClassifier

from myocore.trained.plain.classifiers import Neighbours


@given(st.integers(0, 10**6), st.integers(1, 9), st.sampled_from([0, 1, 6]))
def test_one_window_gets_the_librarys_answer_with_ties_too(seed, k, decimals):
    rng = np.random.default_rng(seed)
    rows, asked = np.split(rng.normal(size=(70, 3)).round(decimals), [60])
    labels = np.arange(60) % 4
    ours = Neighbours(rows, labels, k, "uniform", "minkowski")
    expected = KNeighborsClassifier(k).fit(rows, labels).predict_proba(asked)
    assert np.vstack([ours.predict_proba(one[None]) for one in asked]).tolist() == expected.tolist()
