import pytest

from myocore import InputError, Spec
from myocore.pipelines.differences import changes
from myocore.pipelines.naming import name_pipelines
from support.synthetic import spec

GRID = {"features": ["MAV", "WL"], "classifiers": ["LDA", "KNN"]}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"stride_ms": 250, "features": ["WL", {"MAV": {}}], "vote": 1}, []),
        ({"window_ms": 100}, ["window 100 ms"]),
        ({"window_ms": {"sweep": [50, 100, 150, 200]}}, ["window 4 values"]),
        ({"stride_ms": 50, "seed": 2}, ["stride 50 ms", "seed 2"]),
        ({"protocol": "cross-subject"}, ["protocol cross-subject"]),
        ({"select": {"subjects": ["Ann", "Bo"], "channels": [1]}}, ["2 subjects", "channels 1"]),
        ({"filters": ["highpass", "notch"]}, ["filters highpass > notch"]),
        ({"classifiers": ["LDA", {"KNN": {"k": 9}}]}, ["with KNN(k=9)", "without KNN"]),
        ({"features": ["MAV+WL"], "also": ["robust"]}, ["MAV+WL", "with robust"]),
    ],
)
def test_only_what_differs_is_said_however_it_is_spelled(keys, said):
    assert changes(spec(**GRID), spec(**GRID | keys)) == said


def test_also_adds_each_preset_once_on_the_grids_windows_and_changes_no_name():
    shared = {"window_ms": 100, "trim_ms": 50, "filters": ["highpass"]}
    grid, both = (
        spec(**GRID, **shared, also=also).pipelines() for also in (None, ["recommended", "robust"])
    )
    alone = [
        Spec.parse({"preset": name} | shared).pipelines()[0] for name in ("recommended", "robust")
    ]
    assert both == grid + alone
    assert name_pipelines(both)[:4] == name_pipelines(grid)
    twins = spec(features=["LOGCOV+ENVCOV+LOGAMP"], classifiers=["SLDA"], also="recommended")
    assert [name.variant for name in name_pipelines(twins.pipelines())] == [
        "as ticked",
        "as the preset",
    ]
    with pytest.raises(InputError, match="Did you mean 'robust'"):
        spec(also=["robus"])
