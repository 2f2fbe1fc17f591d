import numpy as np
import pytest

from myocore.parts.registry import FEATURES, Size
from support.features import columns
from support.synthetic import make_dataset, run, step

LIBEMG = """MAV ZC SSC WL LS MFL MSR WAMP RMS IAV DASDV VAR M0 M2 M4 SPARSI IRF WLF AR CC LD MAVFD
MAVSLP MDF MNF MNP MPK SKEW KURT RMSPHASOR PAP WLPHASOR MZP TM SM SAMPEN FUZZYEN DFTR ISD COR MDIFF
MLK ACT MOB COMP WENG WV WWL WENT MEAN"""
SETS = {
    "HTD": "MAV ZC SSC WL",
    "TDAR": "MAV ZC SSC WL AR",
    "TDPSD": "M0 M2 M4 SPARSI IRF WLF",
    "LS4": "LS MFL MSR WAMP",
    "LS9": "LS MFL MSR WAMP ZC RMS IAV DASDV VARP",
    "TSTD": "MAVFD DASDV WAMP ZC MFL SAMPEN M0 M2 M4 SPARSI IRF WLF",
    "DFTR": "DFTR",
    "ITD": "ISD COR MDIFF MLK",
    "HJORTH": "ACT MOB COMP",
    "COMB": "WL SSC LD AR",
    "MSWT": "WENG WV WWL WENT",
}


def test_every_name_of_libemg_is_a_part_of_its_own():
    assert len({FEATURES[name].name for name in LIBEMG.split()}) == 50
    assert len({FEATURES[name].name for name in SETS}) == 11


@pytest.mark.parametrize("name", SETS)
def test_a_set_joins_its_members_with_libemgs_defaults(name):
    x = np.random.default_rng(0).normal(size=(3, 2, 64)) * 0.02
    defaults = {"SSC": {"threshold": 0}, "WAMP": {"threshold": 0.002}}
    defaults["AR"] = {"order": 9 if name == "COMB" else 4}
    members = [columns(one, x, **defaults.get(one, {})).values for one in SETS[name].split()]
    np.testing.assert_array_equal(columns(name, x).values, np.hstack(members))


def test_a_step_equal_to_the_threshold_does_not_count_in_a_set():
    found = columns("LS4", [0, 0.002, 0, 0.003])
    assert dict(zip(found.names, found.values[0], strict=True))["ch1: WA (LS4)"] == 1


@pytest.mark.parametrize("name", sorted(SETS.keys() - {"DFTR"}))
def test_a_set_needs_the_samples_that_its_members_need(name):
    least = {"AR": 10 if name == "COMB" else 5, "SAMPEN": 4}
    needed = max(least.get(one, FEATURES[one].min_samples) for one in SETS[name].split())
    assert FEATURES[name].min_samples == needed


@pytest.mark.parametrize("name", [*SETS, "RMSPHASOR", "WLPHASOR"])
@pytest.mark.parametrize("rate_hz", [200.0, 2048.0])
def test_widths_hold_at_128_channels(name, rate_hz):
    feature, x = step("features", name), np.random.default_rng(0).normal(size=(1, 128, 40))
    width = feature.part.width(Size(rate_hz, 128, 40), feature.parameters)
    assert len(set(columns(name, x, rate_hz).names)) == width


def test_sets_and_aliases_run_in_an_experiment(tmp_path):
    results = run(*make_dataset(tmp_path, subjects=1), features=["HTD", "LS4+SKEW"])
    assert [row["balanced_accuracy"] > 0.9 for row in results["results"]] == [True, True]
