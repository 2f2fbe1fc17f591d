import logging
from datetime import timedelta
from functools import reduce
from operator import or_
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Now

from myobench.accounts.models import Membership, User
from myobench.infrastructure.jobs.models import ACTIVE
from myobench.notices.models import KINDS, MailWish, Watch
from myocore.common.errors import InputError
from myocore.common.wording import count

log = logging.getLogger(__name__)

KEPT = timedelta(days=14)
UNSEEN_FOR = timedelta(seconds=30)
"""Whoever opens the result within this time gets no email of it."""
_MOST_LISTED = 20


def _any_job(**lookups: Any) -> Q:
    return reduce(or_, (Q(**{f"{k}__{key}": v for key, v in lookups.items()}) for k in KINDS))


def watch_new_job(sender: type, instance: Any, created: bool, **_: Any) -> None:
    if created and instance.created_by_id:
        field = next(field for field, kind in KINDS.items() if kind is sender)
        lab = reduce(getattr, instance.lab_path.split("__"), instance)
        Watch.objects.create(user_id=instance.created_by_id, lab=lab, **{field: instance})


def _allowed() -> QuerySet[Watch]:
    """Someone who has left a lab hears no more of it."""
    member = Membership.objects.filter(user=OuterRef("user"), lab=OuterRef("lab"))
    return Watch.objects.filter(Exists(member))


def notices_of(user: User) -> QuerySet[Watch]:
    return _allowed().filter(user=user).exclude(_any_job(status__in=ACTIVE)).select_related(*KINDS)


def is_waiting(user: User) -> bool:
    return user.watches.filter(_any_job(status__in=ACTIVE)).exists()


def dismiss(notices: QuerySet[Watch]) -> None:
    Watch.objects.filter(pk__in=notices.values("pk")).delete()


def about(notices: QuerySet[Watch], ids: list[Any]) -> QuerySet[Watch]:
    """Those of the jobs, or the imported datasets, that have these ids."""
    return notices.filter(_any_job(pk__in=ids) | Q(importing__version__dataset__in=ids))


def wants_mail(user: User) -> bool:
    return MailWish.objects.filter(user=user).exists()


def why_no_mail(user: User) -> str:
    if not settings.EMAIL_HOST:
        return "This server sends no email. Its operator can turn that on with MYOBENCH_SMTP_URL."
    return "" if user.email else "Your account has no email address. Add one on its page first."


def set_mail(user: User, wanted: bool, address: str) -> None:
    if not wanted:
        MailWish.objects.filter(user=user).delete()
    elif why := why_no_mail(user):
        raise InputError(why, "email")
    else:
        notices_of(user).update(mailed=True)
        MailWish.objects.update_or_create(user=user, defaults={"address": address.rstrip("/")})


def send_due_mail() -> None:
    """One message for each person, however many of their jobs have ended."""
    Watch.objects.filter(_any_job(finished_at__lt=Now() - KEPT)).delete()
    if not settings.EMAIL_HOST:
        return
    wishes = MailWish.objects.filter(user__is_active=True).exclude(user__email="")
    for wish in wishes.select_related("user"):
        unsent = notices_of(wish.user).filter(mailed=False)
        if due := list(unsent.filter(_any_job(finished_at__lt=Now() - UNSEEN_FOR))):
            # Marked first: a mail server that is away must not be asked again every few seconds.
            Watch.objects.filter(pk__in=[one.pk for one in due]).update(mailed=True)
            # A silent mail server would hold up the sweep once for each person. They can wait.
            if not _send(wish, due):
                return


def _send(wish: MailWish, due: list[Watch]) -> bool:
    home = settings.PUBLIC_URL or wish.address
    lines = [f"{one.sentence}\n{home}{one.job.get_absolute_url()}" for one in due[:_MOST_LISTED]]
    lines += [f"{count(len(due) - _MOST_LISTED, 'more has', 'more have')} ended."] * (
        len(due) > _MOST_LISTED
    )
    subject = (
        f"{len(due)} of your jobs have ended" if due[1:] else f"Your {due[0].kind} {due[0].outcome}"
    )
    body = "\n\n".join([*lines, f"To stop these messages, go to {home}/notices/"])
    try:
        send_mail(f"MyoBench: {subject}", body, None, [wish.user.email])
    except (OSError, ValueError) as error:
        log.warning("A notice could not be sent by email: %s", error)
        return False
    return True
