import pytest

from myocore import Spec
from myocore.evaluation.benchmarks.titles import entry_parts, entry_title
from myocore.pipelines.presets import presets

PLAIN = {"window_ms": 200, "features": ["MAV+WL"], "classifiers": ["LDA"]}


def settings(keys):
    spec = Spec.parse(keys)
    return [{"seed": spec.seed} | pipeline.written() for pipeline in spec.pipelines()]


@pytest.mark.parametrize(
    ("keys", "title"),
    [
        ({"preset": "recommended", "window_ms": 100, "trim_ms": 50}, "Recommended"),
        ({"preset": "robust"}, "Robust"),
        ({"preset": "robust", "augment": None}, "Robust (no augmentation)"),
        (
            {"preset": "recommended", "scale": "minmax", "seed": 3},
            "Recommended (minmax scaling; seed 3)",
        ),
        (
            {"preset": "recommended", "classifiers": ["LDA"]},
            "LOGCOV + ENVCOV + LOGAMP with LDA (unscaled)",
        ),
        (PLAIN | {"transforms": [["PCA"]]}, "MAV + WL with PCA → LDA"),
        (PLAIN | {"classifiers": [{"KNN": {"k": 3}}]}, "MAV + WL with KNN(k=3)"),
        (PLAIN | {"filters": ["notch"], "vote": 5}, "MAV + WL with LDA (notch; vote of 5)"),
        (PLAIN | {"normalize": [-1, 1]}, "MAV + WL with LDA (normalised from -1 to 1)"),
    ],
)
def test_a_title_names_the_preset_or_the_parts_and_what_was_changed(keys, title):
    [own] = settings(keys)
    assert (
        entry_title({key: value for key, value in own.items() if value != 0 or key == "seed"})
        == title
    )


@pytest.mark.parametrize("name", [name for name in presets() if "windows" not in name])
def test_different_pipelines_have_different_titles(name):
    own = settings({"preset": name})
    assert len(set(map(entry_title, own))) == len(own)
    assert all(part.description.endswith(".") for one in own for part in entry_parts(one))


def test_parts_come_in_order_and_outlive_their_plug_in():
    [own] = settings(
        PLAIN | {"filters": ["notch"], "features": [["MAV", {"WA": {"threshold": 1}}]]}
    )
    parts = entry_parts(own | {"classifiers": ["GONE"]})
    assert [(part.kind, part.name) for part in parts] == [
        ("filter", "notch"),
        ("feature", "MAV"),
        ("feature", "WA"),
        ("classifier", "GONE"),
    ]
    assert "plug-in" in parts[-1].description
