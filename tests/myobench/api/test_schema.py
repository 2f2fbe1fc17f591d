"""schemathesis against the OpenAPI document, on a server in this process.

MYOBENCH_FUZZ_EXAMPLES=50 makes it a long run, with boundary values too.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest

from myobench.accounts.models import Token
from myobench.leaderboards.benchmarks import create_benchmark
from myobench.leaderboards.models import Benchmark
from support.leaderboards import upload
from support.platform import api_as
from support.routes import bodies, filled, permissions

EXAMPLES = int(os.environ.get("MYOBENCH_FUZZ_EXAMPLES", 0))
CONFORMING = ("status_code", "content_type", "response_schema")


def pattern(path):
    return re.sub(r"{(\w+)}", r"(?P<\1>[^/]+)", path) + "$"


def valid_request(lab, ids, method, path):
    """From the operation's last row in permissions.txt that allows the owner."""
    rows = [
        row
        for row, rules in permissions().items()
        if ("stranger" if path.endswith("/final/") else "owner") in rules.get(method, ())
        and "{own_membership}" not in row
        and re.match(pattern(path), urlsplit(row).path)
    ]
    row = rows[-1]
    # What is deleted or closed must not be what the other operations need.
    if method == "DELETE" or (method, path) == ("POST", "/api/v1/erasures/"):
        ids = ids | {name: ids[f"spare_{name}"] for name in ("upload", "dataset", "experiment")}
        ids["public_entry"] = ids["outside_entry"]
    if path.endswith("/end-round/"):
        ids = ids | {"public": ids["ending"]}
    if path.endswith("/final/"):
        ids = ids | {"outside_entry": ids["owners_upload"]}
    if path.endswith(("/withdraw/", "/sharing/")):
        ids = ids | {"public": ids["private"]}
    if method != "GET":
        ids = ids | dict.fromkeys(("private_suite", "public_suite"), ids["spare_suite"])
    if (method, path) == ("DELETE", "/api/v1/suites/{id}/"):
        ids["public_suite"] = ids["doomed_suite"]
    if (method, path) == ("DELETE", "/api/v1/leaderboards/{id}/"):
        ids["public"] = ids["spare_benchmark"]
    address, body = urlsplit(filled(row, ids)), bodies(lab, ids).get(row, {})
    if "file" in body and not path.endswith("/predictions/"):
        body = body | {"file": [body["file"]]}
    return {
        "path": re.match(pattern(path), address.path).groupdict(),
        "query": {k: own if own[1:] else own[0] for k, own in parse_qs(address.query).items()},
        "body": None if method in ("GET", "DELETE") else body,
    }


def rounds_of(lab):
    """An upload of the owner's own, and a round that nothing else needs."""
    public = Benchmark.objects.get(pk=lab.ids["public"])
    own = upload(api_as(lab.users["owner"]), public, lab.predictions).data["id"]
    ending = create_benchmark(public.version, public.frozen, name="Ending")
    Benchmark.objects.filter(pk=ending.pk).update(round="open")
    return {"owners_upload": own, "ending": str(ending.pk)}


@pytest.mark.long
def test_no_request_gives_a_server_error_or_an_answer_that_the_schema_does_not_describe(
    live_server, full_lab, settings, tmp_path
):
    # The catalogue and email are all that ever leave the server. No worker runs, either.
    settings.EMAIL_HOST = ""
    schema = f"{live_server.url}/api/schema/?format=json"
    paths = httpx.get(schema, timeout=60).json()["paths"]
    operations = [(method.upper(), path) for path in paths for method in paths[path]]
    ids = full_lab.ids | {"own_token": Token.matching(full_lab.token("owner")).get().pk}
    ids |= rounds_of(full_lab)
    valid = {" ".join(one): valid_request(full_lab, ids, *one) for one in operations}
    (tmp_path / "valid.json").write_text(json.dumps(valid))
    options = {
        "header": f"Authorization: Bearer {full_lab.token('owner')}",
        "checks": ",".join(["not_a_server_error", *(f"{part}_conformance" for part in CONFORMING)]),
        "phases": "coverage,fuzzing" if EXAMPLES else "fuzzing",
        "max-examples": EXAMPLES or 3,
        "seed": 1,
        "max-redirects": 0,
        "request-timeout": 120,
        "suppress-health-check": "all",
        "generation-database": "none",
        "generation-with-security-parameters": "false",
        "report-har-path": "requests.har",
    }
    command = [Path(sys.executable).with_name("schemathesis"), "run", schema]
    command += ["--no-shrink", "--continue-on-failure"]
    command += [f"--{name}={value}" for name, value in options.items()]
    hooks = {"SCHEMATHESIS_HOOKS": str(Path(__file__).parents[2] / "support/fuzzing.py")}
    subprocess.run(command, cwd=tmp_path, env=os.environ | hooks, check=True)

    succeeded = [
        (one["request"]["method"], urlsplit(one["request"]["url"]).path)
        for one in json.loads((tmp_path / "requests.har").read_text())["log"]["entries"]
        if one["response"]["status"] < 300
    ]
    never = [
        (method, path)
        for method, path in operations
        if not any(method == sent and re.match(pattern(path), to) for sent, to in succeeded)
    ]
    assert never == []
