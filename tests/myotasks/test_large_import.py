"""A real worker reads many files in helper processes."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import myocore
from myocore.common.machine import cores
from support.helpers import helpers
from support.recordings import LAYOUT, SPEC, archive
from support.server import eventually


@pytest.mark.long
@pytest.mark.skipif(cores() < 2, reason="one core needs no helpers")
def test_it_gives_what_one_core_gives_and_leaves_no_helper(server, tmp_path):
    packed, client = archive(tmp_path, repetitions=180, seconds=0.3), server.client()
    worker = server.service("files worker").pid
    with ThreadPoolExecutor(1) as thread:
        upload = thread.submit(client.upload, packed, LAYOUT)
        assert eventually(lambda: len(helpers(worker)) > 1)
        dataset = upload.result()["dataset"]
    assert eventually(lambda: not helpers(worker))
    spec = myocore.Spec.parse(SPEC | {"protocol": "cross-subject"})
    expected = myocore.evaluate(packed, myocore.Layout.parse(LAYOUT), spec, jobs=1)
    assert client.results(client.start(dataset, spec)["id"]) == expected
