"""A lab that has one of everything, in which every name is markup, a formula and LaTeX at once."""

import csv
import io
from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest
from django.test import Client

from myobench.accounts import invitations, labs
from myobench.accounts.labs import working_lab
from myobench.accounts.models import Invitation, Membership, User
from myobench.accounts.services import create_user, issue_token
from myobench.analyses.services import request_analysis
from myobench.datasets import contents
from myobench.experiments.services import start_experiment
from myobench.leaderboards import entrants
from myobench.leaderboards.benchmarks import create_benchmark, set_published
from myobench.leaderboards.entries import enter_pipelines
from myobench.leaderboards.models import Benchmark, Entrant
from myobench.suites import services as suites
from myobench.trained.predicting import order_prediction
from myobench.trained.tables import order_table
from myobench.trained.training import order_model
from myocore import Spec
from myocore.evaluation.benchmarks.terms import Terms
from support.erasure import erase
from support.importing import upload_of, zipped
from support.leaderboards import constant, download, share, upload
from support.platform import api_as, import_archive, run_analyses, run_models, run_units
from support.recordings import SPEC

# Django allows no markup in a username, but it does allow a formula.
ENTRANT = "@SUM-1"


def awkward(word):
    return rf"""=1"'><sub>{word}</sub>\input{{x}}$%{{y}}"""


SUBJECTS, SESSIONS, GESTURES, CHANNELS = (
    [awkward(f"{kind}{n}") for n in (1, 2, 3)] for kind in ("Subj", "Sess", "Gest", "Chan")
)
COLUMNS = ["subject", "session", "gesture", "repetition"]
LAYOUT = {"path": r"\.csv$", "rate_hz": 40} | {f"{name}_from": name for name in COLUMNS}


def recordings(seed):
    rng, files = np.random.default_rng(seed), {}
    for number, (subject, session) in enumerate(product(SUBJECTS, SESSIONS)):
        writer = csv.writer(text := io.StringIO())
        writer.writerow([*COLUMNS, *CHANNELS])
        for repetition, gesture in product((1, 2), range(3)):
            samples = rng.normal(size=(40, 3)) * (1 + np.eye(3)[gesture])
            labels = [subject, session, GESTURES[gesture], repetition]
            writer.writerows([*labels, *row] for row in samples.round(3))
        files[f"=1<sub>File{seed}-{number}.csv"] = text.getvalue()
    return files


@dataclass
class FullLab:
    users: dict
    ids: dict
    """What stands for each placeholder in a route."""
    predictions: list

    def cookies(self, role):
        (client := Client()).force_login(self.users[role])
        return {name: cookie.value for name, cookie in client.cookies.items()}

    def token(self, role):
        return issue_token(self.users[role], awkward("Token"))


def _people(owner, lab):
    users = {"owner": owner, "stranger": create_user(ENTRANT)}
    users["operator"] = User.objects.create_superuser("operator")
    for role in ("viewer", "member"):
        users[role] = User.objects.create_user(role)
        Membership.objects.create(lab=lab, user=users[role], role=role)
    return users


def named_experiment(version, owner, **keys):
    spec = Spec.parse(SPEC | {"protocol": "cross-session"} | keys)
    words = {"remarks": awkward("Experiment"), "tags": [awkward("Note")]}
    experiment = start_experiment(version, spec, awkward("Experiment"), owner, **words)
    run_units()
    experiment.refresh_from_db()
    return experiment


def _benchmark(experiment, owner, word):
    words = dict.fromkeys(("name", "description", "licence", "citation"), awkward(word))
    benchmark = create_benchmark(experiment.version, Terms.of(experiment.spec), **words)
    return benchmark, enter_pipelines(benchmark, experiment, owner)[0]


@pytest.fixture
def full_lab(owner, tmp_path):
    return fill_lab(owner, tmp_path)


def fill_lab(owner, tmp_path):
    labs.rename_lab(owner, lab := working_lab(owner), awkward("Lab"))
    users = _people(owner, lab)
    other = Membership.objects.create(lab=lab, user=User.objects.create_user("x"), role="viewer")
    # Or the owner could not be shown to leave.
    Membership.objects.create(lab=lab, user=User.objects.create_user("y"), role="owner")
    secret = invitations.invite(owner, lab, "viewer", note=awkward("Note"))

    job, spare = (
        import_archive(owner, zipped(tmp_path, recordings(seed)), LAYOUT) for seed in (1, 2)
    )
    version, dataset = job.version, job.version.dataset
    contents.rename(dataset, awkward("Dataset"), {GESTURES[0]: awkward("Renamed")})
    erasure = erase(owner, spare.version.dataset, SUBJECTS[2])

    experiment = named_experiment(version, owner)
    second = named_experiment(version, owner, features=["MAV"], classifiers=["LDA"])
    analysis = request_analysis(experiment, "permutation-importance", {"pipeline": 0})
    run_analyses()

    best = experiment.pipelines.first()
    model, spare_model = (order_model(best, owner, awkward("Model")) for _ in range(2))
    table = order_table(best)
    run_models()
    model.refresh_from_db()
    (sent := tmp_path / "sent").write_text(next(iter(recordings(5).values())))
    prediction = order_prediction(model, [("=1<sub>File5.csv", sent)])
    run_models()

    private, private_entry = _benchmark(experiment, owner, "Private")
    public, public_entry = _benchmark(experiment, owner, "Public")
    share(public, daily_quota=100, total_quota=100)
    set_published(public, True)
    revoked, to_enter = (entrants.invite(owner, public, note=awkward("Note")) for _ in range(2))
    predictions = constant(download(entrant := api_as(users["stranger"]), public))
    outside = upload(entrant, public, predictions, name=awkward("Net"), method=awkward("Method"))

    def suite(word, *benchmarks):
        return suites.create_suite(lab, awkward(word), awkward(word), benchmarks=benchmarks)

    # Its two benchmarks have the same name, and visitors must not learn of the private one.
    public_suite = suite("Public", public, _benchmark(experiment, owner, "Public")[0], private)
    suites.publish(public_suite)
    set_published(Benchmark.objects.get(pk=private.pk), False)

    things = {
        "lab": lab,
        "colleague": other,
        "invitation": Invitation.matching(secret).get(),
        "upload": upload_of(owner, tmp_path, recordings(3)),
        "spare_upload": upload_of(owner, tmp_path, recordings(4)),
        "import": job,
        "dataset": dataset,
        "spare_dataset": spare.version.dataset,
        "subject": dataset.subjects.get(label=SUBJECTS[0]),
        "recording": version.recordings.first(),
        "erasure": erasure,
        "experiment": experiment,
        "spare_experiment": second,
        "analysis": analysis,
        "model": model,
        "spare_model": spare_model,
        "prediction": prediction,
        "feature_table": table,
        "spare_benchmark": _benchmark(second, owner, "Private")[0],
        "private_suite": suite("Private", private),
        "public_suite": public_suite,
        "spare_suite": suite("Private", _benchmark(second, owner, "Private")[0]),
        "doomed_suite": suite("Private", private),
        "private": private,
        "private_entry": private_entry,
        "public": public,
        "public_entry": public_entry,
        "invitation_to_enter": Entrant.matching(revoked).get(),
    }
    ids = {name: str(thing.pk) for name, thing in things.items()}
    ids |= {"secret": secret, "label": SUBJECTS[0], "outside_entry": outside.data["id"]}
    ids["entrants_secret"] = to_enter
    return FullLab(users, ids, predictions)
