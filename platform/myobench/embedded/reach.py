"""How people reach `serve`: its address, its other names, and what to warn the operator of."""

import socket
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from urllib.parse import urlsplit

import psutil

from myobench.embedded.certificate import Certificate
from myobench.infrastructure.environment import DIRECT_HOSTS, bracketed, public_url
from myocore.common.errors import InputError

_PRIVATE = ("127.0.0.1", "::1", "localhost")
_RENEW_WITHIN = timedelta(days=14)
_UNENCRYPTED = (
    "This server has no certificate, so passwords, tokens and recordings are sent unencrypted, "
    "and others on the network can read them. To encrypt them, start it with --cert and --key."
)


@dataclass(frozen=True)
class Reach:
    address: str
    names: list[str] = field(default_factory=list)
    """The hosts that it answers to with no proxy. None, if only this machine or a proxy asks."""
    certificate: Certificate | None = None
    warnings: list[str] = field(default_factory=list)

    def environment(self) -> dict[str, str]:
        """What the settings read."""
        if not self.names:
            return {}
        return {"MYOBENCH_URL": self.address, DIRECT_HOSTS: ",".join(self.names)}


def find_reach(host: str, bound: str, port: int, certificate: Certificate | None) -> Reach:
    """`host` is what the operator asked for, and `bound` the IP address that this gave."""
    url, own = public_url(), ip_address(bound)
    if not certificate and host in _PRIVATE:
        return Reach(url or f"http://{bracketed(host)}:{port}")
    if not certificate and url.startswith("https:"):
        return Reach(
            url,
            warnings=[
                f"MYOBENCH_URL begins with https:// and there is no --cert, so a proxy has to "
                f"provide the encryption. Let only that proxy reach port {port}."
            ],
        )
    names = _machine_names(own.version) if own.is_unspecified else [host, bound]
    warnings = [] if certificate else [_UNENCRYPTED]
    if own.is_loopback and host not in _PRIVATE:
        warnings.append(
            f"Only this machine can connect to {bound}, because it is a loopback address. "
            "To let colleagues in, use --host 0.0.0.0."
        )
    if certificate:
        names = _certified(names, url, certificate, by_name=not _is_address(host))
        if certificate.expires - datetime.now(UTC) < _RENEW_WITHIN:
            warnings.append(f"The certificate expires on {certificate.expires:%Y-%m-%d}.")
    address = url or f"{'https' if certificate else 'http'}://{bracketed(names[0])}"
    if not url and port != (443 if certificate else 80):
        address += f":{port}"
    return Reach(address, list(dict.fromkeys(names)), certificate, warnings)


def _certified(names: list[str], url: str, certificate: Certificate, by_name: bool) -> list[str]:
    """The names, with one that the certificate is valid for first."""
    if url and not url.startswith("https:"):
        raise InputError("With --cert, MYOBENCH_URL must begin with https://.")
    listed = [name for name in certificate.names if "*" not in name]
    if url or by_name:
        wanted = [urlsplit(url).hostname or names[0]]
    else:
        # A certificate usually names the machine, while --host gives one of its addresses.
        wanted = [*names, *(name for name in listed if not _is_address(name))]
        wanted.sort(key=lambda name: name in _PRIVATE and name != names[0])
    if not (valid := [name for name in wanted if certificate.covers(name)]):
        raise InputError(
            f"{certificate.file} is valid for {', '.join(certificate.names)}, and not for "
            f"{wanted[0]}. Get a certificate for that name, or set MYOBENCH_URL to an address "
            "that this one is valid for."
        )
    return [valid[0], *names, *listed]


def _machine_names(version: int) -> list[str]:
    """Addresses come first, as they work on a network whose DNS does not know this machine."""
    family = socket.AF_INET if version == 4 else socket.AF_INET6
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    addresses = [
        ip_address(one.address)
        for interface, own in psutil.net_if_addrs().items()
        for one in own
        if interface in up and one.family == family
    ]
    usable = [str(one) for one in addresses if not (one.is_loopback or one.is_link_local)]
    name = socket.gethostname().lower()
    return [*usable, name, f"{name.partition('.')[0]}.local", socket.getfqdn().lower()]


def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True
