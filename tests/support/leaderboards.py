"""Benchmarks on recordings whose labels can be searched for."""

import csv
import io
import zipfile

import numpy as np
from django.core.files.uploadedfile import SimpleUploadedFile

from myobench.accounts.models import Membership
from myobench.accounts.services import create_user
from myobench.leaderboards.benchmarks import create_benchmark
from myobench.leaderboards.sharing import build_download, claim_download, set_sharing
from myocore.evaluation.benchmarks.terms import Terms
from support.platform import import_archive
from support.recordings import archive

SUBJECTS, SESSIONS = ("Ingeborg", "Oluwaseun", "Xiadani"), ("visitA7", "visitB7")
PRIVATE = (*SUBJECTS, *SESSIONS, "clinicfiles", "electrodeQ")
LAYOUT = {
    "path": r"(?P<subject>\w+)/(?P<session>\w+)/(?P<gesture>[^/]+)_(?P<repetition>\d)\.csv$",
    "rate_hz": 200,
}
TERMS = {
    "protocol": {"kind": "cross-session", "train": [SESSIONS[0]]},
    "select": {"subjects": list(SUBJECTS), "sessions": list(SESSIONS)},
    "window_ms": 250,
}


def named_version(user, folder):
    """Three subjects, two sessions, three gestures and two repetitions of six windows."""
    plain = archive(folder, subjects=3, sessions=2, repetitions=2)
    path = folder / "clinicfiles.zip"
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as renamed:
        for name in source.namelist():
            _, subject, session, file = name.split("/")
            place = f"{SUBJECTS[int(subject[-1]) - 1]}/{SESSIONS[int(session[-1]) - 1]}"
            text = source.read(name).replace(b"emg", b"electrodeQ")
            renamed.writestr(f"clinicfiles/{place}/{file}", text)
    return import_archive(user, path, LAYOUT).version


def make_benchmark(version, name="Hands", fixed_split=False, **keys):
    return create_benchmark(version, Terms.of(TERMS | keys), fixed_split, name=name)


def share(benchmark, **quotas):
    set_sharing(benchmark, True, **quotas)
    while job := claim_download():
        build_download(job, lambda: None)


def colleague(benchmark, role):
    user = create_user(f"a-{role}")
    Membership.objects.create(lab=benchmark.lab, user=user, role=role)
    return user


def route(benchmark, more=""):
    return f"/api/v1/leaderboards/{benchmark.pk}/{more}"


def body(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def download(api, benchmark):
    return dict(np.load(io.BytesIO(body(api.get(route(benchmark, "data/"))))))


def constant(data):
    return [(one, data["train_label"][0]) for one in data["test_id"]]


def as_predictions(rows):
    csv.writer(text := io.StringIO()).writerows([("id", "label"), *rows])
    return text.getvalue()


def upload(api, benchmark, rows, **words):
    text = as_predictions(rows)
    sent = {"file": SimpleUploadedFile("mine.csv", text.encode()), "name": "Mine"} | words
    return api.post(route(benchmark, "predictions/"), sent, format="multipart")
