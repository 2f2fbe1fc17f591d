"""A lab with 500 experiments by five people."""

from datetime import timedelta
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from myobench.accounts.models import Membership, User
from myobench.experiments.models import Experiment, Pipeline, Result
from support.browser import drawn, misfits
from support.platform import run_analyses, run_experiment
from support.recordings import LAYOUT, SPEC, archive

pytestmark = pytest.mark.long
PEOPLE = [f"member-{number}" for number in range(5)]


def copies(source, numbers, authors):
    """Of one real experiment, with its scores."""
    pipeline, made = source.pipelines.get(), {Experiment: [], Pipeline: [], Result: []}
    results = list(pipeline.results.all())

    def copied(row, **changes):
        own = {field.attname: getattr(row, field.attname) for field in row._meta.fields}
        made[type(row)].append(copy := type(row)(**own | changes))
        return copy

    for n in numbers:
        tags = ["Диплом"] * (n % 99 == 0) + [f"week {n % 7}"]
        when = source.created_at - timedelta(hours=n)
        one = copied(
            source,
            id=uuid4(),
            name=f"Run {n}",
            tags=tags,
            created_at=when,
            created_by_id=authors[n % 5].pk,
        )
        copied(pipeline, id=10**6 + n, experiment_id=one.pk)
        for result in results:
            copied(result, id=None, pipeline_id=10**6 + n)
    for model, rows in made.items():
        model.objects.bulk_create(rows)


@pytest.fixture
def crowd(live_server, owner, version, pages):
    authors = [User.objects.create_user(name) for name in PEOPLE]
    for author in authors:
        Membership.objects.create(lab=version.dataset.lab, user=author, role="member")
    keys = {"features": ["MAV"], "classifiers": ["LDA"]}
    copies(run_experiment(version, **keys), range(1, 499), authors)
    Experiment.objects.filter(pk=run_experiment(version, **keys, window_ms=25).pk).update(
        name="Short"
    )
    run_analyses()
    return [{"name": n, "value": c.value, "url": live_server.url} for n, c in pages.cookies.items()]


def test_one_of_500_is_found_by_tag_and_author_compared_and_renamed(crowd, live_server, page):
    page.context.add_cookies(crowd)
    page.goto(f"{live_server.url}/experiments/")
    expect(page.get_by_text("500 experiments.")).to_be_visible()
    page.get_by_label("Tag", exact=True).select_option("Диплом")
    page.get_by_label("Author", exact=True).select_option(PEOPLE[2])
    page.get_by_role("button", name="Find").click()
    expect(page.locator("tbody tr")).to_have_count(1)
    page.get_by_label("Compare Run 297").check()
    page.get_by_role("button", name="Compare the ticked ones").click()

    page.get_by_label("Add a pipeline from").select_option(label="Short · recordings")
    page.get_by_role("button", name="Compare", exact=True).click()
    expect(page.locator("#summary")).to_contain_text("lower than A on average")
    expect(page.locator("#differences tr", has_text="Window")).to_have_text("Window250 ms25 ms")
    # One for each subject, and the mean.
    expect(drawn(page, "#paired").locator(".js-line")).to_have_count(3)
    assert misfits(page) == []

    page.get_by_role("link", name="Run 297").click()
    page.get_by_role("link", name="Run 297").click()
    page.get_by_role("link", name="Rename or tag").click()
    page.get_by_label("Name", exact=True).fill("Таблица 3")
    page.get_by_label("Notes").fill("It beats the short window.")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="Таблица 3")).to_be_visible()
    page.goto(f"{live_server.url}/experiments/?search=ТАБЛИЦА+beats")
    expect(page.locator("tbody .name")).to_contain_text("Диплом")


def test_parts_are_searched_and_the_end_of_a_job_is_told_on_another_page(
    server, member, page, tmp_path
):
    dataset = member.upload(archive(tmp_path), LAYOUT)["dataset"]
    page.goto(f"{server.url}/datasets/{dataset}/1/experiment/")
    page.get_by_label("Search the features").fill("ENTROPY sample")
    expect(page.locator("#features .part:visible")).to_have_count(2)
    expect(page.locator("#features .part:visible").first).to_contain_text("SAMPEN")
    page.get_by_label("Search the features").fill("xyzzy")
    expect(page.locator("#features [data-none-found]")).to_be_visible()

    slow = SPEC | {"classifiers": [{"MLP": {"epochs": 10_000}}], "seed": {"sweep": list(range(20))}}
    started = member.start(dataset, slow, "Slow one")
    page.goto(f"{server.url}/manual/")
    expect(page.locator("#notices")).to_be_empty()
    member.request("POST", f"experiments/{started['id']}/cancel/")
    page.get_by_role("link", name="Your experiment “Slow one” was cancelled.").click()
    expect(page.locator("#notices")).to_have_count(0)
