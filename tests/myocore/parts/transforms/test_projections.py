import json
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.spatial.distance import cdist
from sklearn.neighbors import KNeighborsClassifier
from sklearn.utils.estimator_checks import check_estimator

from myocore.common.errors import InputError
from myocore.evaluation.plan import plan
from myocore.parts.estimators.fuzzy_graph import memberships, supervised_graph
from myocore.parts.estimators.umap import SupervisedUMAP
from myocore.parts.kernels.embedding import descend, nearest
from support.synthetic import make_dataset, run, spec, step


def clusters(count, seed=0):
    y = np.arange(count) * 4 // count
    return np.random.default_rng(seed).normal(size=(count, 6)) + 3.5 * np.eye(4, 6)[y] - 1, y


def test_fda_solves_fishers_eigenproblem():
    x, y = clusters(80)
    means = np.array([x[y == code].mean(axis=0) for code in range(4)])[y]
    expected = x @ eigh(np.cov(means.T), np.cov((x - means).T))[1][:, :-4:-1]
    found = step("transforms", "FDA")(0).fit_transform(x, y)
    np.testing.assert_allclose(np.abs(np.corrcoef(found.T, expected.T).diagonal(3)), 1)


def test_pca_keeps_every_distance_and_removes_correlation():
    x, y = clusters(80)
    found = step("transforms", "PCA")(0).fit_transform(x, y)
    np.testing.assert_allclose(cdist(found, found), cdist(x, x))
    np.testing.assert_allclose(np.corrcoef(found.T), np.eye(6), atol=1e-9)


def test_umap_passes_scikit_learns_checks():
    check_estimator(SupervisedUMAP(), on_skip=None)


def test_nearest_agrees_with_sorting_every_distance():
    x = np.random.default_rng(0).integers(3, size=(50, 4)).astype(np.float32)
    found, squares = nearest(x[:20], x, 5)
    every = cdist(x[:20], x, "sqeuclidean")
    assert np.array_equal(found, every.argsort(kind="stable")[:, :5])
    assert np.array_equal(squares, np.sort(every)[:, :5])


def test_memberships_by_hand():
    # With q = exp(−1 / width), 1 + q + q² = log2(4), so q is the golden ratio less 1.
    q = (5**0.5 - 1) / 2
    found = memberships(np.array([[0.0, 1, 2, 3]]), 1.0)
    np.testing.assert_allclose(found, [[1, 1, q, q * q]], atol=1e-5)


def test_a_neighbour_of_another_gesture_is_all_but_cut_off():
    neighbours = np.array([[0, 2], [1, 0], [2, 0], [3, 2]])
    distances = np.array([[0, 1.0]] * 4)
    graph = supervised_graph(neighbours, distances, np.array([0, 0, 1, 1]), 0.75).toarray()
    expected = [[0, 1, 1e-4, 0], [1, 0, 0, 0], [1e-4, 0, 0, 1], [0, 0, 1, 0]]
    np.testing.assert_allclose(graph, 1 - np.square(1 - np.array(expected)))


LIBRARY = """
import json, sys, numpy as np, umap
x, y, fresh = map(np.array, json.load(sys.stdin))
found = []
for neighbours, metric in [(2, "cosine"), (6, "euclidean")]:
    fitted = umap.UMAP(
        neighbours, metric=metric, target_metric="euclidean", target_weight=0.75, min_dist=0.25,
        init="random", random_state=0, transform_mode="graph",
    ).fit(x, y)
    graphs = [graph.toarray().tolist() for graph in (fitted.graph_, fitted.transform(fresh))]
    found.append([neighbours, metric, *graphs, [fitted._a, fitted._b]])
json.dump(found, sys.stdout)
"""


def interpreted(script, *arrays):
    """In a process of its own, since the library takes minutes to compile."""
    answer = subprocess.check_output(
        [sys.executable, "-W", "ignore", "-c", script],
        input=json.dumps([array.tolist() for array in arrays]),
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        text=True,
    )
    return json.loads(answer)


def test_the_graphs_and_the_curve_are_those_of_umap_learn():
    (x, y), fresh = clusters(32), clusters(8, seed=1)[0]
    for neighbours, metric, graph, placing, curve in interpreted(LIBRARY, x, y, fresh):
        ours = SupervisedUMAP(neighbours=neighbours, metric=metric, random_state=0).fit(x, y)
        np.testing.assert_allclose(ours.graph_.toarray(), graph, atol=1e-4)
        assert ours.forces_[:2] == pytest.approx(curve)
        strengths = memberships(np.sort(cdist(fresh, x, metric))[:, :neighbours], 0.0)
        np.testing.assert_allclose(strengths, -np.sort(-np.array(placing))[:, :neighbours], 1e-3)


BY_LIBRARY = """
import json, sys, numpy as np
from myocore.parts.steps import read_step
x, y, fresh = map(np.array, json.load(sys.stdin))
read_step("transforms", "UMAP")[0](3).fit(x[::4], y[::4])
assert "umap" not in sys.modules
ours = read_step("transforms", {"UMAP": {"fitted_by": "umap-learn"}})[0](3)
found = [ours.fit_transform(x, y), ours.transform(fresh), ours.transform(fresh[::-2])]
import umap
theirs = umap.UMAP(
    2, metric="cosine", target_metric="euclidean", target_weight=0.75, repulsion_strength=3.0,
    min_dist=0.25, init="random", random_state=3,
).fit_transform(x, y)
json.dump([one.tolist() for one in (theirs, *found)], sys.stdout)
"""


def test_umap_learn_can_lay_out_the_training_windows_and_is_loaded_only_then():
    (x, y), (fresh, truth) = clusters(24), clusters(12, seed=1)
    found = interpreted(BY_LIBRARY, x, y, fresh)
    theirs, embedding, placed, in_another_batch = map(np.array, found)
    assert np.array_equal(embedding, theirs)
    assert np.array_equal(in_another_batch, placed[::-2])
    assert KNeighborsClassifier(1).fit(embedding, y).score(placed, truth) > 0.8


@pytest.mark.parametrize("repulsion", [0.0, 3.0])
def test_one_epoch_by_hand(repulsion):
    points, edges = np.array([[2.0]]), (np.array([0]), np.array([0]), np.ones(1))
    descend(points, np.zeros((1, 1)), edges, (1.0, 1.0, repulsion), 1, 0.5, False, 0)
    d = 2 - 0.5 * 2 * 2 / (1 + 2**2)
    for _ in range(5):
        d += 0.5 * 2 * repulsion * d / ((0.001 + d**2) * (1 + d**2))
    assert points.item() == pytest.approx(d)


def score(umap):
    (x, y), (fresh, truth) = clusters(200), clusters(400, seed=1)
    classifier = KNeighborsClassifier().fit(umap.fit_transform(x, y), y)
    return classifier.score(umap.transform(fresh), truth)


@pytest.mark.parametrize("parameters", [{}, {"neighbours": 15, "metric": "euclidean"}])
def test_new_windows_land_among_their_gesture(parameters):
    assert score(step("transforms", "UMAP", **parameters)(0)) > 0.9


def test_a_window_lands_in_the_same_place_in_any_batch():
    umap, fresh = SupervisedUMAP(random_state=0).fit(*clusters(80)), clusters(40, seed=1)[0]
    together = umap.transform(fresh)
    assert np.array_equal(umap.transform(fresh[::-3]), together[::-3])
    assert np.array_equal(np.vstack([umap.transform(row[None]) for row in fresh]), together)


def test_noise_is_parted_in_training_but_not_after():
    x, y = np.random.default_rng(0).normal(size=(600, 6)), np.arange(600) % 2
    umap = SupervisedUMAP(random_state=0)
    classifier = KNeighborsClassifier().fit(umap.fit_transform(x[:200], y[:200]), y[:200])
    assert classifier.score(umap.embedding_, y[:200]) > 0.95
    assert classifier.score(umap.transform(x[200:]), y[200:]) < 0.58


@pytest.mark.parametrize(
    "transform", [{"PCA": {"components": 4}}, {"UMAP": {"neighbours": 200}}], ids=["PCA", "UMAP"]
)
def test_asking_more_than_the_table_holds_is_refused(tmp_path, transform):
    with pytest.raises(InputError, match=next(iter(transform))):
        plan(make_dataset(tmp_path)[0], spec(transforms=[[transform]]))


def test_the_cosine_of_one_column_is_warned_of(tmp_path):
    planned = plan(make_dataset(tmp_path, gestures=2)[0], spec(transforms=[["FDA", "UMAP"]]))
    assert "only the sign" in planned.warnings[0]


def test_the_preset_reads_pressure_across_sessions(tmp_path):
    def pressure(rng, gesture, samples, channels):
        return rng.normal(5, 0.1, (samples, channels)) + np.eye(channels)[gesture]

    made = make_dataset(tmp_path, pressure, subjects=1, sessions=2, samples=15, rate_hz=15.0)
    rows = run(*made, preset="fmg-pipeline")["results"]
    assert len(rows) == 25
    assert min(row["balanced_accuracy"] for row in rows) > 0.95
