"""The shipped nginx.conf in a private nginx, with only its addresses changed."""

import os
import shutil
from contextlib import contextmanager

import pytest

from support.certificates import certificate
from support.compose import ROOT
from support.services import HOST, free_port, listens, running

NAME = "myo.example.org"
_MAIN = """daemon off; master_process off; pid nginx.pid; error_log stderr; {user}
events {{}}
http {{ {folders} include site.conf; }}
"""


@contextmanager
def nginx(folder, upstream, without=None):
    """Gives its plain port and its TLS port. It leaves out the line that holds `without`."""
    if not (program := shutil.which("nginx") or shutil.which("/usr/sbin/nginx")):
        pytest.skip("no nginx: apt install nginx-light")
    folder.mkdir()
    certificate(folder / "myobench", NAME)
    plain, tls, site = free_port(), free_port(), (ROOT / "nginx.conf").read_text()
    for shipped, own in {
        "listen 80;": f"listen {HOST}:{plain};",
        "listen 443 ssl;": f"listen {HOST}:{tls} ssl;",
        "http://127.0.0.1:8000;": f"{upstream};",
        **({without: ""} if without else {}),
    }.items():
        assert site.count(shipped) == 1, shipped
        site = site.replace(shipped, own)
    (folder / "site.conf").write_text(site)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
    main = _MAIN.format(user="user root;" * (os.geteuid() == 0), folders=folders)
    (folder / "nginx.conf").write_text(main)
    with running([program, "-p", folder, "-c", folder / "nginx.conf"], lambda: listens(tls)):
        yield plain, tls
