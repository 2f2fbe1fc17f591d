"""Parts from outside: they work as ours do, and their faults stay their own."""

import numpy as np
import pytest
from sklearn.neighbors import NearestCentroid

from myocore import CLASSIFIERS, FEATURES, InputError
from myocore.contract import faults
from myocore.evaluation.cache import Cache
from myocore.evaluation.local import LocalRun
from myocore.evaluation.plan import plan
from myocore.parts.registry import REGISTRIES
from support.plugins import ONE_OF_EACH, WITH_EACH
from support.synthetic import faint, make_dataset, run, run_plan, spec

SIZE = """
@FEATURES.add("SIZE")
def size(w):
    return np.abs(w.x).mean(axis=-1)
"""


@pytest.fixture
def data(tmp_path):
    return make_dataset(tmp_path / "signals", faint)


def scores(report, **where):
    rows = (row for row in report["results"] if where.items() <= row.items())
    return [row["balanced_accuracy"] for row in rows]


def test_a_copy_of_one_of_ours_scores_as_ours_and_results_name_its_version(plug, data):
    plug(
        SIZE
        + """
@CLASSIFIERS.add("FISHER")
def fisher(seed):
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    return LinearDiscriminantAnalysis()
"""
    )
    found = run_plan(
        plan(data[0], spec(features=["MAV", "SIZE"], classifiers=["LDA", "FISHER"])), data[1], 2
    )
    ours = scores(found, pipeline="MAV/LDA")
    assert 0.34 < ours[0] < 1
    assert scores(found, pipeline="SIZE/FISHER") == scores(found, pipeline="MAV/FISHER") == ours
    named = {row["pipeline"]: row.get("plugins") for row in found["results"]}
    assert named["MAV/LDA"] is None
    assert named["SIZE/LDA"] == {"SIZE": f"mine.py {FEATURES['SIZE'].plugin.version}"}


def test_every_kind_of_part_runs_in_helpers_as_here_and_keeps_the_contract(plug, data):
    plug(ONE_OF_EACH)
    planned = plan(data[0], spec(**WITH_EACH))
    here, there = (scores(run_plan(planned, data[1], jobs)) for jobs in (1, 2))
    assert here == there and None not in here
    plugged = [part for registry in REGISTRIES.values() for part in registry if part.plugin]
    assert [faults(part) for part in plugged] == [[]] * 4


def test_a_parameter_takes_its_type_from_its_default_and_can_be_tuned(plug, data):
    plug(ONE_OF_EACH)
    with pytest.raises(InputError, match="BEST: 'k' cannot be 'many'"):
        spec(transforms=[[{"BEST": {"k": "many"}}]])
    found = run(*data, features=[{"PEAK": {"quantile": {"tune": [0, 0.8]}}}])
    assert {f["chosen"]["PEAK.quantile"] for row in found["results"] for f in row["folds"]} <= {
        0,
        0.8,
    }


@pytest.mark.parametrize("edited", ["mine.py", "beside.py"])
@pytest.mark.parametrize("jobs", [1, 2])
def test_an_edit_voids_its_cached_scores_and_no_others(plug, data, tmp_path, edited, jobs):
    from myocore.evaluation.helpers import fitting_helpers

    code = SIZE.replace("return", "import beside\n    return beside.GAIN * 1 *")
    (tmp_path / "beside.py").write_text("GAIN = 1")
    cache = Cache(tmp_path / "cache")

    def again():
        running = LocalRun(plan(data[0], spec(features=["MAV", "SIZE"], normalize="none")), cache)
        due = {str(running.plan.names[at]) for unit in running.units for at in unit.pipelines}
        with fitting_helpers(jobs) as helpers:
            running.compute(data[1], helpers=helpers)
        return due, [np.mean([one.balanced_accuracy for one in own]) for own in running.scores]

    plug(code)
    _, (ours, theirs) = again()
    assert ours == pytest.approx(theirs) and again()[0] == set()
    if edited == "beside.py":
        (tmp_path / "beside.py").write_text("GAIN = 0")
    plug(code.replace("* 1 *", "* 0 *") if edited == "mine.py" else code)
    assert again() == ({"SIZE/LDA"}, pytest.approx([ours, 1 / 3]))


def test_a_package_beside_it_is_imported_as_it_was_when_it_was_loaded(plug, data, tmp_path):
    (tmp_path / "kit/inner").mkdir(parents=True)
    (file := tmp_path / "kit/inner/gains.py").write_text("GAIN = 1")
    plug(SIZE.replace("return", "from kit.inner.gains import GAIN\n    return GAIN *"))
    file.write_text("GAIN = 0")
    assert scores(run(*data, features=["SIZE"])) == scores(run(*data))


FAULTY = {
    "raise ValueError('my own words')": "ValueError: my own words",
    "raise SystemExit('I give up')": "SystemExit: I give up",
    "return None": "BAD gave NoneType, and not an array",
    "return np.abs(w.x).mean(axis=-1).cumsum(axis=0)": "test windows would inform",
    "return w.x.mean(axis=0)": "It must give a row for each window",
    "return np.log(0 * w.x[..., 0])": "is not a finite number",
    "m = np.abs(w.x).mean(axis=-1); return m - m.mean(axis=0)": "test windows would inform",
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("body", FAULTY)
def test_a_faulty_feature_fails_its_own_cell_with_its_own_message(plug, data, body):
    plug(f"@FEATURES.add('BAD')\ndef bad(w):\n    'A fault.'\n    {body}")
    found = run(*data, features=["BAD", "MAV"])
    assert scores(found, feature="MAV") == scores(run(*data))
    assert all(FAULTY[body] in row["error"] for row in found["results"][:2])
    assert faults(FEATURES["BAD"])


def test_parts_that_write_to_what_they_are_given_spoil_no_other_cell(plug, data):
    plug("""
    @FEATURES.add("ZAP", learn=lambda batches: [w.x.fill(0) for w in batches()] and None)
    def zap(w):
        found = w.x.std(axis=-1)
        w.x[:] = 0
        return found

    @CLASSIFIERS.add("WIPE")
    def wipe(seed):
        from sklearn.naive_bayes import GaussianNB
        class Wipe(GaussianNB):
            def fit(self, X, y):
                super().fit(X, y)
                X[:], y[:] = 0, 0
                return self
        return Wipe()
    """)
    found = run(*data, features=["ZAP", "MAV"], classifiers=["WIPE", "LDA"])
    assert scores(found, pipeline="MAV/LDA") == scores(run(*data))
    assert None not in scores(found)


def test_a_transform_that_fits_itself_to_the_test_windows_gets_no_score(plug, data):
    plug("""
    @TRANSFORMS.add("CENTRE")
    def centre(seed):
        from sklearn.preprocessing import FunctionTransformer
        return FunctionTransformer(lambda x: x - x.mean(axis=0))
    """)
    [first, _] = run(*data, transforms=[["CENTRE"]])["results"]
    assert "CENTRE gives a window other values alone than among other windows" in first["error"]


def test_a_crash_fails_its_own_cells_alone(plug, data):
    plug("import os\n@CLASSIFIERS.add('CRASH')\ndef crash(seed):\n    os._exit(3)")
    found = run_plan(plan(data[0], spec(classifiers=["CRASH", "LDA"])), data[1], 2)
    assert scores(found, classifier="LDA") == scores(run(*data))
    assert all("a plug-in crashed" in row["error"] for row in found["results"][:2])


def test_a_faulty_hook_stops_no_plan_and_the_width_is_found_out(plug, data):
    plug("""
    @FEATURES.add("WIDE", seconds=lambda size, p: 1 / 0, check=lambda size, p: {}["x"])
    def wide(w):
        return np.sort(w.x, axis=-1)[..., :10]
    """)
    found = run(*data, features=["WIDE"], transforms=[[{"PCA": {"components": 20}}]])
    assert None not in scores(found)
    assert "The check of WIDE failed with KeyError: 'x'" in found["warnings"]


def test_a_plug_in_network_is_given_windows_and_their_trials(plug, data):
    plug("""
    from sklearn.neighbors import NearestCentroid

    class Loudness(NearestCentroid):
        def fit(self, X, y, groups):
            assert X.shape[1:] == (3, 50) and len(set(groups)) == 6
            return super().fit(np.abs(X).mean(axis=-1), y)

        def predict_proba(self, X):
            return super().predict_proba(np.abs(X).mean(axis=-1))

    CLASSIFIERS.add("LOUD", raw=True)(lambda seed: Loudness())
    """)
    assert min(scores(run(*data, classifiers=["LOUD"]))) > 0.34


def test_a_part_of_the_running_script_needs_no_file_and_may_be_defined_again(data, monkeypatch):
    monkeypatch.setattr(CLASSIFIERS, "_plugged", {})
    versions = set()
    for _ in range(2):
        CLASSIFIERS.add("CENTROID")(lambda seed: NearestCentroid())
        found = run_plan(plan(data[0], spec(classifiers=["CENTROID"])), data[1], 2)
        assert None not in scores(found)
        versions.add(found["results"][0]["plugins"]["CENTROID"])
    assert len(versions) == 2


@pytest.mark.parametrize(
    ("code", "said"),
    [
        (SIZE + "import no_such_library", r"mine.py, line 8\). ModuleNotFoundError"),
        (SIZE + "def (", "SyntaxError"),
        (SIZE.replace("SIZE", "MAV"), "MyoBench has a feature MAV already"),
        (SIZE * 2, "the plug-in mine.py has a feature SIZE already"),
        (SIZE.replace("SIZE", "A+B"), "cannot name a feature"),
        (SIZE.replace('"SIZE"', '"SIZE", wdith=3'), "Did you mean 'width'"),
        (SIZE.replace("(w)", "(w, *, k)"), "'k' of SIZE needs a default"),
    ],
)
def test_a_file_that_cannot_be_loaded_says_why_and_leaves_no_part(plug, code, said):
    with pytest.raises(InputError, match=said):
        plug(code)
    assert not [part for part in FEATURES if part.plugin]


@pytest.mark.parametrize(
    ("code", "said"),
    [
        (SIZE, "docstring"),
        (SIZE.replace('"SIZE"', '"SIZE", width=lambda s, p: 7'), "`width` says 7"),
        (SIZE.replace(".mean(axis=-1)", ".mean(axis=-1) * w.span[1]"), "`uses_span`"),
        (
            SIZE.replace("np.abs(w.x).mean(axis=-1)", "1 / w.x.std(axis=-1)"),
            "Some of them are flat",
        ),
        (
            ONE_OF_EACH.replace(", random_state=seed", ", max_features=1, bootstrap=True").replace(
                "(8", "(1"
            ),
            "Hand the seed on",
        ),
        (ONE_OF_EACH.replace(", selects=True", ""), "Register it with selects=True"),
        (ONE_OF_EACH.replace("np.tanh(x / p.scale)", "x"), "chunk by chunk"),
        (ONE_OF_EACH.replace("np.tanh(signal / scale)", "signal[::2]"), "registered with `rate`"),
    ],
)
def test_the_contract_finds(plug, code, said):
    plug(code)
    np.random.seed(0)
    plugged = [part for registry in REGISTRIES.values() for part in registry if part.plugin]
    assert said in " ".join(fault for part in plugged for fault in faults(part))
