"""The trusted certificates as one file, for the libraries that take nothing else."""

import atexit
import os
import ssl
import tempfile
from functools import cache
from pathlib import Path

from myocore.common.trust import lab_authority, trusting_context


def trusted_file() -> str:
    return _written(lab_authority(), os.getpid())


@cache
def _written(own: str, process: int) -> str:
    usual = trusting_context().get_ca_certs(binary_form=True)
    with tempfile.NamedTemporaryFile(prefix="myobench-", suffix=".pem", delete=False) as file:
        file.write("".join(map(ssl.DER_cert_to_PEM_cert, usual)).encode())
        # A server's self-signed certificate is no authority, and so is not among those.
        file.write(Path(own).read_bytes() if own else b"")
    atexit.register(_remove, Path(file.name), process)
    return file.name


def _remove(file: Path, process: int) -> None:
    if os.getpid() == process:
        file.unlink(missing_ok=True)
