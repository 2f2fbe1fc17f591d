"""A model file that a release wrote opens, and decides as it did."""

import json
from pathlib import Path

import numpy as np
import pytest

from myocore import Model
from myocore.trained.model_file import FORMAT

FILES = sorted(Path(__file__).parent.glob("model-format-*/*.myomodel"))


def test_todays_format_is_recorded():
    assert f"model-format-{FORMAT}" in {file.parent.name for file in FILES}, "run record_models.py"


@pytest.mark.parametrize("file", FILES, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_it_decides_as_it_did(file):
    signal, model = np.load(file.with_name("signal.npy")), Model.load(file)
    expected = json.loads(file.with_name("decisions.json").read_text())[file.stem]
    assert model.predict(signal) == [
        (sample, gesture, chance and pytest.approx(chance, abs=1e-3))
        for sample, gesture, chance in expected
    ]
    if model.about["adaptable"]:
        assert len(model.adapt(signal).predict(signal)) == len(expected)
