import io
import os
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import get_resolver, reverse

from myobench.accounts.labs import create_lab, working_lab
from myobench.accounts.models import User
from myobench.api.errors import NoRoom
from myobench.datasets import within_quota
from myobench.datasets.models import Dataset, Upload
from myobench.erasure.datasets import delete_dataset
from myobench.experiments.services import delete_experiment
from myobench.experiments.work import claim_unit, compute_unit
from myobench.operations import sweeper
from myobench.quotas.gate import STORING
from myobench.quotas.limits import set_defaults, set_limit
from myobench.quotas.models import StoredFile
from myobench.quotas.room import room_of
from myobench.trained.models import FeatureTable
from myobench.trained.predicting import order_prediction
from myobench.trained.tables import order_table
from myobench.trained.training import order_model
from support.erasure import erase, run_erasures
from support.importing import zipped
from support.leaderboards import make_benchmark, named_version, share
from support.platform import api_as, import_archive, run_experiment, run_imports, run_models
from support.recordings import archive


@pytest.fixture
def lab(owner):
    return working_lab(owner)


def on_disk(files):
    return sum(path.stat().st_size for path in files.rglob("*") if path.is_file())


def leave(lab, free):
    set_limit(lab, room_of(lab.pk).used + free)


def sent(size):
    return {"file": SimpleUploadedFile("a.csv", b"1" * size)}


class Watched(io.BytesIO):
    def close(self):
        """The test reads its position afterwards."""


def post_watched(client, path, size, **more):
    """The answer, and how many bytes of the body the server read."""
    body = Watched(encode_multipart(BOUNDARY, sent(size)))
    request = {
        "CONTENT_TYPE": MULTIPART_CONTENT,
        "CONTENT_LENGTH": str(len(body.getvalue())),
        "wsgi.input": body,
    } | more
    return client.generic("POST", path, content_type=MULTIPART_CONTENT, **request), body.tell()


def test_what_is_counted_is_what_lies_on_the_disk(owner, lab, files, tmp_path, stranger):
    version = named_version(owner, tmp_path)
    best = run_experiment(version).pipelines.first()
    order_model(best, owner), order_table(best), run_models()
    share(make_benchmark(version))
    room = room_of(lab.pk)
    assert all(room.parts.values())
    uncounted = [*files.rglob("*.paths.json"), *files.rglob("answers.npz")]
    assert room.used == on_disk(files) - sum(path.stat().st_size for path in uncounted)
    assert room_of(working_lab(stranger).pk).used == 0

    # As after an upgrade, and after a crash between a deletion and its row's.
    StoredFile.objects.all().delete()
    gone = f"datasets/{version.dataset_id}/signals/gone.npy"
    StoredFile.objects.create(name=gone, dataset=version.dataset_id, part="signals", size=10**9)
    sweeper.sweep()
    assert room_of(lab.pk) == room


def test_an_upload_that_cannot_fit_is_refused_unread(lab, api, pages, version):
    leave(lab, 1_000_000)
    for client, path in (
        (api, "/api/v1/uploads/"),
        (api, "/api/v1/datasets/"),
        (pages, "/uploads/new/"),
        (pages, f"/datasets/{version.dataset_id}/add/"),
    ):
        answer, read = post_watched(client, path, 3_000_000)
        error = answer.json()["error"]
        assert (answer.status_code, error["code"], read) == (413, "quota_exceeded", 0)
        assert error["message"].startswith("This needs 3 MB, and the lab has 1 MB free of its")
    assert post_watched(api, "/api/v1/uploads/", 900_000)[0].status_code == 201
    assert api.post("/api/v1/uploads/", sent(110_000)).status_code == 413
    barely = api.post("/api/v1/uploads/", sent(100_100)).data["error"]["message"]
    assert "needs more than 100 kB, and the lab has 100 kB free" in barely
    assert Upload.objects.count() == 2
    assert get_resolver().reverse_dict.keys() >= STORING


def test_an_upload_in_chunks_is_read_no_further_than_the_room(lab, api):
    leave(lab, 100_000)
    chunked = {
        "CONTENT_LENGTH": "",
        "HTTP_TRANSFER_ENCODING": "chunked",
        "wsgi.input_terminated": True,
    }
    answer, read = post_watched(api, "/api/v1/uploads/", 3_000_000, **chunked)
    assert (answer.status_code, answer.json()["error"]["code"]) == (413, "quota_exceeded")
    assert read < 200_000


def test_someone_in_two_labs_is_held_to_the_one_that_they_name(owner, lab, api):
    roomy = create_lab(owner, "Roomy")
    set_limit(lab, 1000)
    assert api.post("/api/v1/uploads/", sent(200_000) | {"lab": lab.pk}).status_code == 413
    assert api.post("/api/v1/uploads/", sent(200_000) | {"lab": roomy.pk}).status_code == 201


def test_a_repeated_upload_gets_its_first_answer_from_a_lab_that_it_filled(lab, api):
    set_limit(lab, 200_000)
    key = {"Idempotency-Key": "one"}
    first, again = (api.post("/api/v1/uploads/", sent(200_000), headers=key) for _ in range(2))
    assert (again.status_code, again.data["id"]) == (201, first.data["id"])
    assert api.post("/api/v1/uploads/", sent(100_000), headers=key).status_code == 422


def test_an_account_in_no_lab_stores_nothing(db, files):
    entrant = api_as(User.objects.create_user("entrant", invited_to_enter=True))
    answer, read = post_watched(entrant, "/api/v1/uploads/", 3_000_000)
    assert (answer.status_code, read) == (403, 0)
    assert entrant.post("/api/v1/uploads/", sent(10)).status_code == 403
    assert on_disk(files) == 0


@pytest.mark.django_db(transaction=True)
def test_of_uploads_at_one_time_only_as_many_stay_as_fit(lab, files, tmp_path, monkeypatch):
    set_limit(lab, 250_000)
    (path := tmp_path / "a.csv").write_bytes(os.urandom(100_000))
    together, store = Barrier(4), within_quota.store_upload

    def store_together(*given):
        together.wait(60)
        return store(*given)

    def upload(_):
        try:
            return within_quota.receive_upload(lab, [("a.csv", path)])
        except NoRoom:
            return None
        finally:
            connection.close()

    monkeypatch.setattr(within_quota, "store_upload", store_together)
    with ThreadPoolExecutor(4) as pool:
        assert len(list(filter(None, pool.map(upload, range(4))))) == 2
    assert room_of(lab.pk).used == 200_000 == pytest.approx(on_disk(files), abs=100)


def test_a_small_zip_of_large_signals_stops_at_the_quota_and_leaves_none(
    owner, lab, files, tmp_path
):
    texts = {f"s/{g}_{n}.csv": "a,b\n" + f"{n},1\n2,{g}\n" * 5000 for g in (1, 2) for n in range(5)}
    path = zipped(tmp_path, texts)
    layout = {"path": r"(?P<subject>s)/(?P<gesture>\d)_(?P<repetition>\d)", "rate_hz": 200}
    set_limit(lab, 300_000)
    job = import_archive(owner, path, layout)
    assert job.error.startswith("The signals in these files need at least 320 kB, and the lab has")
    assert not (list(files.rglob("*.npy")) or StoredFile.objects.exists() or job.faulty)
    set_limit(lab, 900_000)
    assert import_archive(owner, path, layout).status == "done"


def test_a_public_dataset_counts_for_each_lab_that_adds_it(lab, api, pages, mirror):
    mirror.add("ring", subjects=2)
    set_limit(lab, 0)
    assert api.post("/api/v1/catalogue/ring/add/", {}, format="json").status_code == 413
    assert (
        "quota is used up" in pages.post(reverse("catalogue-add", args=["ring"]), follow=True).text
    )
    for limit in (1000, 10**8):
        set_limit(lab, limit)
        api.post("/api/v1/catalogue/ring/add/", {}, format="json")
        run_imports()
        assert Dataset.objects.exists() == bool(room_of(lab.pk).parts["signals"]) == (limit > 1000)


def test_an_experiment_stops_fitting_when_it_has_filled_the_lab(lab, version):
    leave(lab, 1)
    experiment = run_experiment(version, units=1)
    with pytest.raises(NoRoom, match="used up"):
        compute_unit(claim_unit(), lambda: None)
    delete_experiment(experiment)
    assert room_of(lab.pk).free == 1


def test_a_model_a_recording_and_a_download_need_room(owner, lab, files, tmp_path):
    version = named_version(owner, tmp_path)
    best = run_experiment(version).pipelines.first()
    model = order_model(best, owner)
    run_models()
    leave(lab, 1)
    before, second = on_disk(files), order_model(best, owner)
    run_models()
    model.refresh_from_db(), second.refresh_from_db()
    assert "free of its quota" in second.error
    (path := tmp_path / "a.csv").write_text("1,2,3,4\n" * 100)
    with pytest.raises(NoRoom):
        order_prediction(model, [("a.csv", path)])
    with pytest.raises(NoRoom):
        share(make_benchmark(version))
    assert on_disk(files) == before


@pytest.mark.django_db(transaction=True)
def test_a_lab_above_its_quota_reads_exports_and_deletes(owner, lab, api, pages, tmp_path):
    version = import_archive(owner, archive(tmp_path, subjects=3)).version
    experiment = run_experiment(version)
    set_limit(lab, 1000)
    at, before = f"/api/v1/experiments/{experiment.pk}/", room_of(lab.pk)
    assert (
        api.post(
            "/api/v1/experiments/", {"dataset": version.dataset_id, "spec": experiment.spec}, "json"
        ).status_code
        == 413
    )
    assert (
        "quota is used up" in pages.post(f"{experiment.get_absolute_url()}rerun/", follow=True).text
    )
    assert api.get(f"{at}results/").status_code == 200
    assert api.get(f"{at}pipelines/0/predictions.csv").status_code == 200
    for pipeline in experiment.pipelines.all()[:2]:
        table = order_table(pipeline)
        run_models()
        assert list(FeatureTable.objects.filter(status="done")) == [table]

    assert erase(owner, version.dataset, "1").status == "done"
    after = room_of(lab.pk).parts
    assert all(
        0 < after[part] < before.parts[part] for part in ("uploads", "signals", "predictions")
    )
    delete_dataset(owner, version.dataset)
    run_erasures()
    assert (room_of(lab.pk).used, StoredFile.objects.count()) == (0, 0)


def test_use_is_shown_on_the_pages_and_in_the_api(lab, api, pages):
    api.post("/api/v1/uploads/", sent(200_000))
    assert "stores 200 kB, and has no quota" in pages.get(lab.get_absolute_url()).text
    set_defaults(5_000_000, None)
    for path in (lab.get_absolute_url(), "/uploads/new/"):
        assert "stores 200 kB of its quota of 5 MB" in pages.get(path).text
    found = api.get(path := f"/api/v1/labs/{lab.pk}/storage/").data
    assert (found["used_bytes"], found["quota_bytes"], found["free_bytes"]) == (2e5, 5e6, 4.8e6)
    assert [api.get(path, {"adding": n}).status_code for n in (4_800_000, 4_800_001, -1)] == [
        200,
        413,
        400,
    ]


def test_the_operator_sets_defaults_and_a_labs_own_quota(owner, lab, pages, settings):
    settings.OPEN_REGISTRATION, phrase = True, "a long enough phrase"
    type(pages)().post("/register/", {"username": "new", "password1": phrase, "password2": phrase})
    newcomer = working_lab(User.objects.get(username="new"))
    User.objects.filter(pk=owner.pk).update(is_superuser=True)

    def limits(**posted):
        assert pages.post("/server/storage/", posted, follow=True).status_code == 200
        return room_of(lab.pk).limit, room_of(newcomer.pk).limit

    assert limits() == (None, 10**9)
    assert limits(any_lab="20", registered_lab="0") == (20 * 10**9, 0)
    assert "1 lab has no room left" in pages.get("/server/").text
    assert limits(lab=newcomer.pk, limit="0.5") == (20 * 10**9, 5 * 10**8)
    for wrong in ("-1", "lots", "nan", "1e30"):
        assert (
            limits(lab=newcomer.pk, limit=wrong) == limits(any_lab=wrong) == (20 * 10**9, 5 * 10**8)
        )
    limits(lab=newcomer.pk, limit="")
    assert limits(any_lab="20", registered_lab="") == (20 * 10**9, 20 * 10**9)
