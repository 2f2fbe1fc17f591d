import re
from html import unescape
from html.parser import HTMLParser

import pytest

from myobench.experiments.models import Experiment
from myocore import Spec
from myocore.common.documents import dump_yaml
from myocore.evaluation import capping
from myocore.pipelines.presets import presets
from support.platform import run_analyses, run_experiment, run_units
from support.recordings import SPEC


class Fields(HTMLParser):
    """What a browser would send for the inputs of a page."""

    def __init__(self, response):
        super().__init__()
        self.sent = {}
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        field = dict(attributes)
        tickable = field.get("type") in ("checkbox", "radio")
        if tag == "input" and "name" in field and (not tickable or "checked" in field):
            self.sent.setdefault(field["name"], []).append(field.get("value", "on"))


@pytest.fixture
def form(version):
    return f"/datasets/{version.dataset_id}/1/experiment/"


def loaded(pages, form, keys):
    return Fields(pages.post(form, {"load": "", "yaml": dump_yaml(keys)})).sent


def test_it_opens_on_the_full_grid_and_says_how_many_fits(pages, form):
    opened = pages.get(form)
    assert "732 fits" in opened.text
    pages.post(form, Fields(opened).sent | {"run": "", "name": "The grid"})
    assert (Experiment.objects.get().name, Experiment.objects.get().fits) == ("The grid", 732)
    names = list(Experiment.objects.get().pipelines.values_list("name", flat=True))
    assert names[-3:] == ["HIST/SVM-RBF", "LOGCOV+ENVCOV+LOGAMP/SLDA", "BANDAMP+COUPLING/BLEND"]


@pytest.mark.parametrize("name", presets())
def test_choosing_a_preset_keeps_the_protocol_the_trials_and_the_trim(pages, form, version, name):
    test = {
        "protocol": {"kind": "cross-subject"},
        "select": {"gestures": version.gestures[:2], "sessions": ["1"], "repetitions": ["1", "2"]},
        "trim_ms": 50,
        "seed": 3,
    }
    sent = loaded(pages, form, SPEC | test | {"also": ["robust"], "filters": ["notch"]})
    chosen = pages.post(form, sent | {"use_preset": name})
    spec, wanted = chosen.context["spec"], Spec.parse({"preset": name, "adapt": None} | test)
    assert (spec.protocol, spec.select.lists) == (wanted.protocol, wanted.select.lists)
    assert (spec.pipelines(), spec.seed) == (wanted.pipelines(), 3)
    assert presets()[name].title in chosen.text


def test_a_presets_own_protocol_and_trim_are_offered(pages, form):
    chosen = pages.post(form, loaded(pages, form, SPEC) | {"use_preset": "pairing-study"})
    assert "This preset was made for a trim of 1000 ms" in chosen.text
    fixed = pages.post(form, Fields(chosen).sent | {"fix": chosen.context["own_test"]["fix"]})
    assert fixed.context["spec"].trim_ms == 1000 and "was made for" not in fixed.text


def test_a_copy_is_named_for_what_differs_and_keeps_its_tags(pages, form, experiment):
    Experiment.objects.update(name="Pilot", tags=["thesis"])
    for query, name in (({}, "Pilot"), ({"pipeline": 1}, "MAV/KNN")):
        sent = Fields(pages.get(form, {"copy": experiment.pk} | query)).sent
        pages.post(
            form, sent | {"window_ms": "100", "stride_ms": "", "run": "", "classifiers.NB.0": "NB"}
        )
        made = Experiment.objects.first()
        assert (made.name, made.tags) == (f"{name} → window 100 ms, with NB", ["thesis"])


def test_a_long_experiment_is_offered_a_cap_and_its_results_say_so(pages, api, form, monkeypatch):
    keys = SPEC | {"protocol": "cross-subject", "stride_ms": 5, "classifiers": ["SVM-RBF"]}
    sent = loaded(pages, form, keys)
    assert "Train on at most" not in pages.post(form, sent).text
    monkeypatch.setattr(capping, "PATIENCE_SECONDS", 0)
    offered = pages.post(form, sent).text
    assert "up to 2,259 windows" in offered
    fix = re.search(r'name="fix" value="(max_train_windows: (\d+))"', offered)
    asked = {"dataset": form.split("/")[2], "spec": keys}
    over_rest = api.post("/api/v1/experiments/plan/", asked, format="json").json()["suggested_cap"]
    cap = int(fix[2])
    assert over_rest["max_train_windows"] == cap

    pages.post(form, Fields(pages.post(form, sent | {"fix": fix[1]})).sent | {"run": ""})
    run_units()
    run_analyses()
    experiment = Experiment.objects.get()
    assert experiment.spec["max_train_windows"] == cap
    address = experiment.get_absolute_url()
    assert f"trained on at most {cap:,} windows in each fold" in pages.get(address).text
    assert f"cap on training windows {cap}" in pages.get(f"{address}export/").text


def test_one_click_compares_the_kinds_of_sensor(pages, form, version):
    assert "compare_kinds" not in pages.get(form).text
    version.channels[0]["kind"] = "FMG"
    version.save()
    sent = loaded(pages, form, SPEC) | {"channels.7": "emg1", "compare_kinds": ""}
    compared = pages.post(form, sent)
    assert "Compare EMG, FMG and both" in compared.text
    assert compared.context["spec"].select.channels == {"sweep": [["EMG"], ["FMG"], ["EMG", "FMG"]]}


INTRICATE = {
    "protocol": {"kind": "cross-session", "train": ["1"]},
    "select": {"gestures": ["fist", "open"], "channels": {"sweep": [["emg1"], ["emg2", "emg3"]]}},
    "filters": ["rectify", {"lowpass": {"order": {"sweep": [2, 3]}}}],
    "trim_ms": 12.5,
    "max_train_windows": {"sweep": [40, "all"]},
    "normalize": {"sweep": ["none", [-3, 3.5]]},
    "window_ms": {"sweep": [100, 250]},
    "features": ["MAV", "MAV+WL", {"WA": {"threshold": 1e-6}}, ["WL", {"WA": {"threshold": 2}}]],
    "scale": "minmax",
    "transforms": [[], ["FDA", "PCA"]],
    "classifiers": ["KNN", {"KNN": {"k": {"tune": [1, 3]}, "weights": "distance"}}],
    "seed": 4,
}
CALIBRATED = SPEC | {
    "protocol": {"kind": "cross-subject", "calibrate": 2},
    "adapt": ["recentre+rotate", "pool", "calibration-only"],
    "reject_below": {"sweep": [0, 0.75]},
    "vote": 3,
}


SWEPT = SPEC | {
    "protocol": {"kind": "split", "train": {"repetition": [1, 3]}, "test": {"repetition": [2]}},
    "select": {"repetitions": [1, 2, 3], "min_trial_ms": 300.5},
    "filters": {"sweep": [[], "notch", ["highpass", {"lowpass": {"cutoff_hz": 50}}]]},
    "seed": {"sweep": [1, 2]},
}
OTHER_PROTOCOLS = [{"kind": "k-fold", "folds": 3}, {"kind": "leave-one-out", "by": "repetition"}]
DESIGNS = [INTRICATE, CALIBRATED, SWEPT, *(SPEC | {"protocol": one} for one in OTHER_PROTOCOLS)]


@pytest.mark.parametrize("keys", [*DESIGNS, *({"preset": name} for name in presets())])
def test_a_spec_comes_through_the_form_unchanged(pages, form, keys):
    again = pages.post(form.replace("experiment/", "plan/"), loaded(pages, form, keys))
    spec, asked = again.context["spec"], Spec.parse(keys)
    assert set(spec.pipelines()) == set(asked.pipelines())
    assert (spec.protocol, spec.seed, spec.preset) == (asked.protocol, asked.seed, asked.preset)
    assert (spec.select.lists, spec.select.min_trial_ms) == (
        asked.select.lists,
        asked.select.min_trial_ms,
    )


def test_a_copy_starts_from_the_original(pages, form, experiment):
    copy = pages.get(form, {"copy": experiment.pk}).context["spec"]
    assert set(copy.pipelines()) == set(Spec.parse(SPEC).pipelines())
    assert pages.get(form, {"copy": "nonsense"}).status_code == 404


@pytest.mark.parametrize(
    ("kind", "preset"), [("within-session", "recommended"), ("cross-subject", "robust")]
)
def test_a_ranking_leads_to_our_pipeline_for_its_protocol(pages, version, kind, preset):
    same = {"protocol": kind, "window_ms": 400, "stride_ms": 200, "trim_ms": 50}
    ranking = pages.get(run_experiment(version, **same).get_absolute_url()).text
    assert "<dt>MAV</dt><dd>Mean absolute value.</dd>" in ranking
    link = unescape(re.search(r'href="([^"]+)">Try it on the same windows', ranking)[1])
    pages.post(link, Fields(pages.get(link)).sent | {"run": ""})
    run_units()
    started = Experiment.objects.first()
    wanted = Spec.parse({"preset": preset} | same)
    assert Spec.parse(started.spec).pipelines() == wanted.pipelines()
    assert started.spec["protocol"]["kind"] == kind
    assert "Try it on the same windows" not in pages.get(started.get_absolute_url()).text


@pytest.mark.parametrize(
    ("chosen", "kind", "better"),
    [("recommended", "cross-subject", "robust"), ("robust", "within-session", "recommended")],
)
def test_the_form_offers_the_other_of_our_pipelines_where_it_suits(
    pages, form, chosen, kind, better
):
    keys = {"protocol": kind, "window_ms": 400}
    sent = loaded(pages, form, keys | {"preset": chosen})
    offered = pages.post(form, sent)
    assert f"Use {better} instead" in offered.text
    changed = pages.post(form, sent | {"fix": offered.context["suggested"]["fix"]})
    assert changed.context["spec"].pipelines() == Spec.parse(keys | {"preset": better}).pipelines()
    assert " instead</button>" not in changed.text


@pytest.mark.parametrize(
    "keys",
    [
        {"augment": {"sweep": ["none", "gain", ["gain", "turn"]]}},
        {"preset": "robust", "augment": None},
        {"protocol": {"kind": "cross-subject", "calibrate": 1, "labelled": False}},
    ],
)
def test_augmenting_and_unlabelled_calibration_survive_the_form(pages, form, keys):
    shown = pages.post(form, loaded(pages, form, SPEC | keys)).context["spec"]
    assert Spec.parse(shown.to_dict()).pipelines() == Spec.parse(SPEC | keys).pipelines()


def test_a_preset_that_does_not_suit_says_why_and_offers_the_change(pages, form):
    opened = pages.get(form, {"preset": "pairing-study"})
    assert "Bioengineering" in opened.text
    assert "too short for a window of 1250 ms and a trim of 1000 ms" in opened.text
    fixed = pages.post(form, Fields(opened).sent | {"fix": opened.context["fix"]})
    assert fixed.context["plan"].fits == 720


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"window_ms": "9000"}, "window_ms", "too short"),
        ({"window_ms": ""}, "window_ms", "Give the length"),
        ({"window_ms": "1,000"}, "window_ms", "no thousands mark"),
        ({"window_ms": "quick"}, "window_ms", "number of milliseconds"),
        ({"vote": "2.5"}, "vote", "whole number"),
        ({"reject_below": "0,9"}, "reject_below", "decimal point"),
        ({"protocol": "cross-subject", "calibrate": "3"}, "protocol", "Calibrate on fewer"),
        ({"protocol": "cross-subject", "calibrate": "1", "adapt": []}, "adapt", "Tick one"),
        ({"normalize": []}, "normalize", "Tick one"),
        ({"features.WA.0": "WA", "features.WA.0.threshold": "0,05"}, "features", "decimal point"),
        ({"features.X.0": "X"}, "features", "Unknown feature"),
        ({"classifiers.LDA.0": [], "classifiers.KNN.0": []}, "classifiers", "one or more"),
    ],
)
def test_an_error_stands_beside_its_field_and_nothing_is_lost(pages, form, change, field, words):
    sent = loaded(pages, form, SPEC) | change | {"run": "", "name": "Kept"}
    refused = pages.post(form, sent)
    assert words in refused.context["errors"][field]
    kept = Fields(refused).sent
    assert (kept["name"], kept["features.WL.0"]) == (["Kept"], ["WL"])
    assert not Experiment.objects.exists()


def test_a_sweep_beside_a_tuned_parameter_stays_a_sweep(pages, form):
    mixed = {"KNN": {"k": {"sweep": [3, 5]}, "weights": {"tune": ["uniform", "distance"]}}}
    keys = SPEC | {"classifiers": [mixed]}
    pages.post(form, loaded(pages, form, keys) | {"run": ""})
    assert Spec.parse(Experiment.objects.get().spec).pipelines() == Spec.parse(keys).pipelines()
