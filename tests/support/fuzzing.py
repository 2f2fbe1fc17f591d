"""schemathesis loads this. It leads generated requests to real objects."""

import io
import json
import random
import zipfile
from collections import Counter
from pathlib import Path

import schemathesis

VALID = json.loads(Path("valid.json").read_text())
CHOICES = ("name", "ending", "key")
"""Parts of paths whose values the schema lists."""
calls, chance = Counter(), random.Random(0)

# schemathesis names an upload "file". With no suffix, only an archive can be imported.
with zipfile.ZipFile(_packed := io.BytesIO(), "w") as _archive:
    _archive.writestr("table.csv", VALID["POST /api/v1/datasets/"]["body"]["file"][0])
for _path in ("datasets/", "models/{id}/predict/"):
    VALID[f"POST /api/v1/{_path}"]["body"]["file"] = [_packed.getvalue()]


@schemathesis.hook
def before_call(context, case, kwargs):
    """An operation's first request is valid. Later ones keep some or all of what was drawn."""
    valid, number = VALID[label := case.operation.label], calls[label]
    calls[label] += 1
    if number % 8 != 7:
        kept = {k: v for k, v in (case.path_parameters or {}).items() if number and k in CHOICES}
        case.path_parameters = valid["path"] | kept
    if not number:
        case.query, case.headers = valid["query"], {}
    if valid["body"] is not None and (not number or (number % 3 and isinstance(case.body, dict))):
        generated = list(case.body.items()) if number else []
        case.body = valid["body"] | dict(chance.sample(generated, min(1, len(generated))))
        case.media_type = "multipart/form-data" if "file" in valid["body"] else "application/json"
    # Generated keys repeat, and such a request would be refused before its body is read.
    if 0 < len((case.headers or {}).get("Idempotency-Key", "")) < 256:
        case.headers["Idempotency-Key"] = f"{number} {label}"
