"""What the record of a release holds, read from the data that is in use now."""

import hashlib
import io
import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from django.test import Client

from myobench.datasets.models import Recording
from myobench.datasets.signals import StoredSignals
from support.leaderboards import body

RELEASES = sorted(path.parent for path in Path(__file__).parents[1].glob("releases/*/release.json"))
# These tell of the token's latest use and of the running code, not of what was stored.
MOVING = ("last_used_at", "current")


def missing(old, new, place=""):
    """Where `new` lacks or changes what `old` says. It may say more."""
    if isinstance(old, dict) and isinstance(new, dict):
        kept = [key for key in old if key not in MOVING]
        return [at for key in kept for at in missing(old[key], new.get(key, ...), f"{place} {key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [at for n, one in enumerate(old) for at in missing(one, new[n], f"{place} {n}")]
    return [] if new == (pytest.approx(old) if isinstance(old, float) else old) else [place]


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def _checksum(array):
    return hashlib.sha256(np.ascontiguousarray(array)).hexdigest()[:16]


def answer(path, token):
    """As JSON can hold it: a download of arrays by their checksums, and any other as text."""
    response = Client().get(path, headers={"Authorization": f"Bearer {token}"})
    assert response.status_code == 200, path
    if (content := body(response)).startswith(b"PK"):
        return {name: _checksum(array) for name, array in np.load(io.BytesIO(content)).items()}
    if "yaml" in response["Content-Type"]:
        return yaml.safe_load(content)
    return json.loads(content) if "json" in response["Content-Type"] else content.decode()


def checksums():
    signals = Recording.objects.values_list("pk", "session__subject__dataset", "signal")
    return {str(pk): _checksum(StoredSignals(dataset).get(key)) for pk, dataset, key in signals}
