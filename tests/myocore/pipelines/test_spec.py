import pytest

from myocore.common.errors import InputError
from myocore.pipelines.naming import name_pipelines
from myocore.pipelines.spec import Spec
from support.synthetic import spec


def names(**keys):
    return [str(name) for name in name_pipelines(spec(**keys).pipelines())]


def test_an_experiment_is_the_product_of_its_alternatives():
    assert names(features=["MAV", "MAV+WL"], classifiers=["LDA", "KNN"]) == [
        "MAV/LDA",
        "MAV/KNN",
        "MAV+WL/LDA",
        "MAV+WL/KNN",
    ]


def test_a_name_adds_only_what_varies():
    assert names(features=[{"WA": {"threshold": 0.05}}]) == ["WA/LDA"]
    assert names(features=[{"WA": {"threshold": {"sweep": [0.05, 0.065]}}}]) == [
        "WA(threshold=0.05)/LDA",
        "WA(threshold=0.065)/LDA",
    ]
    assert names(window_ms={"sweep": [100, 250]}) == ["MAV/LDA [100 ms]", "MAV/LDA [250 ms]"]
    assert names(normalize={"sweep": ["none", [0, 1]]}) == [
        "MAV/LDA [normalize none]",
        "MAV/LDA [normalize [0, 1]]",
    ]


def test_every_swept_key_gives_distinct_names():
    found = names(
        select={"channels": {"sweep": [["EMG"], [1, 2]]}},
        trim_ms={"sweep": [0, 10]},
        stride_ms={"sweep": [None, 50]},
        scale={"sweep": ["none", "minmax"]},
        classifiers=["KNN", {"KNN": {"k": {"tune": [3, 5]}}}, {"KNN": {"k": {"tune": [3, 7]}}}],
    )
    assert len(set(found)) == len(found) == 48


def test_the_same_alternative_twice_runs_once():
    assert names(classifiers=["KNN", {"KNN": {"k": 5}}, {"KNN": None}]) == ["MAV/KNN"]


def test_joined_features_take_parameters_in_two_spellings():
    short = spec(features=[{"MAV+WA": {"threshold": 0.1}}]).pipelines()
    assert short == spec(features=[["MAV", {"WA": {"threshold": 0.1}}]]).pipelines()
    assert short[0].summary()["parameters"] == {"WA": {"threshold": 0.1}}


def test_a_pipeline_written_out_is_itself_again():
    asked = spec(
        features=[["MAV", {"WA": {"threshold": {"tune": [0.1, 1]}}}], {"HIST": {"bins": 5}}],
        normalize=[0, 1],
        select={"channels": [1, "ch2"]},
    )
    assert Spec.parse(asked.to_yaml()).pipelines() == asked.pipelines()
    for pipeline in asked.pipelines():
        keys = pipeline.written()
        keys["select"] = {"channels": keys.pop("channels")}
        assert Spec.parse(keys).pipelines() == [pipeline]


def test_labels_in_yaml_stay_as_typed():
    parsed = Spec.parse(
        "window_ms: 1\nfeatures: MAV\nclassifiers: LDA\n"
        "select: {subjects: [01, 010, 7], sessions: [2023-05-30], gestures: [NO, YES, 2.0]}"
    )
    assert parsed.select.subjects == ["01", "010", "7"]
    assert parsed.select.sessions == ["2023-05-30"]
    assert parsed.select.gestures == ["NO", "YES", "2"]


@pytest.mark.parametrize(
    ("keys", "field", "words"),
    [
        ({"features": ["MAVV"]}, "features", "Unknown feature 'MAVV'. Did you mean 'MAV'?"),
        ({"features": ["MAV+wl"]}, "features", "Did you mean 'WL'?"),
        ({"features": []}, "features", "Choose one or more features"),
        ({"features": [3]}, "features", "3 is not a feature"),
        ({"features": [{"WA+SSC": {"threshold": 1}}]}, "features", "not clear which"),
        ({"features": [{"WA": {"treshold": 1}}]}, "features", "Did you mean 'threshold'?"),
        ({"features": [{"WA": {"threshold": -1}}]}, "features", "'threshold' cannot be -1"),
        ({"classifiers": ["os.system"]}, "classifiers", "Unknown classifier"),
        ({"classifers": ["LDA"]}, "", "Unknown key 'classifers'. Did you mean 'classifiers'?"),
        ({"protocol": {"kind": "cross-sesion"}}, "protocol", "Did you mean 'cross-session'?"),
        ({"protocol": {"kind": "cross-session", "trian": [1]}}, "protocol", "mean 'train'?"),
        ({"protocol": {"kind": "cross-subject", "train": [1]}}, "protocol", "belongs to"),
        ({"window_ms": 0}, "window_ms", "above 0"),
        ({"window_ms": float("nan")}, "window_ms", "number of milliseconds"),
        ({"window_ms": [100, 200]}, "window_ms", "{sweep: [...]}"),
        ({"window_ms": {"sweep": []}}, "window_ms", "one value at least"),
        ({"normalize": [1, -1]}, "normalize", "low first"),
        ({"normalize": "peek"}, "normalize", "Did you mean 'peak'?"),
        ({"scale": ["standard"]}, "scale", "Unknown scale"),
        ({"seed": -1}, "seed", "'seed' cannot be -1"),
        ({"preset": "nothing"}, "preset", "Unknown preset"),
    ],
)
def test_a_mistake_names_its_key_and_the_way_out(keys, field, words):
    with pytest.raises(InputError) as caught:
        spec(**keys)
    assert words in str(caught.value)
    assert caught.value.field == field


def test_a_runaway_product_is_refused_before_it_is_expanded():
    many = {"sweep": list(range(1, 2000))}
    with pytest.raises(InputError, match="the limit is 20,000"):
        spec(window_ms=many, stride_ms=many, trim_ms=many)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("features: [MAV", "not valid YAML on line 1"),
        ("- MAV", "must be a mapping"),
        ("features: [MAV]\nclassifiers: [LDA]", "'window_ms' is required"),
        ("seed: 1\nseed: 2", "'seed' is given twice"),
        ("features: &a [*a]", "expands to more than"),
        ("seed: !!python/object/apply:int ['1']", "not valid YAML"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, words):
    (file := tmp_path / "spec.yaml").write_text(text)
    with pytest.raises(InputError, match=f"spec.yaml: .*{words}"):
        Spec.from_file(file)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    text = "window_ms: 250\r\nfeatures: [MAV]\r\nclassifiers: [LDA]\r\n"
    (file := tmp_path / "spec.yaml").write_bytes(text.encode(encoding))
    assert Spec.from_file(file) == spec()


@pytest.mark.parametrize("key", ["normalize", "scale"])
def test_a_null_means_none_also_once_it_is_written_out(key):
    given = Spec.parse({"window_ms": 100, "features": "MAV", "classifiers": "LDA", key: None})
    assert Spec.parse(given.to_dict()).pipelines()[0].written()[key] == "none"


def test_a_part_that_comes_twice_keeps_both_its_settings():
    filters = [{"notch": {"hz": {"sweep": [50, 60]}}}, {"notch": {"hz": 120}}]
    keys = {"window_ms": 100, "features": "MAV", "classifiers": "LDA", "filters": filters}
    assert [one.summary()["parameters"] for one in Spec.parse(keys).pipelines()] == [
        {"notch 2": {"hz": 120}},
        {"notch": {"hz": 60}, "notch 2": {"hz": 120}},
    ]
