"""A lab's own TLS certificate, checked before the web server is given it."""

import ssl
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from myocore.common.errors import InputError


@dataclass(frozen=True)
class Certificate:
    file: Path
    key: Path
    names: list[str]
    """The host names and addresses that it is valid for. A name may begin with `*.`."""
    expires: datetime

    @classmethod
    def read(cls, file: Path, key: Path) -> Self:
        leaf = _first_certificate(file)
        _check_key(key, leaf, file)
        begins, expires, now = (
            leaf.not_valid_before_utc,
            leaf.not_valid_after_utc,
            datetime.now(UTC),
        )
        if now > expires:
            raise InputError(f"{file} expired on {expires:%Y-%m-%d}. Get a new certificate.")
        if now < begins:
            raise InputError(
                f"{file} is not valid before {begins:%Y-%m-%d %H:%M} UTC. "
                "Check this machine's clock."
            )
        # Links are not resolved: a renewal often points them at new files.
        return cls(file.absolute(), key.absolute(), _names(leaf, file), expires)

    def covers(self, name: str) -> bool:
        return name in self.names or f"*.{name.partition('.')[2]}" in self.names


def _first_certificate(file: Path) -> x509.Certificate:
    try:
        return x509.load_pem_x509_certificates(file.read_bytes())[0]
    except ValueError:
        raise InputError(
            f"{file} is not a certificate in PEM format. --cert needs a text file with the line "
            "BEGIN CERTIFICATE."
        ) from None


def _check_key(key: Path, leaf: x509.Certificate, file: Path) -> None:
    try:
        private = load_pem_private_key(key.read_bytes(), password=None)
    except TypeError:
        raise InputError(
            f"{key} is protected by a passphrase, which a server cannot type. "
            f"`openssl pkey -in {key} -out NEW` writes a copy without one."
        ) from None
    except (ValueError, UnsupportedAlgorithm):
        raise InputError(
            f"{key} is not a private key in PEM format. --key needs a text file with the line "
            "BEGIN PRIVATE KEY."
        ) from None
    if private.public_key() != leaf.public_key():
        raise InputError(
            f"{key} is not the key of the certificate in {file}. If that file holds a chain, "
            "the server's own certificate must come first."
        )
    try:
        ssl.create_default_context(ssl.Purpose.CLIENT_AUTH).load_cert_chain(file, key)
    except ssl.SSLError as error:
        cause = (error.reason or "it is damaged").replace("_", " ").lower()
        raise InputError(f"OpenSSL refuses {file}: {cause}. Get a new certificate.") from None


def _names(leaf: x509.Certificate, file: Path) -> list[str]:
    names: list[object] = []
    for extension in leaf.extensions:
        if isinstance(listed := extension.value, x509.SubjectAlternativeName):
            names += listed.get_values_for_type(x509.DNSName)
            names += listed.get_values_for_type(x509.IPAddress)
    if not names:
        raise InputError(
            f"{file} lists no host name under subjectAltName, so browsers would refuse it. "
            "Get a certificate that lists this server's name there."
        )
    return [str(name).lower() for name in names]
