"""Every service that is reached over TLS must show a trusted certificate for its own name."""

import os
import smtplib
import socketserver
import ssl
import threading

import pytest
from django.core.files.storage import default_storage
from django.core.mail import get_connection
from django.db import OperationalError
from kombu import Connection
from redis import RedisError

from myobench.infrastructure.authorities import trusted_file
from myobench.infrastructure.environment import redis_url
from myobench.infrastructure.jobs import queues
from myobench.infrastructure.mail import email_settings
from myocore.common.errors import InputError, ServiceError
from myocore.standard import downloading
from support.certificates import certificate
from support.settings import EMAIL_BACKEND

REFUSALS = (RedisError, OperationalError, ServiceError, InputError, ssl.SSLError)


@pytest.fixture
def rediss(db, relay, settings, monkeypatch):
    own = settings.REDIS_URL

    def use(shown, query=""):
        monkeypatch.setenv("REDIS_URL", f"rediss://127.0.0.1:{relay(own, shown).port}/0{query}")
        settings.REDIS_URL = redis_url()

    return use


@pytest.fixture
def redis_client(rediss):
    return lambda shown: rediss(shown) or queues.broker().ping()


@pytest.fixture
def celery(rediss):
    def use(shown, query=""):
        rediss(shown, query)
        with Connection(queues.broker_url()) as connection:
            connection.ensure_connection(max_retries=0, reraise_as_library_errors=False)
            return connection.channel().client.ping()

    return use


@pytest.fixture
def database(relayed_database):
    return lambda shown: relayed_database("sslmode=verify-full", *shown)[1].cursor()


@pytest.fixture
def bucket(relay, s3, use_storage, monkeypatch):
    def use(shown):
        use_storage(s3.new_url())
        port = relay(s3.variables["AWS_ENDPOINT_URL"], shown).port
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"https://127.0.0.1:{port}")
        monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
        return default_storage.listdir("uploads") == ([], [])

    return use


class Greeter(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")


@pytest.fixture
def email(relay, settings):
    def use(shown):
        url = f"smtps://127.0.0.1:{relay(server.server_address[1], shown).port}"
        for name, value in email_settings(url).items():
            setattr(settings, name, value)
        # Tests keep their mail in memory, unless they ask for the real backend.
        with get_connection(EMAIL_BACKEND) as backend:
            return isinstance(backend.connection, smtplib.SMTP_SSL)

    with socketserver.TCPServer(("127.0.0.1", 0), Greeter) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield use
        server.shutdown()


@pytest.fixture
def catalogue(mirror, relay, monkeypatch, tmp_path):
    entry, plain = mirror.add("ring", subjects=1), os.environ["MYOBENCH_CATALOGUE_URL"]

    def use(shown):
        url = f"https://127.0.0.1:{relay(plain, shown).port}"
        monkeypatch.setenv("MYOBENCH_CATALOGUE_URL", url)
        downloading.fetch(entry, path := tmp_path / "fetched", lambda *_: None, lambda _: None)
        return path.stat().st_size

    return use


@pytest.fixture
def services(request, db):
    return request.getfixturevalue(request.param)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(
    "services",
    ["redis_client", "celery", "database", "bucket", "email", "catalogue"],
    indirect=True,
)
def test_only_the_labs_certificate_for_that_host_is_accepted(services, tmp_path, monkeypatch):
    ours, forged = (certificate(tmp_path / name, "127.0.0.1") for name in ("ours", "forged"))
    elsewhere = certificate(tmp_path / "elsewhere", "other.lab.test")

    def refusal(shown):
        with pytest.raises(REFUSALS, match=r"(?i)certificate|hostname"):
            services(shown)

    refusal(ours)
    for trusted, shown in ((ours, forged), (elsewhere, elsewhere)):
        monkeypatch.setenv("MYOBENCH_SERVICES_CA", str(trusted[0]))
        refusal(shown)
    monkeypatch.setenv("MYOBENCH_SERVICES_CA", str(ours[0]))
    assert services(ours)


@pytest.mark.parametrize(
    "query", ["ssl_cert_reqs=none", "ssl_cert_reqs=CERT_NONE", "ssl_ca_certs={}"]
)
def test_what_an_address_says_about_its_certificate_holds_for_both_clients(celery, tmp_path, query):
    shown = certificate(tmp_path, "127.0.0.1")
    assert celery(shown, "?" + query.format(shown[0])) and queues.broker().ping()


def test_the_labs_authority_is_trusted_besides_the_usual_ones(tmp_path, monkeypatch):
    def trusted():
        return ssl.create_default_context(cafile=trusted_file()).cert_store_stats()["x509"]

    usual = trusted()
    monkeypatch.setenv("MYOBENCH_SERVICES_CA", str(certificate(tmp_path, "127.0.0.1")[0]))
    assert trusted() == usual + 1 > 50
