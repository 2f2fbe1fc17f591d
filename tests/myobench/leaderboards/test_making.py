from myobench.leaderboards.models import Benchmark
from myocore.common.documents import dump_yaml
from support.leaderboards import SESSIONS, SUBJECTS, TERMS, route
from support.platform import run_experiment


def test_the_forms_lead_from_a_pipeline_to_an_entry(pages, version):
    pipeline = run_experiment(version, **TERMS | {"trim_ms": 100}).pipelines.first()
    page = pipeline.get_absolute_url()
    assert "no benchmark yet" in pages.get(page + "enter/").text
    initial = pages.get(page + "benchmark/").context["form"].initial
    sent = {key: value for key, value in initial.items() if not isinstance(value, dict)}
    refused = pages.post(page + "benchmark/", sent | {"window_ms": 9000})
    assert "too short" in refused.context["form"].errors["window_ms"][0]
    entering = pages.post(page + "benchmark/", sent).url
    pages.post(page + "benchmark/", sent | {"subjects": SUBJECTS[:2]})
    assert f"it adds subject {SUBJECTS[2]}" in pages.get(page + "enter/").text

    start = {"yaml": dump_yaml(pages.get(entering).context["starting_point"]), "load": ""}
    ticking = pages.post(f"/datasets/{version.dataset_id}/1/experiment/", start)
    assert ticking.context["values"]["trim_ms"] == "100"
    assert "Tick one or more" in pages.post(entering).text
    assert (
        "Did you mean" in pages.post(entering, {"spec": "{features: MAW, classifiers: LDA}"}).text
    )
    board = pages.post(entering, {"pipeline": pipeline.position}, follow=True)
    assert [entry.score for entry in board.context["ranked"]] == [pipeline.score]


def test_a_benchmark_is_made_from_a_dataset_and_terms(api, version):
    def make(**more):
        sent = {"name": "Hands", "dataset": version.dataset_id} | more
        return api.post("/api/v1/leaderboards/", sent, "json").data

    for sent, cause in (
        ({}, "either an experiment, or a dataset and terms"),
        ({"terms": {"windows_ms": 250}}, "Did you mean 'window_ms'"),
        ({"terms": "window_ms: {sweep: [100, 200]}"}, "one window"),
        ({"terms": [1]}, "must be a mapping"),
        ({"terms": TERMS, "version": 2}, "no version 2"),
        ({"terms": TERMS, "fixed_split": True}, "belongs to within-session"),
    ):
        assert cause in make(**sent)["error"]["message"]
    made = make(terms=TERMS)
    assert (made["published_at"], made["shares_data"]) == (None, False)
    assert made["terms"]["protocol"] == {"kind": "cross-session", "train": ["#1"]}
    assert (made["facts"]["subjects"], made["facts"]["test_windows"]) == (3, 3 * 3 * 2 * 6)
    setup = api.get(route(Benchmark.objects.get(), "setup/")).data
    assert (sorted(setup["subjects"]), setup["sessions"]) == (list(SUBJECTS), list(SESSIONS))
    assert api.get("/api/v1/leaderboards/?private=false").data["results"] == []
