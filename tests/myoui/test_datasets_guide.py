import numpy as np
import pytest
from scipy.io import savemat

from myobench.datasets import previews
from myobench.datasets.models import Dataset, Import, Upload
from myobench.erasure.subjects import erase_subject
from support.importing import LAYOUT, run_inquiries, session, upload_of, viewer_of, zipped
from support.platform import import_archive, run_imports
from support.sources import as_csv, noise

FILES = session("S1/day1") | session("S2/day1")


@pytest.fixture
def upload(owner, tmp_path):
    return upload_of(owner, tmp_path, FILES)


def settled(pages, upload, **fields):
    """The guide, once the workers have answered all that these fields ask."""
    while True:
        answer = pages.post(f"{upload.get_absolute_url()}update/", fields)
        if not run_inquiries():
            return answer


def imported(pages, upload, **fields):
    assert pages.post(upload.get_absolute_url(), fields).status_code == 302
    run_imports()
    return upload.imports.last()


def test_the_guide_waits_for_a_worker_and_never_guesses_the_rate(pages, upload):
    assert "Looking at the files" in pages.get(upload.get_absolute_url()).text
    assert "The subject is taken from the paths" in settled(pages, upload).text
    refused = pages.post(upload.get_absolute_url())
    assert refused.context["errors"]["place"] == "rate_hz"
    assert not Import.objects.exists()
    counts = settled(pages, upload, rate_hz="100").context["counts"]
    assert counts == [("1", [2, 2]), ("2", [2, 2])]
    assert imported(pages, upload, name="Pilot").version.dataset.name == "Pilot"


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"rate_hz": "-1"}, "rate_hz"),
        ({"rate_hz": "nan"}, "rate_hz"),
        ({"part-5": "subject"}, "parts"),
        ({"part-0": "no such role"}, "parts"),
        ({"column-1": "ignore", "column-2": "time"}, "columns"),
        ({"segment": "timed"}, "segment"),
        ({"segment": "onset", "threshold": "7"}, "segment"),
        ({"part-1": "none", "part-5": "none", "subject": "x" * 200}, "subject"),
        ({"delimiter": "\0x"}, "other"),
    ],
)
def test_an_error_stands_beside_its_field(pages, upload, fields, place):
    answer = settled(pages, upload, **{"rate_hz": "100"} | fields)
    assert answer.context["errors"]["place"] == place
    assert answer.context["guide"].preview is None


def test_onset_detection_beside_a_label_column_is_refused_in_the_pages_own_words(pages, upload):
    answer = settled(pages, upload, rate_hz="100", segment="onset", **{"column-2": "gesture"})
    assert "A column already marks the trials" in answer.context["errors"]["segment"]


def test_partial_counts_are_marked_and_can_be_completed(pages, upload, monkeypatch):
    monkeypatch.setattr(previews, "_QUICK_SECONDS", 0)
    quick = settled(pages, upload, rate_hz="100", segment="timed", trial_ms="200")
    assert "at least 3 trials" in quick.text
    assert "Count in all files" in quick.text
    assert "import 24 trials" in settled(pages, upload, thorough="on").text


def test_a_plotted_file_that_is_then_left_out_gives_way(pages, upload):
    fields = {"rate_hz": "100", "file": "S2/day1/open_1.csv", "only-1": ["", "1"]}
    preview = settled(pages, upload, **fields).context["preview"]
    assert (preview.subjects, preview.plot.file[:2]) == (["1"], "S1")


def test_another_signal_variable_brings_its_own_columns(pages, owner, tmp_path):
    savemat(tmp_path / "a.mat", {"emg": noise(1, 200, 2) / 3, "force": noise(2, 200, 5) / 3})
    upload = upload_of(owner, tmp_path, {"S1/fist.mat": (tmp_path / "a.mat").read_bytes()})
    before = settled(pages, upload, **{"column-1": "ignore"}).context["columns"]
    after = settled(pages, upload, signal="force").context["columns"]
    assert [role for _, role, _ in before] == ["ignore", "EMG"]
    assert [role for _, role, _ in after] == ["EMG"] * 5


def test_after_a_failed_import_the_choices_are_still_there(pages, owner, tmp_path):
    gap = noise(0).astype(float)
    gap[10:50] = np.nan
    upload = upload_of(owner, tmp_path, FILES | {"S2/day1/open_2.csv": as_csv(gap)})
    settled(pages, upload)
    job = imported(pages, upload, rate_hz="123", **{"column-2": "FMG"})
    assert upload.get_absolute_url() in pages.get(job.get_absolute_url()).text
    page = pages.get(upload.get_absolute_url()).text
    for kept in ('value="123"', 'value="FMG" selected', "gap that is too long"):
        assert kept in page


def test_files_at_fault_are_listed_together_and_can_be_left_out(pages, owner, tmp_path):
    bad = {f"S{n}/day1/open_2.csv": f"{as_csv(noise(n))}<b>,1\n3,4\n" for n in (1, 2)}
    upload = upload_of(owner, tmp_path, FILES | bad)
    settled(pages, upload, rate_hz="100")
    failed = imported(pages, upload)
    assert (failed.version, list(failed.faulty)) == (None, list(bad))
    page = pages.get(upload.get_absolute_url()).text
    assert "2 files that cannot be imported" in page
    assert "&lt;b&gt;" in page
    version = imported(pages, upload, without_faulty="").version
    assert (version.trial_count, version.layout["leave_out"]) == (6, list(bad))

    erase_subject(owner, version.dataset.subjects.get(label="2"))
    version.refresh_from_db()
    assert "S2" not in str([version.layout, *Import.objects.values_list("layout", "faulty")])


def test_recordings_that_are_left_out_come_first_and_can_be_included(pages, owner, tmp_path):
    upload = upload_of(owner, tmp_path, FILES | {"S1/day1/open_3.txt": as_csv(noise(0))})
    assert "1 possible recording is left out" in settled(pages, upload, rate_hz="100").text
    assert settled(pages, upload, everything="on").context["preview"].trials == 9


def test_the_axes_of_an_array_can_be_changed(pages, owner, tmp_path):
    savemat(tmp_path / "a.mat", {"emg": noise(1, 200, 12).reshape(3, 200, 4)})
    upload = upload_of(owner, tmp_path, {"S1/fist.mat": (tmp_path / "a.mat").read_bytes()})
    guessed = settled(pages, upload, rate_hz="100", **{"part-2": "gesture"})
    assert (guessed.context["preview"].trials, "order is a guess" in guessed.text) == (3, True)
    assert settled(pages, upload, axes="channels, samples, trials").context["preview"].trials == 4


def test_a_pasted_layout_needs_no_proposal(pages, upload):
    refused = pages.post(upload.get_absolute_url(), {"layout": "pth: x"})
    assert "Did you mean" in refused.context["yaml_error"]
    assert "pth: x</textarea>" in refused.text
    layout = f"path: '{LAYOUT['path']}'\nrate_hz: 100"
    assert imported(pages, upload, layout=layout).version.trial_count == 8


def test_an_addition_starts_from_the_datasets_layout(pages, owner, tmp_path):
    first = import_archive(owner, zipped(tmp_path, FILES), LAYOUT).version
    with zipped(tmp_path, session("S1/day2")).open("rb") as file:
        pages.post(f"/datasets/{first.dataset_id}/add/", {"file": file})
    upload = first.dataset.uploads.get()
    shown = settled(pages, upload).context
    assert (shown["choices"]["source"], shown["counts"]) == (str(first.pk), [("1", [2, 2])])
    assert not shown["joins_sessions"]
    assert imported(pages, upload).version.sessions == ["1", "2"]


def test_an_addition_is_never_put_in_a_session_silently(pages, owner, tmp_path):
    layout = {"path": r"(?P<gesture>[a-z]+)_", "rate_hz": 100}
    dataset = import_archive(owner, zipped(tmp_path, session("1")), layout).version.dataset
    upload = upload_of(owner, tmp_path, session("2"), dataset)
    assert settled(pages, upload).context["errors"]["place"] == "session"
    assert "has this session already" in settled(pages, upload, session="1").text
    assert imported(pages, upload, session="2").version.sessions == ["1", "2"]


def test_another_labs_layout_cannot_be_started_from(pages, stranger, upload, tmp_path):
    theirs = import_archive(stranger, zipped(tmp_path, FILES), LAYOUT | {"rate_hz": 777}).version
    assert settled(pages, upload, source=theirs.pk).context["choices"]["rate_hz"] == ""


def test_markup_in_paths_stays_text(pages, owner, tmp_path):
    upload = upload_of(owner, tmp_path, session("S1/day1", ["a<img src=x>a", "b%{x}b"]))
    answer = settled(pages, upload, rate_hz="100")
    assert "<img src=x" not in answer.text
    assert "<img" not in str(answer.context["figure"])


def test_an_upload_is_discarded_only_by_its_labs_members(client, owner, stranger, upload):
    address = upload.get_absolute_url()
    for user, refusal in ((stranger, 404), (viewer_of(owner), 403)):
        client.force_login(user)
        routes = (address, f"{address}update/", f"{address}discard/")
        assert {client.post(route).status_code for route in routes} == {refusal}
    client.force_login(owner)
    assert "was discarded" in client.post(f"{address}discard/", follow=True).text
    assert (Upload.objects.count(), Dataset.objects.count()) == (0, 0)


def test_the_guide_takes_a_ring_only_when_told(pages, owner, tmp_path):
    upload = upload_of(owner, tmp_path, {name: as_csv(noise(name, channels=4)) for name in FILES})
    assert "geometry:" not in settled(pages, upload, rate_hz="100").text
    settled(pages, upload, geometry="ring")
    assert imported(pages, upload, name="Band").version.geometry == "ring"
