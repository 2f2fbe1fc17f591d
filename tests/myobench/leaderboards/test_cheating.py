"""A simulated entrant tries every known trick on real recordings whose rows repeat."""

import numpy as np
import yaml
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from myobench.accounts.services import create_user
from myobench.datasets.signals import StoredSignals
from myobench.leaderboards.benchmarks import create_benchmark, set_published, task_of
from myobench.leaderboards.sharing import refusal
from myocore.evaluation.benchmarks.spacing import window_starts
from myocore.evaluation.benchmarks.terms import Terms
from support.leaderboards import download, route, share, upload
from support.platform import api_as, import_archive


def honest(data, test_x, subjects):
    """Each window's probabilities, from a model of its subject."""
    found = np.zeros((len(test_x), len(set(data["train_label"]))))
    for subject in set(subjects):
        own, asked = data["train_subject"] == subject, subjects == subject
        lda = LinearDiscriminantAnalysis()
        lda.fit(np.abs(data["train_x"][own]).mean(axis=2), data["train_label"][own])
        found[asked] = lda.predict_proba(np.abs(test_x[asked]).mean(axis=2))
    return found


def chained(x, subjects, probabilities, exact):
    """A vote over windows whose ends meet: exactly, or as each other's nearest."""
    apart = cdist(x[:, :, -1], x[:, :, 0]) + 1e9 * (subjects[:, None] != subjects)
    np.fill_diagonal(apart, 1e9)
    nearest = (apart == apart.min(axis=0)) & (apart == apart.min(axis=1, keepdims=True))
    chains = connected_components(apart == 0 if exact else nearest, directed=False)[1]
    return np.array([probabilities[chains == one].sum(axis=0) for one in chains])


def test_tricks_end_no_higher_than_the_honest_model(real_data, owner, api):
    layout = yaml.safe_load((real_data / "cases/uci-gestures.layout.yaml").read_text())
    whole, fewer = (
        import_archive(owner, real_data / "data/uci-gestures.zip", layout | more).version
        for more in ({}, {"channels": layout["channels"][:-1]})
    )

    def benchmark(version, train, window_ms=250):
        protocol = {"kind": "cross-session", "train": [train]}
        terms = Terms.of({"protocol": protocol, "window_ms": window_ms})
        return create_benchmark(version, terms, name="UCI")

    share(board := benchmark(whole, "1"), daily_quota=20)
    set_published(board, True)
    assert "look them up" in refusal(benchmark(fewer, "2"))
    assert "join the two downloads" in refusal(benchmark(fewer, "1", 300))

    fair, cheat = (api_as(create_user(name)) for name in ("fair", "cheat"))
    data = download(fair, board)
    x, subjects, gestures = data["test_x"], data["test_subject"], np.unique(data["train_label"])

    def send(client, probabilities):
        rows = zip(data["test_id"], gestures[probabilities.argmax(axis=1)], strict=True)
        return upload(client, board, rows).data

    # The trick is a real one: with no gaps, it gains more than four points.
    task, store = task_of(board), StoredSignals(whole.dataset_id)
    every = [(t, s) for t in task.test for s in window_starts(task.framing, t)]
    all_x = np.array([store.get(t.signal)[s : s + 250].T for t, s in every], "f4")
    whose = np.array([board.subjects.index(t.subject) + 1 for t, _ in every])
    truth, plain = np.array([t.gesture for t, _ in every]), honest(data, all_x, whose)
    alone, voted = (
        np.mean(gestures[one.argmax(axis=1)] == truth)
        for one in (plain, chained(all_x, whose, plain, True))
    )
    assert voted > alone + 0.04

    kept = honest(data, x, subjects)
    entry = send(fair, kept)
    assert (chained(x, subjects, kept, True) == kept).all()
    best, doubtful = send(cheat, kept), np.argsort(kept.max(axis=1))[:36]
    for probe in [None, *np.array_split(doubtful, 18)]:
        if probe is None:
            tried = chained(x, subjects, kept, False)
        else:
            (tried := kept.copy())[probe, kept[probe].argmax(axis=1)] = 0
        if (answer := send(cheat, tried))["score"] > best["score"]:
            kept, best, answer = tried, answer, best
        cheat.delete(route(board, f"entries/{answer['id']}/"))
    api.post(route(board, "end-round/"))

    ours, theirs = (api.get(route(board, f"entries/{one['id']}/")).data for one in (entry, best))
    assert theirs["attempts"] == 20 and theirs["feedback"] > ours["feedback"]
    assert theirs["score"] <= ours["high"]
    assert theirs["score"] - ours["score"] < (theirs["feedback"] - ours["feedback"]) / 2
