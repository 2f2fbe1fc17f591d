import io
import tarfile
from statistics import fmean

import numpy as np
import pytest

from myobench.accounts.models import Membership, Role
from myobench.analyses.models import Analysis
from myobench.datasets.importing import start_import
from myobench.datasets.models import DatasetVersion, Recording, Upload
from myobench.datasets.previews import ask_preview
from myobench.datasets.signals import StoredSignals
from myobench.datasets.uploads import open_upload
from myobench.datasets.versions import load
from myobench.erasure.results import MARK, STOPPED, TRAINED_ON
from myobench.erasure.subjects import erase_subject
from myobench.erasure.work import claim_erasure, fail_erasure
from myobench.experiments import work
from myobench.experiments.models import Experiment, FoldResult, Result
from myobench.experiments.predictions import save_predictions
from myobench.experiments.results import full_report
from myocore import InputError, Layout
from support.erasure import erase, holders, run_erasures
from support.importing import run_inquiries, session, upload_of, zipped
from support.platform import api_as, import_archive, run_experiment, run_units
from support.predictions import load_predictions

LAYOUT = {
    "path": r"(?P<subject>\w+)/day(?P<session>\d)/(?P<gesture>[a-z]+)_(?P<repetition>\d)\.csv$",
    "rate_hz": 100,
}
SPEC = {"window_ms": 50, "features": ["MAV"], "classifiers": ["LDA"]}
GONE = "Zelda"
HERS = session(f"{GONE}/day1") | session(f"{GONE}/day2", ["fist", "open", "wave"])
OTHERS = session("Ann/day1") | session("Bob/day1")


def run(version, **keys):
    return run_experiment(version, **SPEC | keys)


def stored_originals():
    found = {}
    for upload in Upload.objects.all():
        with open_upload(upload) as source:
            for name in source.names:
                with source.file(name) as file:
                    found[name] = file.path.read_text()
    return found


@pytest.fixture
def study(owner, tmp_path):
    sent = HERS | OTHERS | {f"{GONE}/consent.pdf": "Born on 1 April"}
    return import_archive(owner, zipped(tmp_path, sent), LAYOUT).version


def test_nothing_of_the_subject_is_left_in_the_storage_or_the_database(
    owner, api, study, files, tmp_path
):
    dataset = study.dataset
    # The whole folder is sent again with a newcomer, so her files are in it as copies.
    again = zipped(tmp_path, HERS | OTHERS | session("Cy/day1"), "again.zip")
    latest = import_archive(owner, again, LAYOUT, dataset=dataset).version
    for keys in ({}, {"protocol": "cross-subject"}, {"select": {"subjects": [GONE]}}):
        run(latest, **keys)
    untouched = run(study, select={"subjects": ["Ann"]})
    asked = {"dataset": dataset.pk, "spec": SPEC | {"select": {"subjects": [GONE, "Bob"]}}}
    api.post("/api/v1/experiments/", asked, format="json", HTTP_IDEMPOTENCY_KEY="k")
    run_units()
    Analysis.objects.create(
        experiment=latest.experiments.last(), kind="any", parameters={}, result=[GONE]
    )
    ask_preview(upload_of(owner, tmp_path, HERS), Layout.parse(LAYOUT), base=latest)
    run_inquiries()
    signals = Recording.objects.filter(session__subject__label=GONE).values_list("signal")
    folds = FoldResult.objects.filter(result__subject__label=GONE)
    orphan = save_predictions(dataset.pk, {"of a cancelled unit": {"predicted": np.arange(3)}})
    needles = [
        *(name.encode() for name in (GONE, "Born on", "wave", orphan)),
        *(text.encode()[-60:] for text in HERS.values()),
        *(key.encode() for (key,) in signals),
        *(StoredSignals(dataset.pk).get(key).tobytes()[:64] for (key,) in signals),
        *(fold.predictions.encode() for fold in folds),
    ]
    assert all(holders(files, [needle]) for needle in needles[::5])

    erasure = erase(owner, dataset, GONE)

    assert holders(files, needles) == set()
    assert stored_originals() == OTHERS | session("Cy/day1")
    assert (erasure.status, erasure.experiments.count()) == ("done", 3)
    assert not untouched.erasures.exists()
    assert list(dataset.versions.values_list("subjects", "sessions", "trial_count")) == [
        (["Ann", "Bob"], ["1"], 8),
        (["Ann", "Bob", "Cy"], ["1"], 12),
    ]
    assert all(load_predictions(dataset.pk, fold) for fold in FoldResult.objects.all())


def test_a_marked_experiment_equals_one_that_never_had_the_subject(owner, study, pages, api):
    marked = run(study)
    kept = list(Result.objects.exclude(subject__label=GONE).values_list("score", flat=True))
    erase(owner, study.dataset, GONE)
    marked = Experiment.objects.get(pk=marked.pk)
    fresh = run(marked.version)
    assert marked.pipelines.get().score == pytest.approx(fmean(kept))
    assert marked.pipelines.get().spread == fresh.pipelines.get().spread
    assert full_report(marked)["results"] == full_report(fresh)["results"]
    told = api.get(f"/api/v1/experiments/{marked.pk}/").json()
    assert (told["deleted_subjects"], told["warnings"][0]) == (1, MARK)
    page, ann = marked.get_absolute_url(), study.dataset.subjects.get(label="Ann")
    for path in (page, f"{page}pipelines/0/", f"{page}subjects/{ann.pk}/", "/experiments/"):
        assert "Subject deleted" in pages.get(path).text
    assert "Subject deleted" not in pages.get(fresh.get_absolute_url()).text
    assert "A subject was deleted on" in pages.get(study.get_absolute_url()).text


def test_folds_that_were_trained_on_the_subject_are_marked_and_never_reused(owner, study):
    def keys(experiment):
        folds = FoldResult.objects.filter(result__pipeline__experiment=experiment)
        return set(folds.values_list("cache_key", flat=True))

    before = run(study, protocol="cross-subject")
    assert len(load(study).recordings) == 18
    erase(owner, study.dataset, GONE)
    now = DatasetVersion.objects.get()
    assert len(load(now).recordings) == 8
    after = run(now, protocol="cross-subject")
    assert (len(keys(before)), len(keys(after)), keys(before) & keys(after)) == (2, 2, set())
    assert Experiment.objects.get(pk=before.pk).warnings[0] == MARK + TRAINED_ON


def test_running_work_is_stopped_and_a_fit_in_hand_leaves_nothing(owner, study, files):
    experiment = run(study, units=0, select={"subjects": [GONE, "Ann"]})
    experiment.units.exclude(subject__label=GONE).delete()
    unit = work.claim_unit()
    work.compute_unit(unit, lambda: erase(owner, study.dataset, GONE))
    experiment.refresh_from_db()
    assert (experiment.status, work.claim_unit()) == ("cancelled", None)
    assert STOPPED in experiment.warnings
    assert list(files.rglob("*.npz")) == []


def test_findings_are_made_again_and_warnings_keep_what_is_about_others(owner, tmp_path):
    sent = OTHERS | HERS | {f"{GONE}/day1/odd.bin": "x"}
    version = import_archive(owner, zipped(tmp_path, sent), LAYOUT).version
    assert "wave" in version.findings[0]["message"]
    version.warnings += ["Bob/day1/open_1.csv: A row was odd.", f"Subject {GONE} was late."]
    version.save()
    erase(owner, version.dataset, GONE)
    version.refresh_from_db()
    assert (version.findings, version.skipped) == ([], [])
    assert version.warnings == [
        "Left out 1 file that the layout does not match: (a deleted file).",
        "Bob/day1/open_1.csv: A row was odd.",
    ]


def test_a_file_that_several_subjects_share_takes_its_upload_with_it(owner, tmp_path, files):
    people = ((who, g) for who in (GONE, "Ann") for g in ("fist", "open") for _ in range(20))
    rows = [f"{who},{gesture},{n},{n * n % 11}" for n, (who, gesture) in enumerate(people)]
    (table := tmp_path / "all.csv").write_text("\n".join(["who,label,a,b", *rows]))
    layout = {"path": "all", "rate_hz": 100, "subject_from": "who", "gesture_from": "label"}
    dataset = import_archive(owner, table, layout).version.dataset
    assert "holds others' recordings too" in erase(owner, dataset, GONE).notes[-1]
    assert (holders(files, [GONE.encode()]), stored_originals()) == (set(), {})
    assert len(load(dataset.versions.get()).trials) == 2


def test_a_tar_of_zips_is_packed_again_and_imports_as_before(owner, tmp_path):
    with tarfile.open(tmp_path / "study.tar.gz", "w:gz") as outer:
        for who in (GONE, "Ann"):
            inner = zipped(tmp_path, session(f"{who}/day1")).read_bytes()
            (info := tarfile.TarInfo(f"{who}.zip")).size = len(inner)
            outer.addfile(info, io.BytesIO(inner))
    job = import_archive(owner, tmp_path / "study.tar.gz", LAYOUT)
    erase(owner, job.version.dataset, GONE)
    job.refresh_from_db()
    assert (job.upload.name, stored_originals()) == ("study.zip", session("Ann/day1"))


def test_a_version_of_the_subject_alone_goes_and_names_may_repeat_between_uploads(
    owner, tmp_path, files
):
    layout = LAYOUT | {"path": LAYOUT["path"].partition("/")[2]}
    dataset = None
    for who in (GONE, "Ann"):
        own = {name.partition("/")[2]: text for name, text in session(f"{who}/day1").items()}
        sent = zipped(tmp_path, own, f"{who}.zip")
        job = import_archive(owner, sent, layout | {"subject": who}, dataset=dataset, name="x")
        dataset = job.version.dataset
    erase(owner, dataset, GONE)
    assert [version.number for version in dataset.versions.all()] == [2]
    assert (holders(files, [GONE.encode()]), stored_originals()) == (set(), own)
    with pytest.raises(InputError, match="only subject"):
        erase(owner, dataset, "Ann")


def test_files_go_at_the_commit_and_a_failed_rewrite_drops_the_original(
    owner, study, files, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        erase_subject(owner, study.dataset.subjects.get(label=GONE))
    assert (len(list(files.rglob("*.npy"))), Upload.objects.count()) == (8, 0)
    with pytest.raises(InputError, match="still being deleted"):
        erase(owner, study.dataset, "Ann")
    fail_erasure(claim_erasure(), "The disk is full.")
    assert holders(files, [GONE.encode()]) == set()


def test_it_waits_for_an_import_and_names_a_dataset_of_the_same_files(owner, study, tmp_path):
    twin = import_archive(owner, tmp_path / "lab.zip", LAYOUT, name="Twin")
    job = start_import(twin.upload, Layout.parse(LAYOUT), dataset=study.dataset)
    with pytest.raises(InputError, match="being imported"):
        erase(owner, study.dataset, GONE)
    job.delete()
    assert "stay in “Twin”" in erase(owner, study.dataset, GONE).notes[-1]


def test_only_an_owner_deletes_and_is_asked_first(owner, stranger, study, api, pages):
    dataset, theirs = study.dataset, api_as(stranger)
    asked = {"dataset": dataset.pk, "subject": GONE, "confirm": True}
    page = f"/datasets/{dataset.pk}/subjects/{dataset.subjects.get(label='Bob').pk}/delete/"
    assert theirs.post("/api/v1/erasures/", asked, format="json").status_code == 400
    Membership.objects.create(user=stranger, lab=dataset.lab, role=Role.MEMBER)
    assert theirs.post("/api/v1/erasures/", asked, format="json").status_code == 403
    pages.force_login(stranger)
    assert pages.post(page).status_code == 403
    assert "Delete data" not in pages.get(dataset.get_absolute_url()).text
    pages.force_login(owner)
    assert page in pages.get(f"/datasets/{dataset.pk}/deletions/").text
    assert "4 recordings in all" in pages.get(page).text
    question = api.post("/api/v1/erasures/", asked | {"confirm": False}, format="json").json()
    assert "10 recordings in all" in question["error"]["message"]
    assert dataset.subjects.count() == 3
    assert api.post("/api/v1/erasures/", asked, format="json").status_code == 202
    run_erasures()
    pages.post(page)
    assert [subject.label for subject in dataset.subjects.all()] == ["Ann"]
