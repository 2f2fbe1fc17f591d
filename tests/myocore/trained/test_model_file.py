"""A model file runs no code, and a damaged or foreign one says so."""

import io
import json
import pickle
import zipfile

import numpy as np
import pytest

from myocore import InputError, Model
from myocore.pipelines import training
from support.models import as_bytes, trained
from support.plugins import ONE_OF_EACH, WITH_EACH
from support.synthetic import faint, make_dataset, spec


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return make_dataset(tmp_path_factory.mktemp("signals"), faint, subjects=1)


@pytest.fixture(scope="module")
def whole(data):
    return as_bytes(trained(*data, spec(classifiers=[{"RF": {"n_estimators": 3}}])))


def opened(folder, content):
    (file := folder / "given.myomodel").write_bytes(content)
    return Model.load(file)


def changed(content, change):
    """`change` edits the manifest and the other members."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(manifest := json.loads(members["model.json"]), members)
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, data in (members | {"model.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)
    return out.getvalue()


def npy(array):
    np.save(out := io.BytesIO(), array)
    return out.getvalue()


class Touches:
    def __init__(self, file):
        self.file = file

    def __reduce__(self):
        return self.file.touch, ()


def test_it_is_json_and_arrays_of_numbers_and_the_same_each_time(data, whole):
    with zipfile.ZipFile(io.BytesIO(whole)) as archive:
        first, *others = archive.namelist()
        assert json.loads(archive.read(first))["format"] == "myobench-model"
        assert all(
            np.load(archive.open(n), allow_pickle=False).dtype.kind in "biuf" for n in others
        )
    assert as_bytes(trained(*data, spec(classifiers=[{"RF": {"n_estimators": 3}}]))) == whole


def test_no_pickle_is_run_wherever_it_is_put(whole, tmp_path):
    trap = Touches(tmp_path / "touched")
    inside = changed(
        whole, lambda _, members: members.update({"arrays/0.npy": npy(np.array([trap]))})
    )
    for content, said in ((pickle.dumps(trap), "not a MyoBench model"), (inside, "damaged")):
        with pytest.raises(InputError, match=said):
            opened(tmp_path, content)
    assert not trap.file.exists()


def circle(manifest, members):
    name = f"arrays/{manifest['classifier']['fields']['children']['array']}.npy"
    members[name] = npy(np.load(io.BytesIO(members[name]))[::-1])


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda m, _: m.update(format="other"), "not a MyoBench model"),
        (lambda m, _: m.update(version=2, release="9.0"), "written by MyoBench 9.0"),
        (lambda m, _: m["classifier"].update(kind="Popen"), "damaged"),
        (lambda m, _: m.update(gestures=[]), "3 probabilities for 0 gestures"),
        (lambda m, _: m.update(rate_hz=1e12), "damaged"),
        (lambda m, _: m["pipeline"].update(features=["NEWER"]), "Unknown feature 'NEWER'"),
        (lambda _, files: files.pop("arrays/1.npy"), "damaged"),
        (lambda _, files: files.update({"arrays/1.npy": files["arrays/1.npy"][:-8]}), "damaged"),
        (circle, "damaged"),
    ],
)
def test_a_changed_file_is_refused_by_name(whole, tmp_path, change, said):
    with pytest.raises(InputError, match=f"given.myomodel: .*{said}"):
        opened(tmp_path, changed(whole, change))


def test_a_cut_or_a_flipped_byte_is_an_error_or_changes_nothing(data, whole, tmp_path):
    rng, signal = np.random.default_rng(0), data[1].get(data[0].trials[0].signal)
    expected, refused = opened(tmp_path, whole).predict(signal), 0
    for at in rng.integers(len(whole), size=60):
        for content in (whole[:at], whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :]):
            try:
                assert opened(tmp_path, content).predict(signal) == expected
            except InputError:
                refused += 1
    assert refused > 100


def test_a_model_of_plug_ins_needs_them_and_notices_a_change_that_matters(data, plug, tmp_path):
    from myocore.parts.plugins import load_only

    plug(ONE_OF_EACH)
    model, signal = trained(*data, spec(**WITH_EACH)), data[1].get(data[0].trials[0].signal)
    content, expected = as_bytes(model), model.predict(signal)
    plug(ONE_OF_EACH + "# A remark.")
    with pytest.warns(UserWarning, match="was trained with the plug-in mine.py"):
        stream = opened(tmp_path, content).stream()
    assert [one for row in signal for one in stream.push(row)] == expected
    plug(ONE_OF_EACH.replace("np.abs(w.x)", "np.abs(w.x).clip(0, 0.8)"))
    with pytest.raises(InputError, match="no longer compute what they did"):
        opened(tmp_path, content)
    load_only([])
    with pytest.raises(InputError, match=r"needs plug-ins \(soften from mine.py .*--plugin"):
        opened(tmp_path, content)


@pytest.mark.parametrize(
    "estimator",
    [
        "sklearn.neighbors.NearestCentroid()",
        "sklearn.neighbors.KNeighborsClassifier()",
        "sklearn.ensemble.HistGradientBoostingClassifier(max_iter=3)",
        "sklearn.ensemble.AdaBoostClassifier(n_estimators=3, random_state=seed)",
        "sklearn.neural_network.MLPClassifier(4, max_iter=5, random_state=seed)",
        "sklearn.pipeline.make_pipeline(sklearn.preprocessing.Normalizer(), sklearn.svm.SVC())",
        "Own()",
        "__import__('lightgbm').LGBMClassifier(n_estimators=3, n_jobs=1, verbose=-1)",
    ],
)
def test_any_scikit_learn_estimator_and_a_fitted_feature_are_saved(data, plug, estimator):
    plug(f"""
    import sklearn
    from dataclasses import dataclass

    class Own:
        def fit(self, X, y):
            self.means = np.array([X[y == label].mean(axis=0) for label in np.unique(y)])

        def predict(self, X):
            return np.square(X[:, None] - self.means).sum(axis=2).argmin(axis=1)

    @dataclass
    class Level:
        size: object

    @FEATURES.add("OVER", learn=lambda batches: Level(next(iter(batches())).x.std(axis=(0, 2))))
    def over(w):
        return (np.abs(w.x) > w.learned.size[:, None]).mean(axis=-1)

    CLASSIFIERS.add("MINE")(lambda seed: {estimator})
    """)
    model = trained(*data, spec(features=["OVER"], classifiers=["MINE"]))
    assert len(model.predict(data[1].get(data[0].trials[0].signal))) == 8


def test_a_plug_in_that_raises_on_a_recording_gives_its_message(data, plug):
    plug(
        ONE_OF_EACH.replace(
            "    return np.quantile(", "    assert w.x.any(), 'flat'\n    return np.quantile("
        )
    )
    model = trained(*data, spec(features=["PEAK"]))
    for ask in (model.predict, model.stream().push):
        with pytest.raises(InputError, match=r"with PEAK failed\. AssertionError: flat"):
            ask(np.zeros((60, 3)))


def test_a_part_that_cannot_be_saved_is_named_before_anything_is_fitted(data, plug, monkeypatch):
    plug("""
    class Closure:
        def fit(self, X, y):
            self.predict = lambda X: np.zeros(len(X))

    CLASSIFIERS.add("CLOSURE")(lambda seed: Closure())
    """)
    monkeypatch.setattr(training.Trainer, "__init__", None)
    with pytest.raises(InputError, match="A model with CLOSURE cannot be saved"):
        trained(*data, spec(classifiers=["CLOSURE"]))


def test_a_file_cannot_bring_a_function_into_a_plug_ins_place(data, plug, tmp_path):
    import shutil

    from sklearn.preprocessing import FunctionTransformer
    from skops.io import dumps

    plug(ONE_OF_EACH)
    foreign = npy(np.frombuffer(dumps(FunctionTransformer(shutil.which)), np.uint8))

    def swap(manifest, members):
        members[f"arrays/{manifest['stages'][1]['skops']}.npy"] = foreign

    with pytest.raises(InputError, match=r"It holds shutil\.which, which is not opened"):
        opened(tmp_path, changed(as_bytes(trained(*data, spec(**WITH_EACH))), swap))
