"""Analyses of all subjects at once, over REST and in pages."""

import json
import re
from statistics import fmean

import pytest
from scipy import stats

from myobench.analyses.models import Analysis
from myobench.analyses.services import claim_analysis, compute_analysis, request_analysis
from myobench.experiments.models import Result
from myocore.common.errors import InputError
from myocore.findings.analyses import target
from myocore.findings.analyses.cohort.answers import estimate
from myoui import manual
from myoui.figures.analyses import SECTIONS
from myoui.figures.analyses.cohort import POOLED_SECTIONS
from myoui.figures.analyses.sections import Shown
from support.analyses import CATBOOST
from support.platform import import_archive, run_analyses, run_experiment
from support.recordings import archive

ALL = {"pipeline": 0, "all_subjects": True}


@pytest.fixture(autouse=True)
def two_folds(monkeypatch):
    monkeypatch.setattr(target, "MOST_FOLDS", 2)


@pytest.fixture
def study(owner, tmp_path):
    version = import_archive(owner, archive(tmp_path, subjects=3)).version
    experiment = run_experiment(version, features=["MAV+WL"], classifiers=["LDA"])
    experiment.analyses.all().delete()
    return experiment


def ask(api, experiment, kind="leakage", parameters=ALL):
    body = {"experiment": experiment.pk, "kind": kind, "parameters": parameters}
    return api.post("/api/v1/analyses/", body, format="json")


def named(rows, name):
    return next(row for row in rows if row["name"] == name)


def figures(kind, pooled):
    """One pooled figure, and how to read the same figure from a subject's own answer."""
    match kind:
        case "feature-space":
            found = pooled["stages"][0]["held_out"]
            return found, lambda own: own["stages"][0]["panels"][1]["nearest_centre"]
        case "t-sne":
            return pooled["nearest_neighbour"], lambda own: own["nearest_neighbour"]
        case "permutation-importance" | "shap":
            top = pooled["columns"][0]
            return top, lambda own: named(own["columns"], top["name"])["mean"]
        case "feature-tests":
            top = pooled["columns"][0]
            return top, lambda own: named(own["columns"], top["name"])["epsilon_squared"]
        case "channel-count" | "learning-curve":
            found = pooled["points"][0]["balanced_accuracy"]
            return found, lambda own: own["points"][0]["balanced_accuracy"]
        case "stress-test":
            found = pooled["faults"]["lost"][1]["balanced_accuracy"]
            return found, lambda own: own["faults"]["lost"][1]["balanced_accuracy"]
        case "boosting-rounds":
            return pooled["held_out"]["log_loss"][3], lambda own: own["held_out"]["log_loss"][3]
        case "leakage":
            return pooled["shuffled_leaky"], lambda own: fmean(own["shuffled_leaky"])
        case "5x2cv":
            return pooled["difference"], lambda own: own["difference"]


@pytest.mark.long
def test_every_kind_pools_its_subjects_own_answers_and_leads_to_them(api, pages, study, subtests):
    study = run_experiment(study.version, features=["MAV+WL"], classifiers=[*CATBOOST, "LDA"])
    anchors = set(manual.page("analyses").sections)
    for kind in POOLED_SECTIONS:
        with subtests.test(kind):
            parameters = ALL | ({"other": 1} if kind == "5x2cv" else {})
            assert ask(api, study, kind, parameters).status_code == 202
            run_analyses()
            answer = ask(api, study, kind, parameters)
            assert answer.status_code == 200
            pooled = answer.data["result"]
            assert (pooled["subjects"], pooled["left_out"]) == (study.subjects, [])
            own = [Analysis.objects.get(pk=one["analysis"]) for one in pooled["by_subject"]]
            assert [one.result["subjects"][0] for one in own] == study.subjects
            found, read = figures(kind, pooled)
            values = [read(one.result) for one in own]
            assert found["values"] == pytest.approx(values)
            assert found["mean"] == pytest.approx(fmean(values))
            half = stats.t.ppf(0.975, 2) * stats.sem(values)
            reach = max(abs(end - found["mean"]) for end in found["interval"])
            assert reach <= half * 1.001 + 1e-12 and (reach > 0) == (len(set(values)) > 1)
            page = pages.get(f"/analyses/{answer.data['id']}/").text
            assert all(f'href="/analyses/{one.pk}/"' in page for one in own)
            page += pages.get(f"/analyses/{own[0].pk}/").text
            assert set() < set(re.findall(r'href="[^"]*analyses/?#([^"]*)"', page)) <= anchors


def test_a_subjects_label_stays_text_in_the_charts():
    found = estimate([0.5, 0.7])
    scores = dict.fromkeys(("by_trial", "shuffled_leaky", "gain", "balanced_accuracy"), found)
    point = {"repetitions": 1, "training": found, "fit_seconds": found, **scores}
    result = {"subjects": ["<b>1</b>", "%{x}"], "mixed_trials": None, "unseen": [], **scores}
    shown = Shown(result | {"points": [point]}, {}, "")
    sections = [
        one for kind in ("leakage", "learning-curve") for one in POOLED_SECTIONS[kind](shown)
    ]
    drawn = json.dumps([one.charts for one in sections])
    assert "&lt;b&gt;1" in drawn and "<b>" not in drawn and "Subject %{x}" not in drawn


def test_no_subject_means_the_first_over_rest_and_all_in_the_page(api, pages, study):
    first = ask(api, study, parameters={"pipeline": 0}).data
    assert first["parameters"] == {"pipeline": 0, "subject": study.subjects[0]}
    assert ask(api, study, parameters=ALL | {"all_subjects": False}).data["id"] == first["id"]
    both = ask(api, study, parameters=ALL | {"subject": study.subjects[0]})
    assert both.status_code == 400 and "not both" in both.data["error"]["message"]
    run_analyses()
    ended = Analysis.objects.get(pk=first["id"]).finished_at

    listing = f"{study.pipelines.first().get_absolute_url()}analyses/"
    waiting = pages.post(listing, {"kind": "leakage", "subject": ""}, follow=True)
    assert "1 of 3 subjects is finished" in waiting.text
    run_analyses()
    pooled = ask(api, study).data
    assert waiting.redirect_chain[-1][0] == f"/analyses/{pooled['id']}/"
    assert pooled["result"]["by_subject"][0]["analysis"] == first["id"]
    assert Analysis.objects.get(pk=first["id"]).finished_at == ended


def test_subjects_are_jobs_of_their_own_and_let_other_questions_pass(study):
    cohort = request_analysis(study, "leakage", ALL)
    single = request_analysis(study, "learning-curve", {"pipeline": 0})
    assert claim_analysis() == single
    jobs = [claim_analysis() for _ in study.subjects]
    assert [job.parameters["subject"] for job in jobs] == study.subjects
    for done, job in enumerate(jobs, 1):
        assert claim_analysis() is None
        compute_analysis(job, lambda: None)
        cohort.refresh_from_db()
        assert cohort.progress == pytest.approx(done / 3, abs=0.011)
    assert claim_analysis() == cohort


def test_a_subject_that_fails_is_named_and_can_be_tried_again(api, pages, study):
    first, second, third = study.subjects
    Result.objects.filter(pipeline__experiment=study, subject__label=third).update(score=None)
    cohort = request_analysis(study, "leakage", ALL)
    claim_analysis().finish("The worker ran out of <b>memory</b>.")
    run_analyses()
    cohort.refresh_from_db()
    assert cohort.result["subjects"] == [second] and cohort.result["gain"]["interval"] is None
    assert [one["subject"] for one in cohort.result["left_out"]] == [first, third]
    page = pages.get(f"/analyses/{cohort.pk}/").text
    assert f"Subject {first}: The worker ran out of &lt;b&gt;memory" in page
    assert f"Subject {third}: The experiment has no score" in page

    assert ask(api, study).status_code == 202
    run_analyses()
    assert ask(api, study).data["result"]["subjects"] == [first, second]


def test_with_no_answer_at_all_the_cohort_fails_with_a_reason(study):
    request_analysis(study, "leakage", ALL)
    for _ in study.subjects:
        claim_analysis().finish("Too few trials.")
    with pytest.raises(InputError, match=r"No subject could be analysed.*Too few trials"):
        run_analyses()


def test_an_older_answer_stands_until_pooling_needs_more_of_it(api, study):
    old = request_analysis(study, "feature-tests", {"pipeline": 0})
    run_analyses()
    old.refresh_from_db()
    del old.result["all_columns"]
    old.save()
    assert ask(api, study, "feature-tests", {"pipeline": 0}).status_code == 200
    ask(api, study, "feature-tests")
    run_analyses()
    assert ask(api, study, "feature-tests").data["result"]["subjects"] == study.subjects


def test_a_network_is_refused_at_once_where_feature_columns_are_needed(api, study):
    pipeline = study.pipelines.first()
    pipeline.summary["classifier"] = "CONVNET"
    pipeline.save()
    reasons = {
        kind: answer.data["error"]["message"]
        for kind in SECTIONS.keys() - {"train-by-test", "5x2cv"}
        if (answer := ask(api, study, kind)).status_code == 400
    }
    raw = {kind for kind, reason in reasons.items() if "learns from raw samples" in reason}
    assert raw == {"feature-space", "t-sne", "feature-tests", "selected-features"}
    assert reasons.keys() - raw == {"shap", "boosting-rounds"}
