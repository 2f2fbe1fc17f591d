import pytest

from support.importing import LAYOUT, session, viewer_of, zipped
from support.platform import import_archive
from support.sources import as_csv, noise

MARKUP = "<img src=x>"


@pytest.fixture
def dataset(owner, tmp_path):
    """Its second version adds a subject who lacks a gesture."""
    made = import_archive(owner, zipped(tmp_path, session("S1/day1")), LAYOUT).version.dataset
    import_archive(owner, zipped(tmp_path, session("S2/day1", ["open"])), LAYOUT, dataset=made)
    return made


def test_the_page_shows_the_version_that_is_asked_for(pages, dataset):
    latest, first = (pages.get(dataset.get_absolute_url(), q) for q in ({}, {"version": 1}))
    assert "6 trials of 2 gestures from 2 subjects in 2 sessions, on 2 EMG channels" in latest.text
    assert [numbers for _, numbers in latest.context["coverage"]] == [[2, 2], [0, 2]]
    assert "Gestures are missing" in latest.text
    assert "Gestures are missing" not in first.text
    assert f"/datasets/{dataset.pk}/1/experiment/" in first.text
    assert pages.get(dataset.get_absolute_url(), {"version": 3}).status_code == 404


def test_channels_that_are_alike_share_a_row_and_keep_their_order(pages, owner, tmp_path):
    files = {"S1/day1/fist_1.csv": as_csv(noise(0, 60, 4))}
    job = import_archive(owner, zipped(tmp_path, files), LAYOUT | {"kinds": {"FMG": [3]}})
    rows = pages.get(job.version.get_absolute_url()).context["channels"]
    assert rows == [("EMG", "", ["1", "2"]), ("FMG", "", ["3"]), ("EMG", "", ["4"])]


def test_a_cell_of_the_coverage_leads_to_its_samples(pages, dataset):
    row = pages.get(dataset.get_absolute_url()).context["coverage"][0][0]
    query = {"session": row.id, "gesture": 1, "start": 30, "stop": 50}
    viewer = pages.get(f"/datasets/{dataset.pk}/2/viewer/", query).context["viewer"]
    assert viewer["recording"].path == "S1/day1/open_1.csv"
    shading, _, _, second = viewer["figure"]["data"]
    assert shading["x"][:3] == [0, 0, 0.6]
    assert second["y"][::2] == noise("S1/day1/open_1.csv")[30:50, 1].tolist()


@pytest.mark.parametrize("value", ["", "-1", "x", "9" * 18, "9" * 5000, "0"])
def test_the_viewer_shows_something_whatever_the_address(pages, dataset, value):
    query = dict.fromkeys(("recording", "session", "gesture", "channel", "start", "stop"), value)
    viewer = pages.get(f"/datasets/{dataset.pk}/1/viewer/", query).context["viewer"]
    assert 0 <= viewer["start"] < viewer["stop"] <= 60


def test_names_are_saved_and_stay_text(pages, dataset):
    address = f"/datasets/{dataset.pk}/names/"
    refused = pages.post(address, {"name": "Pilot", "gesture:fist": "open"})
    assert "would both be shown" in refused.text
    assert "Give the dataset a name" in pages.post(address, {"name": " "}).text
    page = pages.post(address, {"name": MARKUP, "gesture:fist": MARKUP}, follow=True)
    assert page.context["gestures"] == [MARKUP, "open"]
    assert MARKUP not in page.text
    assert "&lt;img" in page.context["viewer"]["figure"]["data"][0]["text"]
    assert "<img" not in str(page.context["viewer"]["figure"])


def test_strangers_see_nothing_and_viewers_change_nothing(client, owner, stranger, dataset):
    address = dataset.get_absolute_url()
    for user, looking, changing in ((stranger, 404, 404), (viewer_of(owner), 200, 403)):
        client.force_login(user)
        assert {client.get(address + to).status_code for to in ("", "1/viewer/")} == {looking}
        assert {client.post(address + to).status_code for to in ("names/", "add/")} == {changing}
    assert "Add a session" not in client.get(address).text
