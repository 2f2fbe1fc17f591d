import io
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

from myocore import Model
from support.browser import drawn, misfits, saved
from support.recordings import LAYOUT, SPEC, archive

pytestmark = pytest.mark.long

DROP = """([text, name]) => {
  const form = document.getElementById("upload");
  const file = new File([text], name);
  const entry = { isFile: true, fullPath: `/${name}`, file: (give) => give(file) };
  const drop = new Event("drop", { cancelable: true });
  drop.dataTransfer = { items: [{ webkitGetAsEntry: () => entry }] };
  form.dispatchEvent(drop);
}"""


def test_from_a_pipeline_to_a_model_and_its_gestures_over_a_dropped_recording(
    server, member, page, tmp_path
):
    source = archive(tmp_path)
    spec = SPEC | {
        "features": ["MAV"],
        "classifiers": ["LDA", {"CONVNET": {"epochs": 1, "filters": 8}}],
    }
    started = member.start(member.upload(source, LAYOUT)["dataset"], spec)
    member.results(started["id"])
    page.goto(f"{server.url}{started['page']}pipelines/1/")
    expect(drawn(page, "#learning")).to_contain_text("Validation loss")
    assert misfits(page) == []

    page.goto(f"{server.url}{started['page']}pipelines/0/")
    windows = pd.read_csv(io.BytesIO(saved(page, page.get_by_text("Download the predictions"))))
    assert len(windows) == 2 * 9 * 6
    page.get_by_role("button", name="Make the feature table").click()
    table = pd.read_csv(io.BytesIO(saved(page, page.get_by_text("Download as CSV"))))
    assert table.role.value_counts().to_dict() == {"train": 36, "test": 18}

    page.goto(f"{server.url}{started['page']}pipelines/0/")
    page.get_by_role("link", name="Train a model").click()
    page.get_by_label("Name").fill("For the demo")
    page.get_by_role("button", name="Train", exact=True).click()
    (tmp_path / "m").write_bytes(saved(page, page.get_by_role("link", name="Download (")))
    assert Model.load(tmp_path / "m").about["trained_on"]["subjects"] == 1
    expect(page.locator("#held-out")).to_contain_text("on held-out trials, over 2 subjects")

    trial = windows.iloc[0]
    with zipfile.ZipFile(source) as packed:
        page.evaluate(DROP, [packed.read(trial.file).decode(), "new.csv"])
    expect(page.locator("#summary")).to_contain_text(
        f"6 windows. Its commonest answer is {trial.gesture}"
    )
    expect(drawn(page, "main")).to_contain_text(trial.gesture)
    assert misfits(page) == []

    page.get_by_role("link", name="Try another recording").click()
    page.locator("input[type=file]").set_input_files(
        {"name": "two.csv", "mimeType": "text/csv", "buffer": b"1,5\n3,2\n" * 99}
    )
    expect(page.locator("p.error:visible")).to_contain_text("has 2 channels, and the model takes 4")
    page.get_by_role("navigation", name="Main").get_by_text("Models").click()
    expect(page.locator("tbody")).to_contain_text("For the demo")
