"""`serve --host`, with a certificate and without. Only loopback addresses are ever bound."""

import re
import socket
import ssl
import subprocess
from types import SimpleNamespace
from urllib.parse import urlsplit

import httpx
import psutil
import pytest

from myobench.accounts.throttle import address
from myobench.client import Client
from myobench.embedded.certificate import Certificate
from myobench.embedded.reach import find_reach
from myobench.infrastructure.security import without_proxy
from myocore.common.errors import InputError, ServiceError
from support.certificates import certificate
from support.manual import blocks
from support.server import Server, myobench

PASSWORD = "a long enough phrase"


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    for name in ("MYOBENCH_URL", "MYOBENCH_CA_CERT"):
        monkeypatch.delenv(name, raising=False)


def choose_password(browser, link):
    """Gives the answer to the form, which signs the user in."""
    form = browser.get(link)
    fields = {"new_password1": PASSWORD, "new_password2": PASSWORD}
    fields["csrfmiddlewaretoken"] = re.search(r'csrfmiddlewaretoken" value="(\w+)', form.text)[1]
    foreign = browser.post(form.url, data=fields, headers={"Origin": "https://other.test"})
    assert foreign.status_code == 403
    origin = "{}://{}".format(*urlsplit(link))
    return browser.post(form.url, data=fields, headers={"Origin": origin})


def cookies_are_secure(browser):
    assert {"myobench_session", "myobench_csrf"} <= set(browser.cookies)
    return {cookie.secure for cookie in browser.cookies.jar}


def test_a_colleague_signs_in_over_https_with_the_labs_own_certificate(tmp_path, monkeypatch):
    cert, key = certificate(tmp_path, "127.0.0.2")
    options = ("--host=127.0.0.2", "--cert", cert, "--key", key, "--no-demo", "--workers=1")
    with Server(tmp_path, *options) as server:
        assert server.url == f"https://127.0.0.2:{server.port}"
        assert "unencrypted" not in server.log and f"  {server.url}/" in server.log
        user, trusted = server.create_user(), ssl.create_default_context(cafile=cert)
        trusted.verify_flags &= ~ssl.VERIFY_X509_STRICT
        with httpx.Client(verify=trusted, follow_redirects=True) as browser:
            page = choose_password(browser, user["password_link"])
            assert "Sign out" in page.text and cookies_are_secure(browser) == {True}
            assert "Strict-Transport-Security" not in page.headers
            assert browser.get(f"{server.url}/healthz").status_code == 200

        def labs(url=server.url, **options):
            with Client(url, user["token"], **options) as client:
                return list(client.each("labs/"))

        assert len(labs(ca_cert=cert)) == 1
        with pytest.raises(ServiceError, match=r"not trusted: self.signed .* --ca-cert"):
            labs()
        with pytest.raises(ServiceError, match="its address begins with https://"):
            labs(server.url.replace("https", "http"))

        old = cert.rename(tmp_path / "old.pem")
        certificate(tmp_path, "127.0.0.2")
        monkeypatch.setenv("MYOBENCH_CA_CERT", str(cert))
        assert len(labs()) == 1, "a renewal needs no restart"
        with pytest.raises(ServiceError, match="not trusted"):
            labs(ca_cert=old)
    assert "Traceback" not in server.log


@pytest.mark.long
def test_with_no_certificate_it_warns_and_links_keep_the_address_after_it_stops(tmp_path):
    with Server(tmp_path, "--host=127.0.0.2", "--no-demo", "--workers=1") as server:
        assert "Warning: This server has no certificate, so passwords" in server.log
        with httpx.Client(follow_redirects=True) as browser:
            assert (
                "Sign out" in choose_password(browser, server.create_user()["password_link"]).text
            )
            assert cookies_are_secure(browser) == {False}
            assert browser.get(server.url, headers={"Host": "other.test"}).status_code == 400
    assert server.create_user()["password_link"].startswith(f"http://127.0.0.2:{server.port}/")


@pytest.fixture
def reach(tmp_path, monkeypatch):
    """What `serve` would make of a host, on a made-up machine. No socket is opened."""
    cards = {"lo": "127.0.0.1", "unplugged": "192.0.2.9", "eth0": "192.0.2.7"}
    addresses = {k: [SimpleNamespace(family=socket.AF_INET, address=v)] for k, v in cards.items()}
    states = {name: SimpleNamespace(isup=name != "unplugged") for name in cards}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    monkeypatch.setattr(socket, "gethostname", lambda: "PC")
    monkeypatch.setattr(socket, "getfqdn", lambda: "pc.lab.test")

    def find(host, names=(), url="", port=8000, **options):
        monkeypatch.setenv("MYOBENCH_URL", url)
        own = Certificate.read(*certificate(tmp_path, *names, **options)) if names else None
        return find_reach(host, "192.0.2.7" if host[0].isalpha() else host, port, own)

    return find


@pytest.mark.parametrize(
    ("host", "names", "url", "expected", "direct"),
    [
        ("127.0.0.1", [], "", "http://127.0.0.1:8000", False),
        ("::1", [], "", "http://[::1]:8000", False),
        ("::1", ["::1"], "", "https://[::1]:8000", True),
        ("pc", [], "", "http://pc:8000", True),
        ("0.0.0.0", [], "", "http://192.0.2.7:8000", True),
        ("0.0.0.0", [], "http://myo.test:9000/", "http://myo.test:9000", True),
        ("0.0.0.0", [], "https://myo.test", "https://myo.test", False),
        ("0.0.0.0", ["localhost", "myo.test"], "", "https://myo.test:8000", True),
        ("0.0.0.0", ["*.lab.test"], "", "https://pc.lab.test:8000", True),
        ("192.0.2.7", ["myo.test"], "", "https://myo.test:8000", True),
        ("192.0.2.7", ["*.lab.test"], "https://myo.lab.test", "https://myo.lab.test", True),
    ],
)
def test_links_use_an_address_that_colleagues_can_open(reach, host, names, url, expected, direct):
    found = reach(host, names, url)
    assert (found.address, bool(found.environment())) == (expected, direct)


def test_on_all_addresses_it_answers_to_each_name_of_the_machine(reach):
    assert reach("0.0.0.0").names == ["192.0.2.7", "pc", "pc.local", "pc.lab.test"]
    assert reach("pc", ["pc"], port=443).address == "https://pc"


def test_only_what_needs_attention_is_warned_of(reach):
    assert reach("127.0.0.1").warnings == reach("pc", ["pc"]).warnings == []
    assert "unencrypted" in reach("pc").warnings[0]
    assert "Only this machine" in reach("127.0.1.1").warnings[1]
    assert "a proxy has to" in reach("pc", url="https://myo.test").warnings[0]
    assert "expires on" in reach("pc", ["pc"], days=(-1, 3)).warnings[0]


@pytest.mark.parametrize(
    ("host", "names", "options", "message"),
    [
        ("pc", ["myo.test"], {}, "is valid for myo.test, and not for pc"),
        ("192.0.2.7", ["192.0.2.8"], {}, "and not for 192.0.2.7"),
        ("pc", ["*.test"], {"url": "https://a.b.test"}, "and not for a.b.test"),
        ("pc", ["pc"], {"url": "http://pc"}, "must begin with https://"),
        ("pc", [], {"url": "pc:8000"}, "MYOBENCH_URL cannot be read"),
        ("pc", ["pc"], {"days": (-9, -1)}, "cert.pem expired on"),
        ("pc", ["pc"], {"days": (1, 9)}, "cert.pem is not valid before"),
        ("pc", ["pc"], {"passphrase": b"secret"}, "key.pem is protected by a passphrase"),
    ],
)
def test_what_browsers_could_not_use_is_refused(reach, host, names, options, message):
    with pytest.raises(InputError, match=message):
        reach(host, names, **options)


def test_wrong_files_are_named(tmp_path):
    cert, key = certificate(tmp_path, "pc")
    nameless = certificate(tmp_path / "other")
    for files, message in {
        (key, cert): "key.pem is not a certificate",
        (cert, cert): "cert.pem is not a private key",
        (cert, nameless[1]): "other/key.pem is not the key of the certificate",
        nameless: "lists no host name",
    }.items():
        with pytest.raises(InputError, match=message):
            Certificate.read(*files)
    for file, message in {key: "is not a certificate", tmp_path / "none": "cannot be read"}.items():
        with pytest.raises(InputError, match=message):
            Client("https://127.0.0.1", "token", ca_cert=file)


@pytest.mark.parametrize(
    ("option", "message"),
    [("--host=127.0.0.2:80", "The port goes in --port"), (f"--cert={__file__}", "needs both")],
    ids=["a port in the host", "no key"],
)
def test_wrong_options_start_nothing(tmp_path, option, message):
    done = myobench("serve", option, "--data-dir", tmp_path / "data")
    assert done.returncode == 2 and message in done.stderr
    assert not (tmp_path / "data").exists()


def test_the_manuals_command_makes_a_certificate_that_is_accepted(tmp_path):
    [script] = [one for one in blocks("docs/server.md", "sh") if one.startswith("openssl")]
    subprocess.run(["bash", "-ec", script], cwd=tmp_path, check=True, capture_output=True)
    made = Certificate.read(tmp_path / "cert.pem", tmp_path / "key.pem")
    assert made.names == ["lab-pc.example.org", "192.168.1.20"]


def test_with_no_proxy_a_client_cannot_name_its_own_address(rf, settings):
    settings.PUBLIC_URL, settings.DIRECT_HOSTS = "http://127.0.0.2:8000", ["127.0.0.2"]
    request = rf.get("/", REMOTE_ADDR="127.0.0.3", HTTP_X_FORWARDED_FOR="127.0.0.4")
    assert without_proxy(address)(request) == "127.0.0.3"
