"""Models on a server: training, predicting, the tables of windows, and deletion."""

import io
import zipfile
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import balanced_accuracy_score

from myobench.backups.files import named_files
from myobench.erasure.datasets import delete_dataset
from myobench.experiments.services import delete_experiment
from myobench.trained.files import delete_expired
from myobench.trained.models import FeatureTable, Prediction, TrainedModel
from myocore import Model
from support.erasure import erase
from support.leaderboards import body
from support.platform import import_archive, run_experiment, run_models
from support.recordings import archive

pytestmark = pytest.mark.django_db(transaction=True)
CROSS = {"protocol": "cross-session", "features": ["MAV+WL"], "classifiers": ["LDA"], "vote": 2}


@pytest.fixture
def source(tmp_path):
    return archive(tmp_path, sessions=2)


@pytest.fixture
def experiment(owner, source):
    return run_experiment(import_archive(owner, source).version, **CROSS, trim_ms=0)


def train(api, experiment, **more):
    asked = api.post(
        "/api/v1/models/", {"experiment": experiment.pk, "pipeline": 0, **more}, "json"
    )
    assert asked.status_code == 202, asked.data
    run_models()
    return api.get(f"/api/v1/models/{asked.data['id']}/").data


def predict(api, model, name, content, **more):
    sent = {"file": SimpleUploadedFile(name, content), **more}
    asked = api.post(f"/api/v1/models/{model['id']}/predict/", sent, "multipart")
    run_models()
    return api.get(f"/api/v1/predictions/{asked.data['id']}/").data


def as_frame(response):
    assert response.status_code == 200, body(response)
    return pd.read_csv(io.BytesIO(body(response)), dtype={"subject": str, "session": str})


def windows_of(api, experiment, query=""):
    return as_frame(
        api.get(f"/api/v1/experiments/{experiment.pk}/pipelines/0/predictions.csv{query}")
    )


def feature_table(api, experiment, **more):
    asked = {"experiment": experiment.pk, "pipeline": 0, **more}
    table = api.post("/api/v1/feature-tables/", asked, "json")
    run_models()
    return table


def stored(files, kind):
    return [file for file in files.rglob("*") if file.parent.name == kind and len(file.name) == 36]


def test_the_predictions_for_each_window_add_up_to_the_score(api, experiment):
    rows = windows_of(api, experiment)
    scores = [
        balanced_accuracy_score(own.gesture, own.predicted) for _, own in rows.groupby("subject")
    ]
    assert np.mean(scores) == pytest.approx(experiment.pipelines.get().score)
    assert set(rows.session) == {"2"} and rows.filter(like="probability").shape[1] == 3
    assert set(windows_of(api, experiment, f"?subject={experiment.subjects[1]}").subject) == {
        experiment.subjects[1]
    }


def test_a_fit_on_the_feature_table_gives_the_experiments_probabilities(api, experiment):
    subject = experiment.subjects[1]
    table = feature_table(api, experiment, subject=subject)
    assert (table.status_code, feature_table(api, experiment, subject=subject).status_code) == (
        202,
        200,
    )
    rows = as_frame(api.get(f"/api/v1/feature-tables/{table.data['id']}/file/"))
    x, trained = rows.filter(regex=": (MAV|WL)$"), rows.role == "train"
    found = LinearDiscriminantAnalysis().fit(x[trained], rows.gesture[trained])
    expected = windows_of(api, experiment, f"?subject={subject}")
    assert (
        rows[~trained][["file", "sample"]].values.tolist()
        == expected[["file", "sample"]].values.tolist()
    )
    chances = expected[[f"probability of {gesture}" for gesture in found.classes_]]
    np.testing.assert_allclose(found.predict_proba(x[~trained]), chances, atol=1e-6)
    assert "Unknown fold 'x'" in feature_table(api, experiment, fold="x").data["error"]["message"]


def test_a_model_of_a_folds_training_trials_predicts_as_the_experiment_did(
    api, experiment, source, files, tmp_path
):
    subject = experiment.subjects[0]
    model = train(api, experiment, select={"subjects": [subject], "sessions": [1]})
    assert model["status"] == "done" and model["trained_on"]["trials"] == 9
    assert model["held_out"]["balanced_accuracy"] == pytest.approx(experiment.pipelines.get().score)
    (tmp_path / "m").write_bytes(body(api.get(f"/api/v1/models/{model['id']}/file/")))
    path, expected = next(iter(windows_of(api, experiment, f"?subject={subject}").groupby("file")))
    with zipfile.ZipFile(source) as packed:
        (tmp_path / "sent.csv").write_bytes(content := packed.read(path))

    there = predict(api, model, "sent.csv", content)["predictions"]
    with pytest.warns(UserWarning):
        assert there == [
            one._asdict() for one in Model.load(tmp_path / "m").predict(tmp_path / "sent.csv")
        ]
    assert [(one["sample"], one["gesture"]) for one in there] == list(
        zip(expected["sample"], expected.predicted, strict=True)
    )
    assert "has 2 channels" in predict(api, model, "a.csv", b"1,5\n3,2\n" * 99)["error"]
    assert "at 999 Hz" in predict(api, model, "a.csv", content, rate_hz=999)["error"]
    assert not stored(files, "predictions")


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"pipeline": 7}, "There is no pipeline 7"),
        ({"select": {"subjects": ["nobody"]}}, "Unknown subject 'nobody'"),
        ({"select": {"channels": [1]}}, "keeps its pipeline's channels"),
        ({"calibration": {"sessions": [2]}}, "does not use labelled calibration"),
    ],
)
def test_what_cannot_be_trained_is_refused_at_once(api, experiment, given, said):
    answer = api.post(
        "/api/v1/models/", {"experiment": experiment.pk, "pipeline": 0} | given, "json"
    )
    assert said in answer.data["error"]["message"] and not TrainedModel.objects.exists()


def test_a_pipeline_that_was_scored_with_calibration_is_trained_with_it(api, experiment):
    protocol = {"kind": "cross-subject", "calibrate": 1}
    calibrated = run_experiment(experiment.version, **CROSS | {"protocol": protocol})
    asked = {"experiment": calibrated.pk, "pipeline": 0}
    assert api.post("/api/v1/models/", asked, "json").data["error"]["field"] == "calibration"
    model = train(
        api, calibrated, calibration={"subjects": experiment.subjects[:1], "sessions": [2]}
    )
    assert (model["status"], model["trained_on"]["calibration_trials"]) == ("done", 9)


def test_deleting_a_subject_deletes_what_was_trained_on_them(api, owner, experiment, files):
    gone, kept = experiment.subjects
    both, theirs, other = (
        train(api, experiment, select={"subjects": s}) for s in ([gone, kept], [gone], [kept])
    )
    predict(api, other, "a.csv", b"1,5,2,7\n3,2,9,1\n" * 99)
    feature_table(api, experiment, subject=kept)
    own = experiment.pipelines.get().results.get(subject__label=kept).score

    erasure = erase(owner, experiment.version.dataset, gone)
    assert "2 models were trained on them, and will go" in " ".join(erasure.notes)
    assert [api.get(f"/api/v1/models/{m['id']}/").status_code for m in (both, theirs)] == [404, 404]
    assert [file.name for file in stored(files, "trainedmodels")] == [other["id"]]
    assert not (stored(files, "featuretables") or Prediction.objects.exists())
    assert TrainedModel.objects.get().scores == {kept: own}


def test_a_model_outlives_its_experiment_is_backed_up_and_goes_with_its_dataset(
    api, owner, pages, experiment, files
):
    model = train(api, experiment)
    feature_table(api, experiment)
    delete_experiment(experiment)
    assert api.get(f"/api/v1/models/{model['id']}/").data == model | {"experiment": None}
    assert "an experiment that has been deleted" in pages.get(model["page"]).text
    assert TrainedModel.objects.get().file in set(named_files())
    assert not stored(files, "featuretables")
    delete_dataset(owner, experiment.version.dataset)
    assert not stored(files, "trainedmodels")


def test_predictions_and_tables_go_after_a_day(api, experiment, files):
    predict(api, train(api, experiment), "a.csv", b"1,5,2,7\n3,2,9,1\n" * 99)
    feature_table(api, experiment)
    for hours, left in ((23, 1), (2, 0)):
        for kind in (Prediction, FeatureTable, TrainedModel):
            kind.objects.update(created_at=F("created_at") - timedelta(hours=hours))
        delete_expired()
        assert Prediction.objects.count() == len(stored(files, "featuretables")) == left
    assert len(stored(files, "trainedmodels")) == 1
