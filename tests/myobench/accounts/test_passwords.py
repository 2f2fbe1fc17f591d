import re

import pytest
from django.db.models import F
from django.test import Client

from myobench.accounts import throttle
from myobench.accounts.labs import working_lab
from myobench.accounts.models import Attempts, Membership, Role, User
from myobench.accounts.services import issue_token, token_user
from myobench.infrastructure.mail import email_settings
from myocore import InputError

OLD, NEW = "an old phrase", "a new phrase"
CHOSEN = {"new_password1": NEW, "new_password2": NEW}
ENTERING = "/leaderboards/1/predictions/"


@pytest.fixture
def ada(owner):
    """A member of the owner's lab, and of no other."""
    user = User.objects.create_user("ada", "ada@lab.test", OLD)
    Membership.objects.create(user=user, lab=working_lab(owner), role=Role.MEMBER)
    return user


def sign_in(client, password, name="ada", **more):
    return client.post("/sign-in/", {"username": name, "password": password}, **more)


def choose(link):
    """Whether the link let a password be chosen."""
    form = (browser := Client()).get(link)
    return form.status_code == 302 and browser.post(form.url, CHOSEN).status_code == 302


def owners_link(api, user):
    member = user.memberships.order_by("pk").first()
    return api.post(f"/api/v1/labs/{member.lab_id}/members/{member.pk}/password-link/")


def test_an_owners_link_works_once_and_leaves_no_other_way_in(api, ada):
    token, link = issue_token(ada, "planted"), owners_link(api, ada).json()["link"]
    assert not choose(link.replace("/lab/", "/"))
    assert [choose(link), choose(link)] == [True, False]
    ada.refresh_from_db()
    assert (ada.check_password(NEW), token_user(token), ada.email) == (True, None, "")


@pytest.mark.parametrize("reach", ["another lab", "operator"])
def test_an_owner_cannot_take_over_an_account_that_reaches_further(api, ada, stranger, reach):
    earlier = owners_link(api, ada).json()["link"]
    if reach == "operator":
        User.objects.filter(pk=ada.pk).update(is_superuser=True)
    else:
        Membership.objects.create(user=ada, lab=working_lab(stranger), role=Role.VIEWER)
    assert "operator can make them a link" in owners_link(api, ada).json()["error"]["message"]
    assert not choose(earlier)


def test_an_owners_link_dies_with_their_ownership(api, owner, ada):
    link = owners_link(api, ada).json()["link"]
    owner.memberships.update(role=Role.MEMBER)
    assert (choose(link), owners_link(api, ada).status_code) == (False, 403)


def test_a_change_needs_the_old_password_and_signs_other_browsers_out(ada):
    here, there = Client(), Client()
    sign_in(here, OLD), sign_in(there, OLD)
    assert "not your password" in here.post("/account/", CHOSEN | {"current": "no"}).text
    here.post("/account/", CHOSEN | {"current": OLD})
    assert [one.get("/account/").status_code for one in (here, there)] == [200, 302]


def test_a_link_comes_by_email_only_where_that_is_set_up(client, ada, settings, mailoutbox):
    assert "Send me a link" not in client.post("/password/", {"email": ada.email}).text
    settings.EMAIL_HOST, settings.PUBLIC_URL = "localhost", "https://myo.lab.test"
    sign_in(own := Client(), OLD)
    own.post("/account/", {"email": "new@lab.test", "current": OLD})
    said = [client.post("/password/", {"email": f"{who}@lab.test"}) for who in ("ada", "NEW")]
    assert [answer.url for answer in said] == ["/sign-in/"] * 2
    assert [mail.to for mail in mailoutbox] == [["new@lab.test"]]
    assert choose(re.search(r"https://myo.lab.test(\S+)", mailoutbox[0].body)[1])
    for _ in range(5):
        client.post("/password/", {"email": "new@lab.test"})
    assert len(mailoutbox) == 3


def test_the_mail_servers_address():
    read = email_settings("smtp+tls://lab:p%40ss@mail.lab.test")
    assert list(read.values()) == ["mail.lab.test", 587, "lab", "p@ss", True, False]
    for wrong in ("mail.lab.test", "http://mail.lab.test:25", "smtp://mail:port"):
        with pytest.raises(InputError, match="MYOBENCH_SMTP_URL"):
            email_settings(wrong)


def test_guesses_are_limited_but_do_not_lock_out_a_known_browser_or_last(ada):
    sign_in(known := Client(), OLD)
    known.post("/sign-out/")
    for _ in range(throttle.PER_NAME):
        assert "correct username" in sign_in(Client(), "wrong").text
    assert "Too many attempts" in sign_in(Client(), OLD, REMOTE_ADDR="127.0.0.2").text
    assert sign_in(known, OLD).status_code == 302
    Attempts.objects.update(since=F("since") - throttle.WINDOW)
    assert sign_in(Client(), OLD).status_code == 302


def test_one_address_cannot_try_many_names(ada, monkeypatch):
    monkeypatch.setattr(throttle, "PER_ADDRESS", 3)
    said = [sign_in(Client(), "wrong", f"user{n}").text for n in range(4)]
    assert ["Too many" in text for text in said] == [False, False, False, True]
    assert sign_in(Client(), OLD, REMOTE_ADDR="127.0.0.2").status_code == 302


def test_registration_is_closed_until_it_is_opened(db, client, settings):
    asked = {"username": "new", "password1": NEW, "password2": NEW}
    assert client.post("/register/", asked).status_code == 403
    settings.OPEN_REGISTRATION = True
    assert "/register/" in client.get("/sign-in/").text
    client.post("/register/", asked)
    member = Membership.objects.get()
    assert (member.lab.name, member.role, member.user.is_staff) == ("new's lab", "owner", False)


@pytest.mark.parametrize(("wanted", "ends"), [(ENTERING, ENTERING), ("//elsewhere.invalid/", "/")])
def test_an_entrant_is_told_how_to_get_an_account_and_comes_back(
    db, client, settings, wanted, ends
):
    assert "ask the lab that published" in client.get("/sign-in/", {"next": ENTERING}).text
    settings.OPEN_REGISTRATION = True
    assert f"/register/?next={ENTERING}" in client.get("/sign-in/", {"next": ENTERING}).text
    asked = {"username": "new", "password1": NEW, "password2": NEW}
    assert client.post(f"/register/?next={wanted}", asked).url == ends


def test_the_admin_is_the_operators_has_no_sign_in_of_its_own_and_deletes_nothing(
    client, owner, ada
):
    User.objects.filter(pk=ada.pk).update(is_staff=True, is_superuser=True)
    assert client.post("/admin/login/", {"username": "ada", "password": OLD}).url.startswith(
        "/sign-in/"
    )
    client.force_login(owner)
    assert client.get("/admin/", follow=True).status_code == 403
    sign_in(client, OLD)
    lab, user = f"/admin/accounts/lab/{working_lab(owner).pk}/", f"/admin/accounts/user/{owner.pk}/"
    for page in (lab, user):
        assert client.get(f"{page}change/").status_code == 200
        assert client.post(f"{page}delete/", {"post": "yes"}).status_code == 403
    nobody = {"name": "x", "memberships-TOTAL_FORMS": 0, "memberships-INITIAL_FORMS": 0}
    assert "needs an owner" in client.post("/admin/accounts/lab/add/", nobody).text
    asked = {"action": "make_password_links", "_selected_action": owner.pk}
    said = client.post("/admin/accounts/user/", asked, follow=True).text
    assert choose(re.search(r"http://testserver(/password/[\w/-]+)", said)[1])
