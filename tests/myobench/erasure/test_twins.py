"""The same person in the lab's other datasets and uploads."""

from datetime import timedelta

import pytest
from django.db.models import F

from myobench.datasets.importing import start_import
from myobench.datasets.indexing import claim_indexing, perform_indexing, queue_indexing
from myobench.datasets.models import Dataset, DatasetVersion, Recording, Subject, Upload
from myobench.datasets.signals import StoredSignals
from myobench.datasets.uploads import paths_in
from myobench.erasure.plans import plan_erasure
from myobench.erasure.subjects import erase_subject
from myobench.leaderboards.benchmarks import create_benchmark
from myobench.leaderboards.entries import enter_pipelines
from myocore import InputError, Layout
from myocore.evaluation.benchmarks.terms import Terms
from support.erasure import holders, run_erasures
from support.importing import session, upload_of, zipped
from support.platform import import_archive, run_experiment, run_imports
from support.sources import as_csv, noise

FILE = r"/day(?P<session>\d)/(?P<gesture>[a-z]+)_(?P<repetition>\d)\.csv$"
LAYOUT = {"path": r"(?P<subject>\w+)" + FILE, "rate_hz": 100}
HERS = session("Zelda/day1") | session("Zelda/day2")
OTHERS = session("Ann/day1") | session("Bob/day1")


@pytest.fixture
def imported(owner, tmp_path):
    def imported(name, files, **keys):
        return import_archive(
            owner, zipped(tmp_path, files), LAYOUT | keys, name=name
        ).version.dataset

    return imported


@pytest.fixture
def zelda(imported):
    return imported("Study", HERS | OTHERS).subjects.get(label="Zelda")


def who_is_left():
    return sorted(Subject.objects.values_list("dataset__name", "label"))


def renamed(files, old, new):
    return {name.replace(old, new): text for name, text in files.items()}


def test_one_deletion_reaches_every_dataset_and_upload(
    owner, api, zelda, imported, files, tmp_path
):
    imported("One channel", HERS | OTHERS, channels=[2])
    scaled = {name.replace("Zelda", "P7"): as_csv(noise(name) / 8) for name in HERS}
    run_experiment(imported("Rescaled", scaled | session("P8/day1")).latest, window_ms=50)
    imported("Alone", renamed(HERS, "Zelda", "Q"))
    without = imported("Without", HERS | OTHERS, path=r"(?P<subject>Ann|Bob)" + FILE)
    imported("Unrelated", renamed(session("Cy/day1"), "Cy", "P7") | session("Di/day1"))
    upload_of(owner, tmp_path, renamed(HERS, "Zelda/", "backup-"))
    recordings = Recording.objects.filter(path__regex="^(Zelda|P7|Q)/").exclude(
        session__subject__dataset__name="Unrelated"
    )
    needles = [b"Zelda", *(text.encode()[-60:] for text in (HERS | scaled).values())]
    for dataset, key in recordings.values_list("session__subject__dataset", "signal"):
        needles.append(StoredSignals(dataset).get(key).tobytes()[:64])

    asked = {"dataset": zelda.dataset_id, "subject": "Zelda"}
    question = api.post("/api/v1/erasures/", asked, format="json").data["error"]["message"]
    assert "Subject P7 of “Rescaled” has their signals, in 8 of 8 recordings." in question
    assert "“Without” has none of their recordings, but its stored upload" in question
    assert "Set 'everywhere'" in question and "Unrelated" not in question
    asked |= {"everywhere": True, "confirm": True}
    assert api.post("/api/v1/erasures/", asked, format="json").status_code == 202
    run_erasures()

    assert holders(files, needles) == set()
    assert who_is_left() == [
        *(("One channel", who) for who in ("Ann", "Bob")),
        ("Rescaled", "P8"),
        *(("Study", who) for who in ("Ann", "Bob")),
        *(("Unrelated", who) for who in ("Di", "P7")),
        *(("Without", who) for who in ("Ann", "Bob")),
    ]
    assert Dataset.objects.get(name="Rescaled").erasures.get().experiments.count() == 1
    again = start_import(without.latest.made_by.upload, Layout.parse(LAYOUT))
    run_imports()
    assert DatasetVersion.objects.get(made_by=again).subjects == ["Ann", "Bob"]


def test_the_page_offers_both_and_one_dataset_alone_leaves_the_others(zelda, imported, pages):
    twin = imported("Twin", renamed(HERS | OTHERS, "Zelda", "P1"))
    page = f"/datasets/{zelda.dataset_id}/subjects/{zelda.pk}/delete/"
    assert "Subject P1 of “Twin”" in (text := pages.get(page).text) and "this dataset only" in text
    pages.post(page)
    run_erasures()
    assert zelda.dataset.erasures.get().notes[-1] == "Their recordings or files stay in “Twin”."
    assert len(paths_in(twin.latest.made_by.upload)) == 16 and twin.subjects.count() == 3

    page = f"/datasets/{twin.pk}/subjects/{twin.subjects.get(label='Ann').pk}/delete/"
    pages.post(page, {"everywhere": ""})
    assert who_is_left() == [("Study", "Bob"), ("Twin", "Bob"), ("Twin", "P1")]


def test_a_twin_leads_to_further_twins_but_a_mix_of_people_does_not(owner, imported):
    everyone = HERS | OTHERS | session("Ann/day2")
    day = {n: r"(?P<subject>\w+)" + FILE.replace(r"\d", str(n), 1) for n in (1, 2)}
    zelda = imported("First day", everyone, path=day[1]).subjects.get(label="Zelda")
    imported("Second day", everyone, path=day[2])
    imported("Copy", renamed(session("Zelda/day2"), "Zelda", "Z") | session("Eve/day1"))
    imported("Mixed", everyone, path=FILE.replace("(?P<repetition>", "("))
    for who in ("Ann", "Bob"):
        imported(f"Only {who}", everyone, path=who + FILE)
    twins = plan_erasure(owner, zelda).twins
    assert {(str(t.subject.dataset), t.subject.label, t.matching, t.mixed) for t in twins} == {
        ("Second day", "Zelda", 0, False),
        ("Copy", "Z", 4, False),
        ("Mixed", "1", 4, True),
    }
    # Both are subject 1, and both come from one archive.
    ann = Subject.objects.get(dataset__name="Only Ann")
    assert "Only Bob" not in {str(t.subject.dataset) for t in plan_erasure(owner, ann, True).twins}


def test_a_persons_own_dataset_goes_whole_and_the_archive_keeps_the_others(owner, imported, api):
    own, other = (imported(who, HERS | OTHERS, path=who + FILE) for who in ("Zelda", "Ann"))
    imported("Twin", HERS)
    assert "stay in “Twin”" in api.delete(f"/api/v1/datasets/{own.pk}/").data["error"]["message"]
    assert erase_subject(owner, own.subjects.get(), everywhere=True).dataset is None
    run_erasures()
    assert list(Dataset.objects.all()) == [other]
    assert paths_in(Upload.objects.get()) == sorted(session("Ann/day1"))


def test_nothing_is_deleted_while_a_twins_files_are_being_imported(owner, zelda, imported):
    twin = imported("Twin", HERS | OTHERS, channels=[1])
    start_import(twin.latest.made_by.upload, Layout.parse(LAYOUT))
    with pytest.raises(InputError, match="being imported"):
        erase_subject(owner, zelda, everywhere=True)
    assert Subject.objects.count() == 6


def test_a_worker_indexes_what_has_settled(zelda):
    queue_indexing()
    assert claim_indexing() is None
    for kind in (DatasetVersion, Upload):
        kind.objects.update(created_at=F("created_at") - timedelta(hours=1))
    queue_indexing()
    perform_indexing(claim_indexing(), lambda: None)
    assert all(one.marks and one.source for one in Recording.objects.all())
    queue_indexing()
    assert claim_indexing() is None


def twins_of(owner, subject):
    twins = plan_erasure(owner, subject, True).twins
    return {(str(t.subject.dataset), t.subject.label, t.mixed) for t in twins}


def test_a_label_that_was_given_to_someone_else_is_no_twin(owner, zelda, imported):
    imported("Swapped", renamed(HERS, "Zelda", "Ann") | renamed(OTHERS, "Ann", "Zelda"))
    imported(
        "Other day",
        HERS | session("Zelda/day3"),
        path=r"(?<subject>\w+)" + FILE.replace(r"\d", "3", 1),
    )
    assert twins_of(owner, zelda) == {("Swapped", "Ann", False), ("Other day", "Zelda", False)}


def test_people_who_share_files_or_a_target_curve_are_no_twins(owner, imported):
    target = noise("target", channels=1)
    for name, people in (("First", ("Ann", "Bob")), ("Second", ("Cy", "Di"))):
        paths = [path for who in people for path in session(f"{who}/day1")]
        dataset = imported(name, {path: as_csv(noise(path), target) for path in paths})
    assert twins_of(owner, dataset.subjects.get(label="Cy")) == set()

    both = {path: as_csv(noise(path, channels=4)) for path in session("pair/day1")}
    for who, channels in (("left", [1, 2]), ("right", [3, 4])):
        dataset = imported(who, both, path=FILE, subject=who, channels=channels)
    assert twins_of(owner, dataset.subjects.get()) == set()

    trials = [("ann", "rest"), ("bob", "fist"), ("cy", "fist")]
    rows = "".join(as_csv([who] * 60, [what] * 60, noise(who)) + "\n" for who, what in trials)
    keys = {"path": "all", "subject_from": "who", "gesture_from": "what"}
    table = {"all.csv": "who,what,a,b\n" + rows.replace("\n\n", "\n")}
    whole = imported("Whole", table, **keys)
    imported("No rest", table, **keys, ignore_gestures=["rest"])
    assert twins_of(owner, whole.subjects.get(label="bob")) == {("No rest", "bob", False)}


def test_a_copy_in_the_same_dataset_is_found(owner, imported):
    copy = {name.replace("Zelda", "P9"): as_csv(noise(name) / 8) for name in HERS}
    stray = {"Ann/day2/fist_1.csv": as_csv(noise("Zelda/day1/open_1.csv") / 4)}
    zelda = imported("Study", HERS | OTHERS | copy).subjects.get(label="Zelda")
    imported("Later", OTHERS | stray)
    assert twins_of(owner, zelda) == {("Study", "P9", False), ("Later", "Ann", True)}
    erase_subject(owner, zelda, everywhere=True)
    assert who_is_left() == [("Later", "Bob"), ("Study", "Ann"), ("Study", "Bob")]


def test_their_own_dataset_leaves_no_score_and_their_upload_no_receipt(
    owner, api, imported, files, tmp_path
):
    version = imported("Pilot", HERS).latest
    run = run_experiment(version, window_ms=50, protocol="cross-session")
    enter_pipelines(
        board := create_benchmark(version, Terms.of(run.spec), name="Pilot"), run, owner
    )
    with zipped(tmp_path, HERS, "Zelda.zip").open("rb") as file:
        api.post("/api/v1/uploads/", {"file": file}, HTTP_IDEMPOTENCY_KEY="k")
    assert "accounts_receipt" in holders(files, [b"Zelda"])
    erase_subject(owner, version.dataset.subjects.get(), everywhere=True)
    run_erasures()
    assert holders(files, [b"Zelda"]) == set()
    assert {(e.score, tuple(e.scores)) for e in board.entries.all()} == {(None, ())}
