"""Names, notes and tags, the list's search and order, and comparing pipelines."""

import pytest
from scipy import stats

from myobench.experiments.brief import brief_pipelines
from myobench.experiments.models import Experiment
from support.platform import api_as, import_archive, run_experiment
from support.recordings import SPEC, archive


def names(api, **query):
    return [one["name"] for one in api.get("/api/v1/experiments/", query).data["results"]]


def described(api, experiment, **given):
    return api.patch(f"/api/v1/experiments/{experiment.pk}/", given, "json")


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("Жест кулак", "жЕСТ"),
        ("Übung Straße", "STRASSE ubung"),
        ("ΟΔΟΣ", "οδος"),
        ("İstanbul ılık", "ILIK istanbul"),
        ("手势识别", "手势"),
        ("Cafe\u0301 100%_", "CAFÉ %_"),
    ],
)
def test_search_ignores_case_and_accents_in_any_script(api, version, experiment, name, typed):
    run_experiment(version, units=0)
    described(api, experiment, name=name)
    assert names(api, search=typed) == names(api, name=typed.split()[0]) == [name]


def test_notes_and_tags_are_kept_searched_and_spelled_as_the_lab_does(api, version, experiment):
    described(api, experiment, name="First", tags=["Диплом, pilot", " pilot "], remarks="Dry skin")
    asked = {"dataset": version.dataset_id, "spec": SPEC, "name": "Second", "tags": ["диплом"]}
    second = api.post("/api/v1/experiments/", asked, "json").data
    assert (second["tags"], second["author"], second["best"]) == (["Диплом"], "owner", None)
    assert names(api, tag="ДИПЛОМ") == ["Second", "First"]
    assert names(api, tag="диплом,pilot") == names(api, search="SKIN pil") == ["First"]
    assert names(api, author="owner") == ["Second"] and names(api, tag="pil") == []
    assert (
        names(api, ordering="name") == names(api, ordering="-best") == names(api, ordering="best")
    )
    for bad in ({"name": " "}, {"tags": ["x" * 41]}, {"remarks": "\0"}):
        assert described(api, experiment, **bad).status_code == 400
    kept = described(api, experiment).data
    assert (kept["name"], kept["tags"], kept["remarks"]) == (
        "First",
        ["Диплом", "pilot"],
        "Dry skin",
    )
    assert kept["best"]["balanced_accuracy"] == max(
        experiment.pipelines.values_list("score", flat=True)
    )


def test_a_copy_over_rest_is_named_for_what_differs(api, experiment):
    asked = {"dataset": experiment.version.dataset_id, "copy_of": experiment.pk}
    made = api.post("/api/v1/experiments/", asked | {"spec": SPEC | {"trim_ms": 100}}, "json")
    assert made.data["name"] == f"{experiment.name} → trim 100 ms"


def compared(api, *references):
    return api.get("/api/v1/comparison/", {"pipeline": references}).data


def test_pipelines_of_two_experiments_are_paired_by_subject(api, owner, tmp_path):
    version = import_archive(owner, archive(tmp_path, subjects=6)).version
    first = run_experiment(version, window_ms=25, features=["MAV"], classifiers=["LDA"])
    second = run_experiment(
        version, window_ms=25, features=["SKW"], select={"subjects": version.subjects[1:]}
    )
    found = compared(api, f"{first.pk}:0", f"{second.pk}:1")
    differing = {row["setting"]: row["values"] for row in found["differences"]}
    assert differing.keys() == {"Features", "Classifier", "Subjects"}
    assert differing["Features"] == ["MAV", "SKW"] and found["same"]["Window"] == "25 ms"
    assert found["subjects"] == version.subjects[1:] and found["same_test"]

    a, b = (list(one["scores"].values()) for one in found["pipelines"])
    stored = first.pipelines.get().results.exclude(subject__label=version.subjects[0])
    assert sorted(a) == sorted(stored.values_list("score", flat=True))
    [against] = found["against_first"]
    assert against["interval"] == pytest.approx(
        stats.ttest_rel(b, a).confidence_interval(), abs=1e-4
    )
    exact = stats.permutation_test((b, a), lambda x, y: (x - y).mean(), permutation_type="samples")
    assert against["p"] == pytest.approx(exact.pvalue) and against["worse_for"] == 5


def test_other_tests_are_said_to_be_so_and_other_people_are_not_paired(
    api, owner, stranger, experiment, tmp_path
):
    across = run_experiment(experiment.version, protocol="cross-subject")
    assert (
        "not trained and tested on the same" in compared(api, experiment.pk, across.pk)["notes"][0]
    )
    elsewhere = run_experiment(import_archive(owner, archive(tmp_path, "b.zip", seconds=2)).version)
    found = compared(api, experiment.pk, elsewhere.pk)
    assert (found["subjects"], found["against_first"]) == ([], [])
    assert len({one["position"] for one in compared(api, *[experiment.pk] * 3)["pipelines"]}) == 3
    assert (
        "not in a lab of yours"
        in compared(api_as(stranger), experiment.pk, across.pk)["error"]["message"]
    )
    Experiment.objects.get(pk=across.pk).pipelines.update(score=None)
    assert "has no score" in compared(api, experiment.pk, across.pk)["error"]["message"]


def test_the_kept_pipelines_follow_every_change(experiment):
    before = brief_pipelines(experiment)
    before[0].summary["changed"] = True
    experiment.pipelines.filter(position=1).update(score=0.25)
    for kept, stored in zip(brief_pipelines(experiment), experiment.pipelines.all(), strict=True):
        assert (kept, kept.score, kept.summary) == (stored, stored.score, stored.summary)
        assert (kept.settings, kept.experiment) == (stored.settings, experiment)
