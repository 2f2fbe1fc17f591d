"""Getting recordings in and looking at them, in Chromium, on real workers."""

import re
import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect

from myocore import Layout
from support.browser import drawn
from support.recordings import LAYOUT, archive
from support.sources import as_csv, bursting, noise, write_files

pytestmark = pytest.mark.long

# The rate to type, the labels to tick, and the subjects and gestures that each set has.
REAL = {
    "3dc": ("1000", [], 4, 11),
    "khushaba": ("4000", [], 2, 10),
    "longterm-myo": ("200", [], 2, 22),
    "myo-readings": ("200", ["0"], 6, 7),
    "ninapro-db1": ("100", [], 3, 12),
    "uci-gestures": ("1000", ["0"], 5, 6),
    "asl-myo": ("", [], 2, 5),
    "emg-fmg": ("", [], 3, 5),
}


def send(page, path):
    page.locator("input[type=file]").nth(int(path.is_dir())).set_input_files(path)
    page.get_by_label("Sampling rate").wait_for()


def finish(page, button="Import"):
    page.get_by_role("button", name=button, exact=True).click()
    page.get_by_role("link", name="New experiment").wait_for()


def test_every_real_dataset_imports_by_clicking(page, server, member, real_data):
    for name, (rate, ignored, subjects, gestures) in REAL.items():
        page.goto(f"{server.url}/uploads/new/")
        send(page, real_data / "data" / f"{name}.zip")
        if rate:
            expect(page.locator("#error-rate_hz")).to_contain_text("Type it in")
            page.get_by_label("Sampling rate").fill(rate)
        for label in ignored:
            page.locator("#labels").get_by_label(label, exact=True).check()
        drawn(page, "#plot")
        finish(page)
        expect(page.locator(".lead")).to_contain_text(f"from {subjects} subjects")
        dataset = member.request("GET", "datasets/")["results"][0]
        assert len(dataset["versions"][0]["gestures"]) == gestures, name
        if name == "emg-fmg":
            expect(page.locator(".lead")).to_contain_text("2 EMG and 2 FMG channels at 1000 Hz")


def test_a_folder_is_corrected_imported_and_added_to(page, server, member, tmp_path):
    names = [f"{g}_{r}.csv" for g in ("fist", "open", "junk") for r in (1, 2)]
    write_files(tmp_path / "lab", [f"S{s}/day1/{name}" for s in (1, 2) for name in names])
    page.goto(f"{server.url}/uploads/new/")
    send(page, tmp_path / "lab")
    status = page.locator("#status")
    page.get_by_label("Sampling rate").fill("100")
    page.get_by_label("Sampling rate").press("Enter")
    expect(status).to_contain_text("12 trials of 3 gestures from 2 subjects")
    page.get_by_label("fist, junk, open").select_option("Not used")
    expect(page.locator("#error-parts")).to_contain_text("Nothing gives the gesture")
    page.get_by_label("fist, junk, open").select_option("Gesture")
    page.locator("#labels").get_by_label("junk").check()
    page.get_by_label("Column 2").select_option("FMG channel")
    page.get_by_label("File to plot").select_option(label="lab/S2/day1/open_2.csv")
    expect(status).to_contain_text("8 trials of 2 gestures")
    expect(drawn(page, "#plot")).to_contain_text("open")
    expect(page.locator("textarea[name=layout]")).to_have_value(re.compile(r"FMG: \[2\]"))
    page.reload()
    expect(page.locator("#labels").get_by_label("junk")).to_be_checked()
    finish(page)

    page.get_by_role("link", name="Add a session or subject").click()
    again = {"fist_3.csv": (tmp_path / "lab/S1/day1/fist_1.csv").read_text()}
    send(page, write_files(write_files(tmp_path / "today", names), again))
    expect(page.get_by_label("Sampling rate")).to_have_value("100")
    expect(page.locator("#error-subject")).to_contain_text("Type the subject")
    page.get_by_label("Subject of all files").fill("1")
    page.get_by_label("Session of all files").fill("2")
    expect(status).to_contain_text("of 2 gestures from 1 subject")
    finish(page, "Add as version 2")
    expect(page.locator(".lead")).to_contain_text("12 trials of 2 gestures from 2 subjects in 3")
    expect(page.locator(".warning")).to_contain_text("already in the dataset")
    page.get_by_role("link", name="Version 1").click()
    expect(page.locator(".lead")).to_contain_text("8 trials")


def test_unmarked_recordings_are_cut_by_onset_or_by_the_clock(page, server, member, tmp_path):
    edges = [(start, start + 1000) for start in range(1000, 9000, 2000)]
    files = {
        f"S1/{gesture}.csv": as_csv(bursting(edges, 10_000, seed=seed).round(3))
        for seed, gesture in enumerate(("fist", "open"))
    }
    page.goto(f"{server.url}/uploads/new/")
    send(page, write_files(tmp_path / "lab", files))
    page.get_by_label("Sampling rate").fill("500")
    expect(page.locator("#status")).to_contain_text("8 trials of 2 gestures")
    page.get_by_label("timed protocol").check()
    expect(page.locator("#error-segment")).to_contain_text("how long a trial lasts")
    page.get_by_label("A trial lasts").fill("2000")
    expect(page.locator("#status")).to_contain_text("20 trials")
    page.get_by_text("How the files are read").click()
    page.get_by_label("Rows to skip").fill("5000")
    page.get_by_label("Rows to skip").blur()
    expect(page.locator("#status")).to_contain_text("skip_rows")
    page.get_by_label("Rows to skip").fill("1000")
    page.get_by_label("Rows to skip").blur()
    expect(page.locator("#status")).to_contain_text("18 trials")


def test_a_layout_file_is_loaded(page, server, member, tmp_path):
    (tmp_path / "layout.yaml").write_text(Layout.parse(LAYOUT).to_yaml(), "utf-16")
    page.goto(f"{server.url}/uploads/new/")
    page.locator("input[type=file]").first.set_input_files(archive(tmp_path))
    page.get_by_text("Layout as YAML").click()
    page.get_by_label("Load a layout file").set_input_files(tmp_path / "layout.yaml")
    expect(page.locator("textarea[name=layout]")).to_have_value(re.compile("^path.*rate_hz", re.S))
    finish(page, "Import with this layout")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the layout").click()
    assert Layout.from_file(download.value.path()) == Layout.parse(LAYOUT)


def test_the_viewer_zooms_and_a_finding_leads_to_it(page, server, member, tmp_path):
    labels = np.repeat(["<b>a</b>", "b"], 2000)
    with zipfile.ZipFile(tmp_path / "grid.zip", "w") as packed:
        for subject in (1, 2):
            signal = noise(subject, 4000, 128)
            signal[:, 100] *= subject == 1
            packed.writestr(f"S{subject}.csv", as_csv(signal, labels))
    layout = Layout(path=r"S(?P<subject>\d)", rate_hz=100, gesture_from=129)
    page.goto(f"{server.url}/datasets/{member.upload(tmp_path / 'grid.zip', layout)['dataset']}/")
    extent = page.locator("#extent")
    expect(drawn(page, "#viewer")).to_contain_text("<b>a</b>")
    expect(page.locator("#viewer .legendtext")).to_have_text(["<b>a</b>", "b"])
    expect(extent).to_contain_text("0 to 40 s of 40 s, with 2 trials")

    box = drawn(page, "#viewer").bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 110)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 110, steps=4)
    page.mouse.up()
    expect(extent).to_contain_text(re.compile(r" 2\d[.\d]* to 2\d[.\d]* s of 40 s, with 1 trial"))
    expect(page.locator("#viewer .legendtext")).to_have_text(["b"])
    times = drawn(page, "#viewer").evaluate("chart => chart.children[1].data.at(-1).x")
    assert np.diff(np.unique(times)) == pytest.approx(0.01)
    page.get_by_role("button", name="Show all").click()
    expect(extent).to_contain_text("0 to 40 s")

    page.locator("#quality").get_by_role("link", name="Show the signal").first.click()
    expect(page.locator("#recording option:checked")).to_have_text("S2.csv")
    expect(page.locator("#channel option:checked")).to_have_text("97 to 112")
    page.get_by_role("button", name="Previous recording").click()
    expect(page.locator("#recording option:checked")).to_have_text("S1.csv")
