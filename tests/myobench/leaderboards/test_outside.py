from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np
import pytest
from django.db import connection
from django.db.models import F
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from myobench.leaderboards.benchmarks import set_published
from myobench.leaderboards.entries import enter_pipelines
from myobench.leaderboards.models import Submission
from myocore import InputError
from support.leaderboards import (
    TERMS,
    constant,
    download,
    make_benchmark,
    route,
    share,
    upload,
)
from support.platform import api_as, run_experiment


@pytest.mark.parametrize("within", [False, True])
def test_the_same_model_scores_the_same_inside_and_outside(version, owner, stranger, within):
    keys = {"protocol": "within-session"} if within else {}
    benchmark = make_benchmark(version, fixed_split=within, **keys)
    model = {"features": ["VAR"], "classifiers": ["LDA"], "normalize": "none"}
    [inside] = enter_pipelines(benchmark, run_experiment(version, **TERMS | keys | model), owner)
    share(benchmark)
    set_published(benchmark, True)

    data, rows = download(api := api_as(stranger), benchmark), []
    train, test = (data[f"{side}_x"].var(axis=2, dtype=float) for side in ("train", "test"))
    own, asked = (
        10 * data[f"{s}_subject"] + within * data[f"{s}_session"] for s in ("train", "test")
    )
    for group in np.unique(asked):
        lda = LinearDiscriminantAnalysis().fit(
            train[own == group], data["train_label"][own == group]
        )
        rows += zip(data["test_id"][asked == group], lda.predict(test[asked == group]), strict=True)
    outside = upload(api, benchmark, rows).data
    inside.refresh_from_db()
    assert outside["score"] == inside.score
    api_as(owner).post(route(benchmark, "end-round/"))
    inside.refresh_from_db()
    outside = api.get(route(benchmark, f"entries/{outside['id']}/")).data
    assert min(inside.scores) < 1
    assert outside["scores"] == pytest.approx(inside.scores)
    assert (outside["rank"], outside["kind"], outside["insider"]) == (1, "outside", False)


def test_only_scored_uploads_count_against_the_quotas(api, benchmark):
    share(benchmark, daily_quota=2, total_quota=3)
    rows = constant(download(api, benchmark))
    refused = upload(api, benchmark, rows[1:])
    assert refused.status_code == 400
    assert "mine.csv: There is no row for 1 test window of 54" in refused.data["error"]["message"]
    first = upload(api, benchmark, rows).data
    assert (first["rank"], first["insider"], first["attempts"]) == (1, True, 1)
    api.delete(route(benchmark, f"entries/{first['id']}/"))
    assert [upload(api, benchmark, rows).status_code for _ in range(2)] == [201, 429]
    left = api.get(route(benchmark, "quota/")).data
    assert (left["left_today"], left["left_in_all"]) == (0, 1) and left["next_at"]

    Submission.objects.update(created_at=F("created_at") - timedelta(hours=25))
    assert upload(api, benchmark, rows).status_code == 201
    assert "none is left" in upload(api, benchmark, rows).data["error"]["message"]


@pytest.mark.django_db(transaction=True)
def test_uploads_at_the_same_moment_cannot_pass_the_quota(api, owner, benchmark):
    share(benchmark, daily_quota=2)
    rows = constant(download(api, benchmark))

    def send(client):
        try:
            return upload(client, benchmark, rows).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        statuses = sorted(pool.map(send, [api_as(owner) for _ in range(6)]))
    assert statuses == [201] * 2 + [429] * 4
    assert [entry.rank for entry in benchmark.entries.all()] == [1, 1]


def test_unlabelled_calibration_keeps_its_labels_from_every_entry(version, owner, stranger):
    protocol = {"kind": "cross-session", "calibrate": 1, "labelled": False}
    benchmark = make_benchmark(version, protocol=protocol)
    experiment = run_experiment(version, **TERMS | {"protocol": protocol}, features=["MAV"])
    entered = enter_pipelines(benchmark, experiment, owner)
    assert {entry.settings["adapt"][0] for entry in entered} == {"self-train", "none"}
    labelled = experiment.pipelines.filter(summary__adapt="labelled").first()
    with pytest.raises(InputError, match="given the labels of the calibration trials"):
        enter_pipelines(benchmark, experiment, owner, [labelled.position])
    share(benchmark)
    set_published(benchmark, True)

    data = download(api_as(stranger), benchmark)
    assert set(data["train_session"]) == {1} and set(data["calibration_session"]) == {2}
    given = sorted(key for key in data if key.startswith("calibration"))
    assert given == ["calibration_session", "calibration_subject", "calibration_x"]
    assert len(data["calibration_x"]) == len(data["test_x"]) == 3 * 3 * 3
    assert (np.diff(data["calibration_subject"]) != 0).sum() > 8
    assert not {x.tobytes() for x in data["calibration_x"]} & {x.tobytes() for x in data["test_x"]}
