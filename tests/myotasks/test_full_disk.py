import subprocess
from pathlib import Path

import pytest

from myocore import InputError
from myocore.common.errors import ServiceError
from support.recordings import LAYOUT, archive
from support.server import Server

pytestmark = pytest.mark.long

MOUNT = 'mount -t tmpfs -o size=2m none "$0" && exec "$@"'


def test_a_full_disk_is_named_and_leaves_nothing_half_stored(tmp_path):
    """The server's files lie on a small disk that only its own processes see."""
    (files := tmp_path / "data/files").mkdir(parents=True)
    prefix = ["unshare", "--mount", "sh", "-c", MOUNT, files]
    if subprocess.run(["env", *prefix, "true"], capture_output=True).returncode:
        pytest.skip("only root can mount a small disk")
    packed = archive(tmp_path, seconds=10)
    with Server(tmp_path, "--no-demo", "--workers=1", prefix=prefix) as server:
        client = server.client(prefix=["nsenter", "--mount", f"--target={server.process.pid}"])
        disk = Path(f"/proc/{server.process.pid}/root{files}")
        ballast = disk / "ballast"

        ballast.write_bytes(bytes(2**21 - 8192))
        with pytest.raises(ServiceError, match="disk is full"):
            client.upload(packed, LAYOUT)
        assert client.request("GET", "uploads/")["results"] == []

        # Room for the upload and for some of its signals.
        ballast.write_bytes(bytes(2**21 - packed.stat().st_size - 150_000))
        with pytest.raises(InputError, match="disk is full"):
            client.upload(packed, LAYOUT)
        assert client.request("GET", "datasets/")["results"] == []
        assert [path.name for path in disk.glob("datasets/**/*") if path.is_file()] == []

        ballast.unlink()
        [kept] = client.request("GET", "uploads/")["results"]
        job = client.submit("imports/", json={"upload": kept["id"], "layout": LAYOUT})
        assert client.wait(f"imports/{job['id']}/")["status"] == "done"
