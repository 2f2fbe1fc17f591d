"""Uploads, proposals and previews, through the API."""

from datetime import timedelta

import pytest
from django.utils import timezone

from myobench.datasets.models import Dataset, Inquiry, Upload
from myobench.datasets.previews import ANSWERS_KEPT, ask_preview, claim_inquiry
from myobench.infrastructure.jobs.limits import MAX_ATTEMPTS
from myobench.operations import sweeper
from myocore import Layout
from myocore.recordings.sources import MAX_UPLOAD_BYTES
from support.importing import LAYOUT, run_inquiries, session, stored, upload_of, viewer_of, zipped
from support.platform import api_as, import_archive, run_imports

FILES = session("S1/day1") | session("S2/day1")


@pytest.fixture
def upload(owner, tmp_path):
    return upload_of(owner, tmp_path, FILES)


def ask(api, upload, what, **body):
    def post():
        return api.post(f"/api/v1/uploads/{upload.pk}/{what}/", body, format="json")

    assert post().status_code == 202
    run_inquiries()
    return post()


def test_a_corrected_proposal_is_previewed_and_imported(api, upload):
    proposal = ask(api, upload, "proposal").json()["result"]
    assert "rate_hz" not in {key for key, value in proposal.items() if value}
    refusal = ask(api, upload, "preview", proposal=proposal)
    assert (refusal.status_code, refusal.json()["error"]["field"]) == (400, "rate_hz")

    corrected = proposal | {"rate_hz": 100, "ignore_gestures": ["open"]}
    answer = ask(api, upload, "preview", proposal=corrected, file="S2/day1/fist_2.csv").json()
    assert answer["result"]["counts"] == {"1": {"fist": 2}, "2": {"fist": 2}}
    assert answer["result"]["plot"]["file"] == "S2/day1/fist_2.csv"
    api.post("/api/v1/imports/", {"upload": upload.pk, "layout": answer["layout"]}, format="json")
    run_imports()
    assert Dataset.objects.get().latest.trial_count == 4
    assert not Inquiry.objects.exists()


def test_answers_are_reused_and_superseded_questions_dropped(upload):
    layouts = [Layout.parse(LAYOUT | {"rate_hz": 100 + n}) for n in range(ANSWERS_KEPT + 5)]
    for layout in layouts[:3]:
        last = ask_preview(upload, layout)
    assert run_inquiries() == 1
    again = ask_preview(upload, layouts[2])
    assert (again.pk, again.status, run_inquiries()) == (last.pk, "done", 0)
    for layout in layouts:
        ask_preview(upload, layout)
        run_inquiries()
    assert Inquiry.objects.count() == ANSWERS_KEPT + 1


def test_a_preview_that_kills_its_worker_fails_and_is_later_tried_afresh(upload):
    layout = Layout.parse(LAYOUT)
    ask_preview(upload, layout)
    claim_inquiry()
    Inquiry.objects.update(attempts=MAX_ATTEMPTS, heartbeat_at=None)
    sweeper.sweep()
    assert "worker stopped" in str(ask_preview(upload, layout).failure)
    Inquiry.objects.update(finished_at=timezone.now() - timedelta(hours=1))
    assert ask_preview(upload, layout).status == "queued"


def test_only_the_labs_own_matching_layouts_are_offered(api, owner, stranger, upload, tmp_path):
    fitting = import_archive(owner, zipped(tmp_path, FILES), LAYOUT).version
    import_archive(stranger, zipped(tmp_path, FILES), LAYOUT | {"rate_hz": 50})
    other = {"path": r"x/(?P<gesture>[a-z]+)", "rate_hz": 100}
    assert import_archive(owner, zipped(tmp_path, session("x")), other).version
    [offered] = api.get(f"/api/v1/uploads/{upload.pk}/layouts/").json()["results"]
    assert (offered["dataset"], offered["share"]) == (str(fitting.dataset_id), 1)


def test_only_an_unused_upload_is_discarded(api, owner, upload, files, tmp_path):
    assert api.delete(f"/api/v1/uploads/{upload.pk}/").status_code == 204
    assert stored(files) == []
    used = import_archive(owner, zipped(tmp_path, FILES), LAYOUT).upload
    assert "is kept" in api.delete(f"/api/v1/uploads/{used.pk}/").json()["error"]["message"]
    assert Upload.objects.get() == used


def test_strangers_see_nothing_and_viewers_change_nothing(owner, stranger, upload):
    address = f"/api/v1/uploads/{upload.pk}/"
    assert api_as(stranger).get(f"{address}layouts/").status_code == 404
    for api, refusal in ((api_as(stranger), 404), (api_as(viewer_of(owner)), 403)):
        assert api.delete(address).status_code == refusal
        for what in ("proposal", "preview"):
            answer = api.post(f"{address}{what}/", {"layout": LAYOUT}, format="json")
            assert answer.status_code == refusal
    assert not Inquiry.objects.exists()


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (lambda: {"a.csv": "0" * 60_000_000}, "archive bomb"),
        (lambda: {"../a.csv": "1,2\n"}, "../a.csv"),
        (dict, "no files"),
    ],
)
def test_a_bad_archive_is_refused_and_not_kept(api, files, tmp_path, content, reason):
    with zipped(tmp_path, content()).open("rb") as file:
        answer = api.post("/api/v1/uploads/", {"file": file})
    assert answer.status_code == 400
    assert reason in answer.json()["error"]["message"]
    assert (stored(files), Upload.objects.count()) == ([], 0)


def test_a_folder_whose_paths_lead_out_is_refused(api, files, tmp_path):
    (tmp_path / "a.csv").write_text("1,2\n")
    with (tmp_path / "a.csv").open("rb") as file:
        assert api.post("/api/v1/uploads/", {"file:../../a.csv": file}).status_code == 400
    assert stored(files) == []


def test_too_large_an_upload_is_refused_by_its_stated_length(api):
    answer = api.post("/api/v1/uploads/", {"a": "b"}, CONTENT_LENGTH=str(MAX_UPLOAD_BYTES + 1))
    assert (answer.status_code, answer.json()["error"]["code"]) == (413, "too_large")
