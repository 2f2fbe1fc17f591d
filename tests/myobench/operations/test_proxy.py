"""Behind real nginx, with TLS. The browser that is played here believes it talks to port 443."""

import re
import signal
import socket
import ssl
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import quote

import httpx
import pytest
from django.contrib.auth.hashers import make_password
from django.db import connection

from myobench.accounts.services import issue_token
from myobench.accounts.throttle import address
from myobench.embedded.programs import web_server
from myobench.infrastructure.environment import public_url
from myocore import InputError
from myocore.recordings.sources import MAX_UPLOAD_BYTES
from support.browser import PASSWORD
from support.compose import ROOT
from support.nginx import NAME, nginx
from support.recordings import archive
from support.services import running

ORIGIN = f"https://{NAME}"
FORWARDED = {"X-Forwarded-Proto": "https"}


@pytest.fixture(scope="module")
def web(django_db_setup, tmp_path_factory):
    """The address of the real web server, on the tests' database."""
    folder, own = tmp_path_factory.mktemp("proxied"), connection.settings_dict
    variables = {
        "DJANGO_SETTINGS_MODULE": "myobench.settings",
        "DATABASE_URL": f"postgresql://{own['USER']}@{quote(own['HOST'], safe='')}/{own['NAME']}",
        "MYOBENCH_STORAGE_URL": str(folder),
        "MYOBENCH_SECRET_KEY": "for tests only",
        "MYOBENCH_URL": f"{ORIGIN}:443",
    }
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command, handed = web_server(listener, folder).command, [listener.fileno()]
        with running(command, lambda: True, signal.SIGQUIT, variables, pass_fds=handed):
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"


@pytest.fixture
def site(web, transactional_db, owner, tmp_path):
    owner.password = make_password(PASSWORD, hasher="pbkdf2_sha256")
    owner.save()
    token = {"Authorization": f"Bearer {issue_token(owner, 'tests')}"}
    return SimpleNamespace(url=web, token=token, zip=archive(tmp_path, subjects=1).read_bytes())


class ToPort(httpx.HTTPTransport):
    """As if the name led to this machine, and its port 443 to nginx."""

    def __init__(self, port, cert):
        super().__init__(verify=ssl.create_default_context(cafile=cert))
        self._port = port

    def handle_request(self, request):
        assert (request.url.scheme, request.url.netloc) == ("https", NAME.encode())
        url = request.url.copy_with(host="127.0.0.1", port=self._port)
        options = {
            "stream": request.stream,
            "extensions": request.extensions | {"sni_hostname": NAME},
        }
        return super().handle_request(
            httpx.Request(request.method, url, headers=request.headers, **options)
        )


@contextmanager
def browser_at(site, folder, without=None):
    with nginx(folder, site.url, without) as (plain, tls):
        way = ToPort(tls, folder / "myobench/cert.pem")
        with httpx.Client(
            base_url=ORIGIN, transport=way, follow_redirects=True, timeout=120
        ) as made:
            made.plain = f"http://127.0.0.1:{plain}"
            yield made


def fill_in(browser, path, **fields):
    page = browser.get(path)
    fields["csrfmiddlewaretoken"] = browser.cookies["myobench_csrf"]
    return browser.post(page.url, data=fields, headers={"Origin": ORIGIN})


def in_chunks(client, content, headers):
    whole = httpx.Request("POST", ORIGIN, files={"file": ("study.zip", content)})
    headers = headers | {"Content-Type": whole.headers["Content-Type"]}
    answer = client.post("/api/v1/uploads/", content=iter([whole.read()]), headers=headers)
    assert answer.request.headers["Transfer-Encoding"] == "chunked"
    return answer


@pytest.mark.long
@pytest.mark.parametrize(
    "without", [None, "proxy_set_header Host $host;"], ids=["as shipped", "nginx's own Host"]
)
def test_people_sign_in_upload_and_follow_links(site, tmp_path, without):
    with browser_at(site, tmp_path / "nginx", without) as browser:
        landed = fill_in(browser, "/datasets/", username="owner", password=PASSWORD)
        assert (landed.status_code, landed.url) == (200, f"{ORIGIN}/datasets/")
        large = archive(tmp_path, subjects=1, seconds=90).read_bytes()
        assert len(large) > 2**20, "nginx's own limit"
        for content in (site.zip, large):
            assert in_chunks(browser, content, site.token).json()["size"] == len(content)
        first = browser.get("/api/v1/uploads/?page_size=1").json()
        assert first["next"] == f"{ORIGIN}/api/v1/uploads/?page=2&page_size=1"
        assert browser.get(first["next"]).json()["previous"].startswith(f"{ORIGIN}/api/")
        plain = httpx.get(f"{browser.plain}/datasets/?a=1", headers={"Host": NAME})
        assert plain.headers["Location"] == f"{ORIGIN}/datasets/?a=1"


@pytest.mark.long
def test_chunks_that_no_proxy_has_joined_are_read_within_the_usual_limits(site):
    with httpx.Client(base_url=site.url, headers=FORWARDED, timeout=120) as direct:
        large = ("x" * 99 + "\n").encode() * 26_300
        assert in_chunks(direct, site.zip, site.token).json()["size"] == len(site.zip)
        assert in_chunks(direct, large, {}).status_code == 413
        assert in_chunks(direct, large, site.token).status_code not in (413, 500)
        assert in_chunks(direct, b"a", {"Authorization": "Bearer wrong"}).status_code == 401
        wish = "/api/v1/notices/email/"
        json = site.token | {"Content-Type": "application/json"}
        made = direct.put(wish, content=iter([b'{"email":', b"false}"]), headers=json)
        assert made.json() == {"email": False}
        assert direct.put(wish, content=iter([large]), headers=json).status_code == 413


def test_nginx_lets_through_all_that_the_server_takes():
    [gibibytes] = re.findall(r"client_max_body_size (\d+)g;", (ROOT / "nginx.conf").read_text())
    assert int(gibibytes) * 2**30 > MAX_UPLOAD_BYTES


@pytest.mark.parametrize(
    ("given", "read"),
    [
        ("HTTPS://Myo.Lab.Test:443/", "https://myo.lab.test"),
        ("http://myo.lab.test:80", "http://myo.lab.test"),
        ("http://myo.lab.test:443/api/v1/", "http://myo.lab.test:443"),
        ("https://[::1]:8443", "https://[::1]:8443"),
        ("https://münster.test", "https://xn--mnster-3ya.test"),
        ("", ""),
    ],
)
def test_the_address_is_read_as_a_browser_writes_it(monkeypatch, given, read):
    monkeypatch.setenv("MYOBENCH_URL", given)
    assert public_url() == read


@pytest.mark.parametrize("given", ["lab.test/myo", "lab.test/?a", "lab.test#a", "me:pw@lab.test"])
def test_an_address_with_more_than_a_host_and_port_is_refused(monkeypatch, given):
    monkeypatch.setenv("MYOBENCH_URL", f"https://{given}")
    with pytest.raises(InputError, match=r"Set it to https://lab\.test,"):
        public_url()


def test_one_machine_has_one_count_however_its_address_is_written(rf, settings):
    settings.PUBLIC_URL = ORIGIN
    machines = [
        ["192.0.2.1", "192.0.2.1:50001", "192.0.2.9, 192.0.2.1:2", "[::ffff:192.0.2.1]:3"],
        ["192.0.2.2:50001"],
        ["2001:db8::1", "[2001:DB8::1]", "[2001:db8::1]:50001", "2001:db8:0:0:5::7"],
        ["2001:db8:0:1::1"],
        ["", "unknown", "_hidden1", "127.0.0.1"],
    ]
    counts = [{address(rf.get("/", HTTP_X_FORWARDED_FOR=one)) for one in own} for own in machines]
    assert list(map(len, counts)) == [1] * 5 and len(set().union(*counts)) == 5
