"""What a server does when its operator adds, edits or removes a plug-in."""

import pytest

from myobench.experiments.planned import _planned
from myobench.leaderboards.benchmarks import create_benchmark
from myobench.leaderboards.entries import enter_pipelines
from myocore.evaluation.benchmarks.terms import Terms
from myocore.parts.plugins import load_only
from support.platform import run_analyses, run_experiment, run_units
from support.plugins import ONE_OF_EACH
from support.synthetic import watch_fits

KEYS = {"features": ["MAV", "PEAK"], "classifiers": ["LDA", "TREES"]}
EDITED = ONE_OF_EACH.replace("(8,", "(9,")


def test_its_parts_are_in_the_form_and_the_list(plug, api, pages, version):
    plug(ONE_OF_EACH)
    parts = {one["name"]: one for one in api.get("/api/v1/parts/?page_size=500").data["results"]}
    assert parts["PEAK"]["plugin"].startswith("mine.py ") and parts["MAV"]["plugin"] is None
    assert parts["BEST"]["parameters"]["k"]["type"] == "integer"
    form = pages.get(f"/datasets/{version.dataset_id}/1/experiment/").text
    assert 'name="classifiers.TREES.0"' in form and "From mine.py." in form


def test_after_an_edit_its_cells_are_fitted_again_and_are_new_entries(
    plug, owner, version, monkeypatch
):
    plug(ONE_OF_EACH)
    first = run_experiment(version, features=["MAV"], classifiers=["LDA", "TREES"])
    board = create_benchmark(version, Terms.of(first.spec), name="Ours")
    enter_pipelines(board, first, owner)
    plug(EDITED)
    fitted = watch_fits(monkeypatch)
    enter_pipelines(
        board, run_experiment(version, features=["MAV"], classifiers=["LDA", "TREES"]), owner
    )
    assert {classifier for _, classifier in fitted} == {"TREES"}
    assert board.entries.count() == 3


def test_a_worker_with_another_version_fails_those_cells_and_no_others(plug, version):
    plug(ONE_OF_EACH)
    experiment = run_experiment(version, units=0, **KEYS)
    plug(EDITED)
    run_units()
    errors = dict(experiment.pipelines.values_list("name", "error"))
    assert not errors.pop("MAV/LDA")
    assert len(errors) == 3 and all(
        "has changed since this was started" in e for e in errors.values()
    )


@pytest.mark.parametrize(
    ("code", "said"), [(EDITED, "has changed"), (None, "Unknown feature 'PEAK'")]
)
def test_old_results_stay_readable_and_nothing_new_is_made_of_them(
    plug, api, pages, version, code, said
):
    plug(ONE_OF_EACH)
    experiment, other = run_experiment(version, **KEYS), run_experiment(version)
    run_analyses()
    plug(code) if code else load_only([])
    _planned.cache_clear()
    home, at = f"/experiments/{experiment.pk}/", "pipelines/3/"
    for page in (
        "",
        "report/",
        "export/",
        f"compare/?other={other.pk}",
        at,
        f"{at}analyses/",
        f"{at}train/",
    ):
        assert pages.get(home + page).status_code == 200, page
    assert "came from the plug-in mine.py" in pages.get(home + at).text
    for route in (
        "results/",
        "statistics/",
        at,
        f"{at}predictions.csv",
        f"side-by-side/?other={other.pk}",
    ):
        assert api.get(f"/api/v1{home}{route}").status_code == 200, route
    for route, given in (
        ("models", {"pipeline": 3}),
        ("feature-tables", {"pipeline": 3}),
        ("analyses", {"kind": "leakage", "parameters": {"pipeline": 3}}),
    ):
        answer = api.post(f"/api/v1/{route}/", {"experiment": experiment.pk} | given, "json")
        assert said in answer.data["error"]["message"]
