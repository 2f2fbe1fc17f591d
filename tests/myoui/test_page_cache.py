from django.db.models.functions import Now
from django.test import Client

from myobench.leaderboards.entries import enter_pipelines, remove_entry
from myobench.leaderboards.models import Benchmark
from support.leaderboards import TERMS, make_benchmark, named_version
from support.platform import run_experiment


def test_visitors_share_a_page_until_the_leaderboard_changes(
    owner, pages, tmp_path, django_assert_num_queries
):
    version, visitor = named_version(owner, tmp_path), Client()
    benchmark, experiment = make_benchmark(version), run_experiment(version, **TERMS)
    Benchmark.objects.update(published_at=Now())
    first, _ = enter_pipelines(benchmark, experiment, owner, [0, 1])
    address = benchmark.get_absolute_url()
    assert "Sign out" in pages.get(address).text
    drawn = visitor.get(address).text
    assert "Sign out" not in drawn
    with django_assert_num_queries(1):
        assert Client().get(address).text == drawn
    assert "Sign out" in pages.get(address).text

    assert str(first.pk) in drawn
    assert str(first.pk) not in visitor.get(address, {"q": "KNN"}).text.partition("<table")[2]
    gone = str(first.pk)
    remove_entry(first)
    assert gone not in visitor.get(address).text
    Benchmark.objects.update(description="Reworded")
    assert "Reworded" in visitor.get(address).text
    Benchmark.objects.update(published_at=None)
    assert visitor.get(address).status_code == 404
