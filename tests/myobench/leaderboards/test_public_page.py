import csv
import io
from importlib import import_module

from django.apps import apps
from django.test import Client

from myobench.accounts.labs import working_lab
from myobench.leaderboards.benchmarks import set_published
from myobench.leaderboards.entries import collect_scores, submit_spec
from myobench.leaderboards.models import Benchmark
from myobench.operations.demo import ORIGINS
from support.leaderboards import make_benchmark, route, share
from support.platform import run_units


def test_it_opens_on_a_ranking_of_readable_names_with_links_and_a_contact(
    benchmark, owner, api, client
):
    submit_spec(benchmark, {"preset": "recommended"}, owner)
    run_units()
    collect_scores()
    words = {"description": "See [our paper](https://lab.test/p).", "contact": "ada@lab.test"}
    shown = api.patch(route(benchmark), words, "json").data
    assert (shown["contact"], shown["best_title"]) == ("ada@lab.test", "Recommended")
    set_published(benchmark, True)

    [entry] = client.get(route(benchmark, "entries/?q=recomm")).json()["results"]
    assert entry["name"] == shown["best_name"] == "LOGCOV+ENVCOV+LOGAMP/SLDA [scale none]"
    assert [part["name"] for part in entry["parts"]] == ["LOGCOV", "ENVCOV", "LOGAMP", "SLDA"]
    [row] = csv.DictReader(io.StringIO(client.get(route(benchmark, "csv/?titles=true")).text))
    assert row["title"] == entry["title"] == "Recommended"
    assert "tangent space" in client.get(entry["page"]).text

    page = client.get(shown["page"]).text
    assert entry["name"] not in page + client.get("/leaderboards/").text
    assert page.index("<table") < page.index('href="https://lab.test/p"') < page.index('"chart"')
    share(benchmark)
    signing_in = client.get(f"{shown['page']}predictions/", follow=True).text
    assert all('href="mailto:ada@lab.test"' in text for text in (page, signing_in))


def test_the_demo_is_not_shown_under_its_labs_name_also_after_an_upgrade(version, owner):
    ORIGINS["demo-emg"].imported(version)
    demo, lab = Benchmark.objects.get(), working_lab(owner).name.replace("'s lab", "")
    set_published(demo, True)
    pages = ["/", demo.get_absolute_url(), demo.entries.first().get_absolute_url()]

    def names_the_lab():
        paths = [*pages, route(demo, "export/"), route(demo, "csv/")]
        return [lab in Client().get(path).text for path in paths]

    assert not any(names_the_lab())
    Benchmark.objects.update(is_demo=False, name="Renamed")
    assert all(names_the_lab())
    own = make_benchmark(version)
    import_module("myobench.leaderboards.migrations.0005_mark_the_demo").mark_the_demo(apps, None)
    assert not any(names_the_lab())
    assert own.simulated and not Benchmark.objects.get(pk=own.pk).is_demo
