import socket
from datetime import timedelta

import pytest
from django.utils import timezone

from myobench.accounts.models import Membership
from myobench.experiments.models import Experiment
from myobench.experiments.services import cancel_experiment, start_experiment
from myobench.notices.services import send_due_mail, set_mail
from myocore import Spec
from support.platform import api_as, run_units
from support.recordings import SPEC
from support.settings import EMAIL_BACKEND


@pytest.fixture
def start(owner, version, api):
    assert [one["kind"] for one in api.get("/api/v1/notices/").data["results"]] == ["import"]
    assert api.post("/api/v1/notices/dismiss/").status_code == 204
    return lambda name: start_experiment(version, Spec.parse(SPEC), name, owner)


def test_every_page_tells_of_ones_own_job_until_it_is_opened(start, pages, stranger, version):
    Membership.objects.create(lab=version.dataset.lab, user=stranger, role="member")
    experiment = start("Mine")
    waiting = pages.get("/datasets/").text
    assert "data-again" in waiting and "is ready" not in waiting
    run_units()
    for path in ("/notices/banner/?here=/datasets/", "/datasets/", "/notices/"):
        assert "Your experiment “Mine” is ready." in (text := pages.get(path).text)
        assert "data-again" not in text
    assert api_as(stranger).get("/api/v1/notices/").data["count"] == 0
    assert "is ready" not in pages.get(experiment.get_absolute_url()).text + pages.get("/").text


def test_whoever_leaves_the_lab_hears_no_more(start, api, owner):
    cancel_experiment(start("Mine"))
    assert api.get("/api/v1/notices/").data["results"][0]["sentence"].endswith("was cancelled.")
    owner.memberships.all().delete()
    assert api.get("/api/v1/notices/").data["count"] == 0


def test_dismissing_leads_back_to_this_server_only(start, pages):
    back = (
        pages.post("/notices/dismiss/", {"here": to}).url
        for to in ("/models/?page=2", "//x.invalid/")
    )
    assert list(back) == ["/models/?page=2", "/notices/"]


def test_one_email_tells_of_what_was_not_seen_and_only_if_it_is_wanted(
    start, api, pages, owner, settings, mailoutbox
):
    def wish():
        return api.put("/api/v1/notices/email/", {"email": True}, "json")

    def later():
        run_units()
        Experiment.objects.update(finished_at=timezone.now() - timedelta(minutes=1))
        send_due_mail()

    assert "sends no email" in wish().data["error"]["message"]
    settings.EMAIL_HOST = "127.0.0.1"
    assert "no email address" in wish().data["error"]["message"]
    owner.email = "owner@example.org"
    owner.save()
    start("Before")
    later()
    assert wish().data == {"email": True}
    first, _, seen = map(start, ("First\nBcc: x@example.org", "Second", "Seen"))
    run_units()
    send_due_mail()
    assert mailoutbox == []
    pages.get(seen.get_absolute_url())
    later()
    later()
    [mail] = mailoutbox
    assert (mail.recipients(), mail.subject) == (
        [owner.email],
        "MyoBench: 2 of your jobs have ended",
    )
    assert f"http://testserver{first.get_absolute_url()}" in mail.body
    assert "Seen" not in mail.body and "Before" not in mail.body


def test_a_silent_mail_server_holds_up_a_sweep_for_one_person_only(
    owner, stranger, version, settings, caplog
):
    Membership.objects.create(lab=version.dataset.lab, user=stranger, role="member")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.EMAIL_HOST, settings.EMAIL_PORT = silent.getsockname()
        settings.EMAIL_BACKEND, settings.EMAIL_TIMEOUT = EMAIL_BACKEND, 0.05
        for user in (owner, stranger):
            user.email = f"{user.username}@example.org"
            user.save()
            set_mail(user, True, "http://127.0.0.1")
            cancel_experiment(start_experiment(version, Spec.parse(SPEC), "Mine", user))
        Experiment.objects.update(finished_at=timezone.now() - timedelta(minutes=1))
        for sweeps in (1, 2):
            send_due_mail()
            assert caplog.text.count("could not be sent by email") == sweeps
