"""The rows of permissions.txt, and valid requests for them."""

import json
from pathlib import Path
from urllib.parse import quote

from django.contrib.contenttypes.models import ContentType

from myobench.accounts.models import Lab, Membership, Token
from myobench.accounts.passwords import owners_password_path, password_path
from myobench.accounts.services import issue_token
from support.lab import LAYOUT, SESSIONS, recordings
from support.leaderboards import as_predictions
from support.recordings import SPEC

LADDER = ["visitor", "stranger", "viewer", "member", "owner"]
ROLES = [*LADDER, "operator"]


def _allowed(who):
    if who not in LADDER:
        return set(who.split(",")) - {"nobody"}
    return set(ROLES[ROLES.index(who) : None if who in ("visitor", "stranger") else -1])


def permissions():
    """The roles that are allowed, by path and method."""
    table = {}
    for line in (Path(__file__).parents[1] / "permissions.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            who, methods, path = line.split()
            table.setdefault(path, {}).update(dict.fromkeys(methods.split(","), _allowed(who)))
    return table


def further_ids(lab):
    colleague = Membership.objects.get(pk=lab.ids["colleague"])
    by_owner = owners_password_path(lab.users["owner"], colleague)
    return lab.ids | {
        "colleagues_user": colleague.user_id,
        "colleagues_token": Token.matching(issue_token(colleague.user, "Theirs")).get().pk,
        "reset": password_path(colleague.user).removeprefix("/password/").rstrip("/"),
        "owners_reset": by_owner.removeprefix("/password/lab/").rstrip("/"),
        "lab_type": ContentType.objects.get_for_model(Lab).pk,
    }


def filled(path, ids):
    return path.format_map(
        {name: quote(str(value), "/" * name.endswith("reset")) for name, value in ids.items()}
    )


def bodies(lab, ids):
    """What makes a request valid, by its path, where sending nothing would not."""
    file = {"file": next(iter(recordings(4).values()))}
    here, run = (
        {"lab": ids["lab"]},
        {"dataset": ids["dataset"], "spec": SPEC | {"protocol": "cross-session"}},
    )
    experiment, predictions = {"experiment": ids["experiment"]}, as_predictions(lab.predictions)
    return {
        "/labs/{lab}/members/{colleague}/role/": {"role": "member"},
        "/labs/{lab}/members/{own_membership}/role/": {"role": "owner"},
        "/uploads/new/": here | file,
        "/datasets/{dataset}/add/": file,
        "/experiments/{experiment}/pipelines/0/analyses/": {"kind": "leakage"},
        "/experiments/{experiment}/pipelines/0/train/": {
            "list-0": ids["label"],
            "list-1": SESSIONS,
        },
        "/experiments/{experiment}/edit/": {"name": "New"},
        "/api/v1/notices/email/": {"email": False},
        "/models/{model}/predict/": file,
        "/api/v1/models/": experiment | {"pipeline": 0},
        "/api/v1/models/{model}/predict/": file,
        "/api/v1/feature-tables/": experiment | {"pipeline": 0},
        "/api/v1/tokens/": {"name": "New"},
        "/api/v1/labs/join/": {"link": ids["secret"]},
        "/api/v1/labs/{lab}/invitations/": {"role": "viewer"},
        "/api/v1/uploads/": here | file,
        "/api/v1/uploads/{upload}/preview/": {"layout": LAYOUT},
        "/api/v1/imports/": {"upload": ids["upload"], "layout": LAYOUT},
        "/api/v1/catalogue/myo-readings/add/": here,
        "/api/v1/datasets/": here | file | {"layout": json.dumps(LAYOUT | {"path": "."})},
        "/api/v1/datasets/{dataset}/attributes/": {"attributes": {ids["label"]: {"age": "30"}}},
        "/api/v1/erasures/": {"dataset": ids["dataset"], "subject": ids["label"], "confirm": True},
        "/api/v1/experiments/": run,
        "/api/v1/experiments/plan/": run,
        "/api/v1/analyses/": experiment | {"kind": "leakage", "parameters": {"pipeline": 0}},
        "/catalogue/myo-readings/archive/": here | file,
        "/api/v1/suites/": here | {"name": "New"},
        "/api/v1/suites/{private_suite}/run/": {"spec": SPEC},
        "/api/v1/suites/{public_suite}/run/": {"spec": SPEC},
        "/api/v1/leaderboards/join/": {"link": ids["entrants_secret"]},
        "/api/v1/leaderboards/": experiment | {"name": "New"},
        "/api/v1/leaderboards/{public}/entries/": experiment,
        "/api/v1/leaderboards/{public}/sharing/": {"shares_data": False},
        "/api/v1/leaderboards/{public}/predictions/": {"name": "New", "file": predictions},
        "/api/v1/leaderboards/{private}/predictions/": {"name": "New", "file": predictions},
    }
