import csv
import io
import json
import re
from statistics import fmean

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from myobench.erasure.datasets import delete_dataset
from myobench.erasure.subjects import erase_subject
from myobench.experiments.models import Pipeline
from myobench.leaderboards.benchmarks import describe, set_published
from myobench.leaderboards.entries import enter_pipelines
from myobench.leaderboards.models import Benchmark
from myocore import InputError
from support.leaderboards import (
    PRIVATE,
    SUBJECTS,
    TERMS,
    body,
    colleague,
    constant,
    download,
    route,
    share,
    upload,
)
from support.platform import api_as, run_experiment

LISTS = ["/", "/leaderboards/", "/api/v1/leaderboards/"]


@pytest.fixture
def board(benchmark, version, owner, api):
    """Shared but not published, with verified, incomplete and outside entries."""
    select = TERMS["select"] | {"channels": ["electrodeQ1", "electrodeQ3"]}
    experiment = run_experiment(version, **TERMS | {"select": select})
    failed = Pipeline.objects.last()
    failed.results.first().folds.all().delete()
    Pipeline.objects.filter(pk=failed.pk).update(error=f"Subject {SUBJECTS[0]} has a flat channel.")
    enter_pipelines(benchmark, experiment, owner)
    share(benchmark)
    upload(api, benchmark, constant(download(api, benchmark)))
    return benchmark


def public_paths(benchmark):
    page = benchmark.get_absolute_url()
    entries = [f"entries/{entry.pk}/" for entry in benchmark.entries.all()]
    pages = [page + more for more in ("", "embed/", "?sort=-name&kind=verified&q=mav", *entries)]
    return pages + [route(benchmark, m) for m in ("", "entries/", "export/", "csv/", *entries)]


def browser_of(user):
    (client := Client()).force_login(user)
    return client


def test_nothing_public_holds_a_private_label(board, stranger, pages):
    set_published(board, True)
    ids = (board.version.dataset_id, Pipeline.objects.first().experiment_id, board.secret)
    hidden = re.compile("|".join([*PRIVATE, *map(str, ids)]), re.IGNORECASE)
    entrant, page = browser_of(stranger), board.get_absolute_url()
    texts = [str(download(api_as(stranger), board))]
    for client, more in (
        (Client(), []),
        (entrant, [page + "predictions/", route(board, "quota/")]),
    ):
        for path in (*LISTS, *public_paths(board), *more):
            response = client.get(path)
            assert response.status_code == 200, path
            texts.append(f"{response.headers} {body(response).decode()}")
    bad = {"name": "Mine", "file": SimpleUploadedFile("mine.csv", b"id,label\n1,2\n")}
    texts.append(entrant.post(page + "predictions/", bad).text)
    assert "It does not start with ids" in texts[-1]
    assert [found for text in texts for found in hidden.findall(text)] == []
    # The search does find them where the lab is shown them.
    for path in (
        page + "settings/",
        route(board, "setup/"),
        board.entries.last().get_absolute_url(),
    ):
        assert hidden.search(pages.get(path).text), path


def test_scores_are_hidden_until_published_and_after_withdrawal(board, stranger, pages):
    page, viewer = board.get_absolute_url(), browser_of(colleague(board, "viewer"))

    def statuses(client):
        return {client.get(path).status_code for path in public_paths(board) if "embed" not in path}

    def assert_hidden():
        for client in (Client(), browser_of(stranger)):
            assert statuses(client) == {404}
            assert not any("Hands" in client.get(path).text for path in LISTS)
            assert client.get(route(board, "data/")).status_code in (401, 404)
        assert pages.get(page + "embed/").status_code == 404
        assert statuses(viewer) == {200}

    def shown(response):
        return re.search('<article id="board">.*</article>', response.text, re.S)[0]

    assert_hidden()
    preview = shown(pages.get(page + "publish/"))
    pages.post(page + "publish/")
    assert shown(Client().get(page)) == preview
    framed = Client().get(page + "embed/")
    assert "X-Frame-Options" not in framed and "MAV with LDA" in framed.text
    pages.post(page + "withdraw/")
    assert_hidden()


def test_each_role_may_do_only_its_part(board, owner, stranger):
    users = {role: colleague(board, role) for role in ("viewer", "member")}
    apis = {role: api_as(u) for role, u in (users | {"stranger": stranger, "owner": owner}).items()}

    def allowed(method, more, data=None):
        answers = {
            r: getattr(api, method)(route(board, more), data, format="json")
            for r, api in apis.items()
        }
        return [role for role, one in answers.items() if one.status_code not in (403, 404)]

    assert allowed("get", "setup/") == ["viewer", "member", "owner"]
    assert allowed("get", "quota/") == allowed("post", "entries/") == ["member", "owner"]
    assert allowed("put", "sharing/", {"shares_data": False}) == ["owner"]
    assert allowed("patch", "", {"name": "Other"}) == ["member", "owner"]
    assert allowed("post", "publish/") == allowed("patch", "", {"name": "More"}) == ["owner"]
    assert allowed("get", "data/") == []
    assert allowed("delete", f"entries/{board.entries.first().pk}/") == ["owner"]
    assert allowed("post", "withdraw/") == ["owner"]
    assert apis["viewer"].delete(route(board)).status_code == 403
    assert apis["member"].delete(route(board)).status_code == 204


def test_users_text_stays_text_and_simulated_data_is_marked(board, api, client, pages):
    nasty = r"=1+1<img src=x></script>%{x}$\input{a}$"
    describe(board, name=nasty, description=f"{nasty} of ingeborg", licence=nasty, citation=nasty)
    describe(board, contact=nasty)
    Benchmark.objects.update(simulated=True)
    rows = constant(download(api, board))
    assert upload(api, board, rows, url="javascript:alert(1)").data["error"]["field"] == "url"
    upload(api, board, rows, name=nasty, method=nasty)
    assert "mention Ingeborg" in pages.get(board.get_absolute_url() + "publish/").text
    set_published(board, True)
    for path in (*LISTS, *public_paths(board)):
        text = Client().get(path).text
        if path.startswith("/api/"):
            assert '"simulated":true' in text or path.endswith("csv/"), path
        else:
            assert "<img src=x" not in text and "badge simulated" in text, path

    api.post(route(board, "end-round/"))
    figures = re.findall(
        r'type="application/json">(.*?)</script>', client.get(board.get_absolute_url()).text
    )
    labels = json.loads(figures[0])["layout"]["yaxis"]["ticktext"]
    assert r"=1+1&lt;img src=x&gt;&lt;/script&gt;&#37;{x}&#36;\input{a}&#36;" in labels
    table = list(csv.DictReader(io.StringIO(client.get(route(board, "csv/")).text)))
    assert f"'{nasty}" in [row["name"] for row in table]
    assert {row["simulated"] for row in table} == {"True"}


def test_public_pages_take_few_queries(board, django_assert_max_num_queries):
    set_published(board, True)
    for path in (*LISTS, *public_paths(board)):
        with django_assert_max_num_queries(3):
            Client().get(path)


def test_sorting_and_filtering_keep_the_ranks(board, pages, api):
    def names(query):
        table = pages.get(board.get_absolute_url() + query).context["table"]
        return [entry.name.partition(" [")[0] for entry in table.page]

    assert names("")[-2:] == ["Mine", "WL/KNN"]
    assert names("?sort=score")[::4] == ["Mine", "WL/KNN"]
    assert names("?q=mav&sort=name") == ["MAV/KNN", "MAV/LDA"]
    [outside] = api.get(route(board, "export/?kind=outside")).data["entries"]
    assert outside["rank"] == 4


@pytest.mark.parametrize("whole", [False, True])
def test_deleted_data_takes_the_download_along_and_marks_the_scores(
    board, files, owner, api, django_capture_on_commit_callbacks, whole
):
    set_published(board, True)
    dataset, experiment = board.version.dataset, Pipeline.objects.first().experiment
    scores = dict(board.entries.exclude(rank=None).values_list("pk", "private_scores"))
    assert len(list(files.glob("datasets/*/benchmarks/*/*"))) == 2
    path, asked = f"/api/v1/datasets/{dataset.pk}/", {"dataset": dataset.pk, "subject": SUBJECTS[1]}
    question = api.delete(path) if whole else api.post("/api/v1/erasures/", asked, format="json")
    assert "1 leaderboard closes" in question.data["error"]["message"]
    with django_capture_on_commit_callbacks(execute=True):
        if whole:
            delete_dataset(owner, dataset)
        else:
            erase_subject(owner, dataset.subjects.get(label=board.subjects[1]))
            scores = {pk: own[::2] for pk, own in scores.items()}
    assert list(files.glob("datasets/*/benchmarks/*/*")) == []
    assert board.subjects[1] not in str(Benchmark.objects.values().get())
    ranked = board.entries.exclude(rank=None)
    assert {one.pk: (one.scores, one.score) for one in ranked} == {
        pk: (own, fmean(own)) for pk, own in scores.items()
    }
    for path in public_paths(board):
        assert "has since been deleted" in Client().get(path).text, path
    with pytest.raises(InputError, match="takes no more entries"):
        enter_pipelines(board, experiment, owner)
    for more in ("", "settings/", "enter/", "sharing/", "publish/"):
        assert browser_of(owner).get(board.get_absolute_url() + more).status_code == 200
    assert api_as(owner).get(route(board, "setup/")).data["download_status"] is None
