"""Uploads and their workers' jobs, for tests that run the platform in this process."""

import zipfile

from myobench.accounts.labs import working_lab
from myobench.accounts.models import Membership, Role
from myobench.accounts.services import create_user
from myobench.datasets.previews import answer_inquiry, claim_inquiry
from myobench.datasets.uploads import store_upload
from support.sources import as_csv, noise

PATH = r"S(?P<subject>\d)/day(?P<session>\d)/(?P<gesture>[^/]+)_(?P<repetition>\d)\.csv$"
LAYOUT = {"path": PATH, "rate_hz": 100}


def session(folder, gestures=("fist", "open")):
    """Two repetitions of each gesture, as texts by path."""
    names = (f"{folder}/{gesture}_{turn}.csv" for gesture in gestures for turn in (1, 2))
    return {name: as_csv(noise(name)) for name in names}


def zipped(tmp_path, files, name="lab.zip"):
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    return tmp_path / name


def upload_of(user, tmp_path, files, dataset=None):
    return store_upload(working_lab(user), [("lab.zip", zipped(tmp_path, files))], dataset)


def run_inquiries():
    """What the inquiry task does, here and without its heartbeat. Gives how many there were."""
    answered = 0
    while job := claim_inquiry():
        answer_inquiry(job, lambda: None)
        answered += 1
    return answered


def viewer_of(owner):
    """A user whose only lab is the owner's, where they may look but not change."""
    user = create_user("viewer")
    Membership.objects.filter(user=user).update(lab=working_lab(owner), role=Role.VIEWER)
    return user


def stored(files):
    return sorted(path for path in files.rglob("*") if path.is_file())
