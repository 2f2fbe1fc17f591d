import io
from itertools import pairwise

import numpy as np
import pytest

from myocore import InputError
from myocore.evaluation.benchmarks.download import check_sound, write_download
from myocore.evaluation.benchmarks.numbering import Numbering
from myocore.evaluation.benchmarks.spacing import safe_gap
from myocore.evaluation.benchmarks.terms import Task, Terms
from support.synthetic import make_dataset

SOUND = {"protocol": "cross-session", "window_ms": 250, "trim_ms": 100}


def written(dataset, store, secret, **keys):
    task = Task.of(dataset, terms := Terms.of(SOUND | keys))
    check_sound(task, terms)
    numbering = Numbering.of(task, terms, secret)
    file, gap = io.BytesIO(), safe_gap(task, store.get)
    answers = write_download(file, task, store, numbering, secret, secret, gap, {})
    return dict(np.load(io.BytesIO(file.getvalue()))), answers, numbering


@pytest.mark.parametrize("calibrate", [None, 1])
def test_the_download_holds_each_window_once_and_no_test_label(tmp_path, calibrate):
    dataset, store = make_dataset(tmp_path, subjects=3, sessions=2)
    protocol = {"kind": "cross-session", "calibrate": calibrate}
    data, answers, numbering = written(dataset, store, "one", protocol=protocol)
    sources = {
        store.get(trial.signal)[start : start + 50].T.astype("f4").tobytes(): trial
        for trial in dataset.trials
        for start in range(20, 331, 50)
    }
    train, test = ([sources.pop(x.tobytes()) for x in data[f"{s}_x"]] for s in ("train", "test"))
    assert set(sources.values()) == set(test) and not set(train) & set(test)
    assert len(test) == 3 * 3 * (2 if calibrate else 3) * 4
    assert len({*zip(test, answers.private, strict=True)}) == len(set(test))
    assert np.mean(answers.private) == pytest.approx(2 / 3)
    assert [trial.gesture for trial in train] == data["train_label"].tolist()
    assert [int(trial.gesture) - 1 for trial in test] == answers.truth.tolist()
    assert [t.subject for t in test] == [numbering.subjects[n - 1] for n in data["test_subject"]]
    assert {k for k in data if "test" in k} == {"test_x", "test_id", "test_subject", "test_session"}
    # In order, three of four neighbours would come from one trial.
    assert np.mean([a == b for a, b in pairwise(test)]) < 0.15

    other = written(dataset, store, "another", protocol=protocol)[1]
    assert not set(other.ids) & set(answers.ids) and (other.truth != answers.truth).any()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"protocol": "within-session"}, "a fixed split"),
        ({"protocol": "cross-subject"}, "every test label"),
    ],
)
def test_a_split_that_gives_labels_away_is_refused(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        written(*make_dataset(tmp_path, sessions=2), "one", **keys)


def test_copied_recordings_are_refused(tmp_path):
    def same(rng, gesture, samples, channels):
        return np.random.default_rng(gesture).normal(size=(samples, channels))

    with pytest.raises(InputError, match="a copy of 18 test trials"):
        written(*make_dataset(tmp_path, same, sessions=2), "one")
