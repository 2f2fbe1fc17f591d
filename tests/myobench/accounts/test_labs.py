import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from myobench.accounts.invitations import invite
from myobench.accounts.labs import working_lab
from myobench.accounts.models import Invitation, Membership, Role, User
from myobench.datasets.models import Import, Upload
from support.importing import session, viewer_of, zipped
from support.platform import api_as

NEW = {"username": "new", "password1": "a long phrase", "password2": "a long phrase"}


@pytest.fixture
def lab(owner):
    return working_lab(owner)


def roles(lab):
    return dict(lab.memberships.values_list("user__username", "role"))


def test_an_invitation_lets_one_new_or_existing_account_in(pages, lab, stranger):
    def link(role):
        made = pages.post(f"/labs/{lab.pk}/invitations/", {"role": role, "days": 7})
        return re.search(r'id="link">(\S+)<', made.text)[1]

    first, second = link("viewer"), link("member")
    pages.post(first)
    assert Client().post(first, NEW).url == "/"
    assert Client().post(first, NEW | {"username": "late"}).status_code == 404
    pages.force_login(stranger)
    assert "Join as stranger" in pages.get(second).text
    assert "stranger" not in roles(lab)
    pages.post(second)
    assert roles(lab) == {"owner": "owner", "new": "viewer", "stranger": "member"}
    assert User.objects.get(username="new").memberships.count() == 1


def test_an_invitation_ends_by_expiry_revocation_or_its_makers_demotion(api, owner, lab, stranger):
    route, theirs = f"/api/v1/labs/{lab.pk}/invitations/", api_as(stranger)
    made = [api.post(route, {"role": "owner"}, format="json").json() for _ in range(4)]

    def join(one):
        return theirs.post("/api/v1/labs/join/", {"link": one["link"]}, format="json")

    Invitation.objects.filter(pk=made[0]["id"]).update(expires_at=timezone.now() - timedelta(1))
    assert api.delete(f"{route}{made[1]['id']}/").status_code == 204
    assert [join(one).status_code for one in made[:2]] == [404, 404]
    assert [set(one) & {"link"} for one in api.get(route).json()["results"]] == [set(), set()]
    assert join(made[2]).json()["role"] == "owner"
    member = f"/api/v1/labs/{lab.pk}/members/{owner.memberships.get().pk}/"
    assert theirs.patch(member, {"role": "viewer"}, format="json").json()["role"] == "viewer"
    assert Client().get(made[3]["link"]).status_code == 404


def test_a_lab_is_never_left_without_an_owner(api, pages, owner, lab, stranger):
    own = f"/labs/{lab.pk}/members/{owner.memberships.get().pk}/"
    other = Membership.objects.create(user=stranger, lab=lab, role=Role.MEMBER)
    assert "only owner" in api.delete(f"/api/v1{own}").json()["error"]["message"]
    assert "only owner" in pages.post(f"{own}role/", {"role": "member"}, follow=True).text
    assert "only owner" in pages.post(f"{own}remove/", follow=True).text
    pages.post(f"/labs/{lab.pk}/members/{other.pk}/role/", {"role": "owner"})
    assert "You are not in a lab" in pages.post(f"{own}remove/", follow=True).text
    assert roles(lab) == {"stranger": "owner"}


def test_only_owners_manage_and_anyone_may_leave(api, pages, owner, lab, stranger):
    base, theirs = f"/api/v1/labs/{lab.pk}/", api_as(stranger)
    assert theirs.get(f"{base}members/").status_code == 404
    own = Membership.objects.create(user=stranger, lab=lab, role=Role.MEMBER)
    refused = [
        theirs.patch(base, {"name": "Mine"}, format="json"),
        theirs.get(f"{base}invitations/"),
        theirs.post(f"{base}invitations/", {"role": "owner"}, format="json"),
        theirs.patch(f"{base}members/{own.pk}/", {"role": "owner"}, format="json"),
        theirs.delete(f"{base}members/{owner.memberships.get().pk}/"),
    ]
    assert {answer.status_code for answer in refused} == {403}
    api.patch(base, {"name": "<b>Hands"}, format="json")
    invite(owner, lab, Role.VIEWER, note="a secret guest")
    pages.force_login(stranger)
    shown = pages.get(lab.get_absolute_url()).text
    assert "&lt;b&gt;Hands" in shown
    assert not re.search("Invite|Rename|Remove|secret guest|<b>", shown)
    assert theirs.delete(f"{base}members/{own.pk}/").status_code == 204


def test_someone_in_several_labs_says_where_data_goes(api, pages, owner, lab, stranger, tmp_path):
    second = working_lab(stranger)
    membership = Membership.objects.create(user=owner, lab=second, role=Role.MEMBER)

    def send(client, route, **fields):
        with zipped(tmp_path, session("S1/day1")).open("rb") as file:
            return client.post(route, {"file": file, **fields})

    assert f'value="{second.pk}"' in pages.get("/uploads/new/").text
    for client, route in ((api, "/api/v1/uploads/"), (pages, "/uploads/new/")):
        assert "which of your labs" in send(client, route).json()["error"]["message"]
        send(client, route, lab=second.pk)
    api.post("/api/v1/catalogue/myo-readings/add/", {"lab": second.pk}, format="json")
    assert [one.lab for one in (*Upload.objects.all(), *Import.objects.all())] == [second] * 3
    membership.role = Role.VIEWER
    membership.save()
    assert send(api, "/api/v1/uploads/", lab=second.pk).json()["error"]["field"] == "lab"
    assert send(api, "/api/v1/uploads/").json()["lab"] == str(lab.pk)


def test_pages_offer_a_viewer_nothing_that_is_refused(client, owner, experiment):
    client.force_login(viewer_of(owner))
    pages = [experiment, experiment.version.dataset, working_lab(owner)]
    links = set()
    for path in ["/", "/datasets/", "/experiments/", *(one.get_absolute_url() for one in pages)]:
        shown = client.get(path).text
        assert re.findall(r'method="post" action="([^"]+)', shown) == ["/sign-out/"]
        links |= set(re.findall(r'<a [^>]*href="(/[^"?#]*)', shown))
    assert [link for link in sorted(links) if client.get(link).status_code >= 400] == []


def test_tokens_over_rest(api, owner, stranger):
    made = api.post("/api/v1/tokens/", {"name": "laptop"}, format="json").json()
    new = Client(headers={"Authorization": f"Bearer {made['token']}"})
    assert new.get("/api/v1/account/").json()["username"] == "owner"
    assert made["token"] not in api.get("/api/v1/tokens/").text
    assert api_as(stranger).delete(f"/api/v1/tokens/{made['id']}/").status_code == 404
    assert api.delete(f"/api/v1/tokens/{made['id']}/").status_code == 204
    assert new.get("/api/v1/account/").status_code == 401


def test_an_invitation_ends_when_its_maker_is_deactivated(owner, lab):
    link = f"/join/{invite(owner, lab, Role.OWNER)}/"
    assert Client().get(link).status_code == 200
    User.objects.update(is_active=False)
    assert Client().get(link).status_code == 404
