"""Records this release in a new folder here, which every later release is then tested against.

    PYTHONPATH=tests ./run exec python tests/releases/record.py

The lab in the backup is the tests' own, and its signals are simulated.
"""

import json
import sys
import tempfile
import zipfile
from pathlib import Path

from django.test.utils import setup_test_environment

from myobench.embedded.backend import backend
from myobench.embedded.postgres import MAJOR

# These lapse by the calendar, or are the same for any data.
UNRECORDED = ("invitations/", "quota/", "parts/", "presets/", "kinds/", "catalogue/")


def write(path, document):
    """A line for each key, so that a search shows the one that matters."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record(folder, scratch):
    from myobench.accounts.services import create_user
    from myobench.backups.saving import back_up
    from support.browser import PASSWORD
    from support.lab import fill_lab
    from support.releases import answer, checksums
    from support.routes import filled, permissions
    from support.surface import code_facts

    (owner := create_user("owner")).set_password(PASSWORD)
    owner.save()
    lab = fill_lab(owner, scratch)
    token = lab.token("owner")
    paths = [
        filled(path, lab.ids)
        for path, rules in permissions().items()
        if "owner" in rules.get("GET", ())
        and not path.endswith((*UNRECORDED, "reset}/", "{secret}/", "healthz"))
        and not any(word in path for word in ("{own_", "{prediction}", "{feature_table}"))
    ]
    routes = [path for path in paths if path.startswith("/api/v1/")]
    write(folder / "answers.json", {path: answer(path, token) for path in routes})
    write(folder / "openapi.json", answer("/api/schema/?format=json", token))
    (folder / "surface.txt").write_text("".join(f"{fact}\n" for fact in sorted(code_facts())))
    facts = {"postgres": MAJOR, "username": "owner", "password": PASSWORD, "token": token}
    facts |= {"dataset": lab.ids["dataset"], "experiment": lab.ids["experiment"]}
    facts |= {"signals": checksums(), "pages": [p for p in paths if not p.startswith("/api/")]}
    write(folder / "release.json", facts)
    back_up(scratch / "backup.zip")
    with zipfile.ZipFile(scratch / "backup.zip") as archive:
        archive.extractall(folder / "backup")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, backend(Path(scratch, "data")):
        from myobench.operations.installation import RELEASE

        if (folder := Path(__file__).with_name(RELEASE)).exists():
            sys.exit(f"{folder} exists, and a release's record never changes. Raise the version.")
        folder.mkdir()
        setup_test_environment()
        record(folder, Path(scratch))
