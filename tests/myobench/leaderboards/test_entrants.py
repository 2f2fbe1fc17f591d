from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.utils import timezone

from myobench.accounts.labs import remove_member, working_lab
from myobench.accounts.models import Membership, User
from myobench.accounts.passwords import owners_password_path
from myobench.leaderboards import entrants
from myobench.leaderboards.benchmarks import set_published
from myobench.leaderboards.sharing import set_sharing
from support.leaderboards import (
    PRIVATE,
    SUBJECTS,
    body,
    colleague,
    constant,
    download,
    make_benchmark,
    route,
    share,
    upload,
)
from support.platform import api_as
from support.routes import filled, further_ids, permissions

ACCOUNT = {"username": "guest", "password1": "a long phrase", "password2": "a long phrase"}


def invite(api, benchmark):
    return urlsplit(api.post(route(benchmark, "entrants/"), {}, "json").data["link"]).path


def test_an_entrant_enters_a_private_benchmark_and_no_other(version, api, client):
    benchmark = make_benchmark(version, select={"subjects": SUBJECTS[:2]})
    assert "Share this benchmark's data first" in api.post(route(benchmark, "entrants/")).text
    other = make_benchmark(version, "Other", select={"subjects": SUBJECTS[2:]})
    for one in (benchmark, other):
        share(one)
    link, page = invite(api, benchmark), benchmark.get_absolute_url()
    assert client.post(link, ACCOUNT).url == page
    assert Client().post(link, ACCOUNT | {"username": "second"}).status_code == 404

    guest = api_as(User.objects.get(username="guest"))
    entry = upload(guest, benchmark, constant(download(guest, benchmark))).data
    assert (entry["rank"], entry["insider"]) == (1, False)
    seen = [client.get(path) for path in (page, f"{page}predictions/", entry["page"])]
    assert {one.status_code for one in seen} == {200}
    assert not any(word in one.text for word in PRIVATE for one in seen)
    assert [one["name"] for one in guest.get("/api/v1/leaderboards/").data["results"]] == ["Hands"]
    set_published(other, True)
    assert "that you were invited to" in guest.get(route(other, "data/")).text
    signed_in = Client().post("/sign-in/", {"username": "guest", "password": "a long phrase"})
    assert signed_in.url == "/leaderboards/"

    set_sharing(benchmark, False)
    assert client.get(page).status_code == 404
    set_sharing(benchmark, True)
    [listed] = api.get(route(benchmark, "entrants/")).data["results"]
    assert (listed["username"], client.get(page).status_code) == ("guest", 200)
    api.delete(route(benchmark, f"entrants/{listed['id']}/"))
    assert client.get(page).status_code == 404
    assert guest.get(route(other, "data/")).status_code == 403
    assert benchmark.entries.count() == 1


def test_a_link_ends_with_its_time_or_its_makers_role(benchmark, owner, api, client):
    share(benchmark)
    late = invite(api, benchmark)
    benchmark.entrants.update(expires_at=timezone.now() - timedelta(seconds=1))
    second = colleague(benchmark, "owner")
    kept = invite(api_as(second), benchmark)
    assert [client.get(link).status_code for link in (late, kept)] == [404, 200]
    remove_member(owner, Membership.objects.get(user=second, lab=benchmark.lab))
    assert client.get(kept).status_code == 404
    assert api.get(route(benchmark, "entrants/")).data["results"] == []


def test_an_existing_account_accepts_and_is_then_beyond_its_own_owners_reach(
    benchmark, api, stranger, client
):
    share(benchmark)
    student = User.objects.create_user("student")
    member = Membership.objects.create(lab=working_lab(stranger), user=student, role="member")
    reset, link = owners_password_path(stranger, member), {"link": invite(api, benchmark)}
    assert client.get(reset).status_code == 302
    # The lab's own people leave the link for whom it was meant.
    for who in (api, api_as(student)):
        assert who.post("/api/v1/leaderboards/join/", link, "json").data["name"] == "Hands"
    assert benchmark.entrants.get().user == student
    assert "has been used" in client.get(reset).text
    with pytest.raises(PermissionDenied, match="reaches beyond this lab"):
        owners_password_path(stranger, member)


def test_an_entrant_reads_no_more_of_the_lab_than_a_stranger(full_lab, client):
    client.post(entrants.join_path(full_lab.ids["entrants_secret"]), ACCOUNT)
    guest, ids = api_as(User.objects.get(username="guest")), further_ids(full_lab)
    ids["own_membership"] = ids["colleague"]
    reads = {path: rules["GET"] for path, rules in permissions().items() if "GET" in rules}
    for path, allowed in reads.items():
        response = (guest if path.startswith("/api/") else client).get(filled(path, ids))
        assert "stranger" in allowed or response.status_code in (302, 400, 403, 404), path
        assert response.status_code < 500 or path == "/healthz", path
        shown = body(response).decode(errors="replace").replace(filled(path, ids), "")
        assert not any(ids[name] in shown for name in ("dataset", "experiment", "private")), path
    assert guest.post("/api/v1/suites/", {"name": "Mine"}, "json").status_code == 403
