import csv
import io

import numpy as np
import pytest
from sklearn import metrics

from myobench.analyses.reports.tables import TABLES
from myobench.datasets.models import Dataset
from myobench.experiments.models import Experiment, FoldResult
from myobench.experiments.services import cancel_experiment
from myoui.views.tabs import TABS
from support.platform import api_as, import_archive, run_analyses, run_experiment
from support.predictions import load_predictions
from support.recordings import archive


def route(experiment, rest):
    return f"/api/v1/experiments/{experiment.pk}/{rest}"


def pages_of(experiment):
    return [
        experiment.get_absolute_url() + tab for tab in ("", "report/", *(f"{t}/" for t in TABS))
    ]


def test_statistics_follow_an_experiment_and_agree_with_its_results(api, pages, version, stranger):
    experiment = run_experiment(version, classifiers=["LDA", "SVM-RBF"])
    assert api.get(route(experiment, "statistics/")).status_code == 202
    assert "Adding intervals" in pages.get(experiment.get_absolute_url()).text
    assert "not ready" in api.get(route(experiment, "tables/ranking.csv")).text
    run_analyses()

    rows = api.get(route(experiment, "results/")).json()
    assert api.get(route(experiment, "statistics/")).data["comparisons"] == rows["comparisons"]
    for key in ("mcc", "log_loss"):
        for one in api.get(route(experiment, f"statistics/?metric={key}")).data["ranking"]:
            assert one["scores"] == [
                r[key] for r in rows["results"] if r["pipeline"] == one["name"]
            ]
            assert (one["rank"] is None) == (key == "log_loss" and "SVM" in one["name"])
        for address in pages_of(experiment):
            assert pages.get(address, {"metric": key}).context["metric"].key == key
    assert "Did you mean 'mcc'" in api.get(route(experiment, "statistics/?metric=mc")).text
    assert pages.get(experiment.get_absolute_url(), {"metric": "mc"}).status_code == 200
    assert "Could be the best" in pages.get(experiment.get_absolute_url()).text

    fold = FoldResult.objects.filter(result__pipeline__name="WL/LDA").first()
    arrays = load_predictions(version.dataset_id, fold)
    truth = arrays["truth"]
    assert [fold.metrics["kappa"], fold.metrics["auc"]] == pytest.approx(
        [
            metrics.cohen_kappa_score(truth, arrays["predicted"]),
            metrics.roc_auc_score(np.eye(3)[truth], arrays["probabilities"]),
        ]
    )

    own = api.get(route(experiment, "dashboards/2/?pipeline=0")).data
    first, second = rows["results"][:2]
    assert own["recall"] == pytest.approx(second["recall"])
    assert own["standing"]["rank"] == 1 + (first["balanced_accuracy"] > second["balanced_accuracy"])
    assert api.get(route(experiment, "dashboards/2/?pipeline=9")).status_code == 404

    outsider = api_as(stranger)
    pages.force_login(stranger)
    for rest in ("statistics/", "tables/folds.csv", "dashboards/2/"):
        assert outsider.get(route(experiment, rest)).status_code == 404
    assert {pages.get(address).status_code for address in pages_of(experiment)} == {404}


def test_one_fold_of_each_subject_is_timed_also_from_the_cache(api, version):
    for _ in ("computed", "cached"):
        experiment = run_experiment(version, vote=3)
        folds = FoldResult.objects.filter(result__pipeline__experiment=experiment)
        assert (folds.exclude(timing={}).count(), folds.count()) == (8, 24)
        for row in api.get(route(experiment, "pipelines/")).data["results"]:
            timing = row["timing"]
            assert (timing["window_ms"], timing["vote_ms"]) == (250, 250)
            assert row["response_ms"] == pytest.approx(sum(timing.values()))
            assert min(timing.values()) > 0


def test_every_table_downloads_with_simulated_data_marked(api, experiment):
    Dataset.objects.update(simulated=True)
    Experiment.objects.update(name='50% "new"\r\n')
    run_analyses()
    for name in TABLES.keys() - {"curves", "groups"}:
        got = api.get(route(experiment, f"tables/{name}.csv"))
        rows = list(csv.DictReader(io.StringIO(got.content.decode("utf-8-sig"))))
        assert {row["data"] for row in rows} == {"simulated"}
        assert f'"simulated-50-new-{name}-balanced_accuracy.csv"' in got["Content-Disposition"]
        assert len(api.get(route(experiment, f"tables/{name}.json")).json()["results"]) == len(rows)
        assert "Simulated data" in api.get(route(experiment, f"tables/{name}.tex")).text
    assert "simulated recordings" in api.get(route(experiment, "statistics/")).data["methods"]
    for wrong in ("rank.csv", "ranking.xls"):
        assert api.get(route(experiment, f"tables/{wrong}")).status_code == 400


@pytest.mark.parametrize("units", [0, 4])
def test_a_cancelled_experiment_ranks_nothing_unfinished(api, pages, version, units):
    experiment = run_experiment(version, units)
    assert {pages.get(a, follow=True).status_code for a in pages_of(experiment)} == {200}
    cancel_experiment(experiment)
    run_analyses()
    ranking = api.get(route(experiment, "statistics/")).data["ranking"]
    assert [row["rank"] for row in ranking] == [None] * 4
    assert {pages.get(a, follow=True).status_code for a in pages_of(experiment)} == {200}


def test_experiments_are_ranked_together_only_on_the_same_test(
    api, pages, owner, version, tmp_path
):
    whole = run_experiment(version)
    part = run_experiment(
        version, select={"subjects": ["2"]}, features=["MAV"], classifiers=["LDA"]
    )
    across = run_experiment(version, protocol="cross-subject", features=["MAV"])
    elsewhere = run_experiment(import_archive(owner, archive(tmp_path, "b.zip")).version, 0)
    run_analyses()

    def beside(other):
        return api.get(route(whole, f"side-by-side/?other={other.pk}")).data

    found = beside(part)
    assert (found["subjects"], found["comparable"]) == (["2"], True)
    assert "only the 1 subject" in found["notes"][0]
    assert found["shared"] == [{"pipeline": "MAV/LDA", "means": [part.pipelines.get().score] * 2}]
    found = beside(across)
    assert [row["rank"] for row in found["experiments"]] == [None, None]
    assert "different protocols" in found["sentence"]
    assert "same dataset version" in beside(elsewhere)["error"]["message"]
    assert {pages.get(address).status_code for address in pages_of(part)} == {200}
