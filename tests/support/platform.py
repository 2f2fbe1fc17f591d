"""Fixtures for tests that run the platform in this process, on real PostgreSQL and Valkey."""

from contextlib import closing
from random import Random
from types import SimpleNamespace

import dj_database_url
import pytest

from myobench.embedded.backend import own_services
from myobench.embedded.folder import DataFolder
from myocore import Layout, Spec
from support.recordings import LAYOUT, SPEC, archive


@pytest.fixture(scope="session")
def django_db_modify_db_settings(tmp_path_factory):
    from django.conf import settings

    with (
        pytest.MonkeyPatch.context() as patch,
        closing(DataFolder(tmp_path_factory.mktemp("services"))) as folder,
    ):
        patch.delenv("DATABASE_URL", raising=False)
        patch.delenv("REDIS_URL", raising=False)
        assert folder.acquire()
        with own_services(folder) as (_, environment):
            address = dj_database_url.parse(environment["DATABASE_URL"])
            settings.DATABASES["default"].update(
                {key: address[key] for key in ("NAME", "USER", "HOST", "PORT")}
            )
            settings.REDIS_URL = environment["REDIS_URL"]
            yield


@pytest.fixture
def files(settings, tmp_path):
    """The folder of this test's storage."""
    backend = "myobench.infrastructure.storage.folder.FolderStorage"
    stored = {"BACKEND": backend, "OPTIONS": {"location": tmp_path / "files"}}
    settings.STORAGES = settings.STORAGES | {"default": stored}
    return tmp_path / "files"


@pytest.fixture
def owner(db, files, monkeypatch):
    from myobench.accounts.services import create_user

    # A benchmark's keys decide its public part, and tests are to be repeatable.
    chance = Random(0)
    seeded = SimpleNamespace(token_hex=lambda size: chance.randbytes(size).hex())
    monkeypatch.setattr("myobench.leaderboards.models.secrets", seeded)
    return create_user("owner")


@pytest.fixture
def stranger(db):
    from myobench.accounts.services import create_user

    return create_user("stranger")


def api_as(user):
    from rest_framework.test import APIClient

    from myobench.accounts.services import issue_token

    return APIClient(headers={"Authorization": f"Bearer {issue_token(user, 'tests')}"})


@pytest.fixture
def api(owner):
    return api_as(owner)


@pytest.fixture
def pages(owner, client):
    """Django's test client, signed in as the owner."""
    client.force_login(owner)
    return client


def run_imports():
    """What the import task does, here and without its heartbeat."""
    from myobench.datasets.catalogue import public_origin
    from myobench.datasets.importing import claim_import, fail_import, perform_import
    from myocore import InputError

    while job := claim_import():
        try:
            perform_import(job, lambda: None, public_origin(job.origin))
        except InputError as error:
            fail_import(job, str(error))


def run_units(most=10**6):
    """What the unit task does, here and without its heartbeat."""
    from myobench.experiments.work import claim_unit, compute_unit

    for _ in range(most):
        if (unit := claim_unit()) is None:
            return
        compute_unit(unit, lambda: None)


def run_suites():
    """Imports, runs and fits, until every suite has its scores."""
    from myobench.leaderboards.entries import collect_scores
    from myobench.suites.running import claim_run, perform_run
    from myocore import InputError

    run_imports()
    while run := claim_run():
        try:
            perform_run(run, lambda: None)
        except InputError as error:
            run.finish(str(error))
    run_units()
    collect_scores()


def run_analyses():
    """What the analysis task does, here and without its heartbeat."""
    from myobench.analyses.services import claim_analysis, compute_analysis

    while analysis := claim_analysis():
        compute_analysis(analysis, lambda: None)


def run_models():
    """Trainings, predictions and feature tables, as their tasks do them."""
    from myobench.trained import predicting, tables, training
    from myocore import InputError

    for claim, perform in (
        (training.claim_training, training.perform_training),
        (predicting.claim_prediction, predicting.perform_prediction),
        (tables.claim_table, tables.build_table),
    ):
        while job := claim():
            try:
                perform(job, lambda: None)
            except InputError as error:
                predicts = perform is predicting.perform_prediction
                (predicting.fail_prediction if predicts else type(job).finish)(job, str(error))


def import_archive(user, path, layout=LAYOUT, **more):
    """Gives the import, which has ended."""
    from myobench.accounts.labs import working_lab
    from myobench.datasets.importing import start_import
    from myobench.datasets.uploads import store_upload

    upload = store_upload(working_lab(user), [(path.name, path)])
    job = start_import(upload, Layout.parse(layout), user=user, **more)
    run_imports()
    job.refresh_from_db()
    return job


def run_experiment(version, units=10**6, **keys):
    from myobench.experiments.services import start_experiment

    experiment = start_experiment(version, Spec.parse(SPEC | keys))
    run_units(units)
    experiment.refresh_from_db()
    return experiment


@pytest.fixture
def version(owner, tmp_path):
    return import_archive(owner, archive(tmp_path)).version


@pytest.fixture
def experiment(version):
    return run_experiment(version)
