"""Django's email settings, from one address."""

import ssl
from typing import Any
from urllib.parse import unquote, urlsplit

from django.core.mail.backends.smtp import EmailBackend
from django.utils.functional import cached_property

from myocore.common.errors import InputError
from myocore.common.trust import trusting_context

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


class Backend(EmailBackend):
    @cached_property
    def ssl_context(self) -> ssl.SSLContext:
        return trusting_context()


def email_settings(url: str) -> dict[str, Any]:
    """Without an address there is no host, and no email is offered."""
    try:
        parts = urlsplit(url or "smtp://")
        port = parts.port or _PORTS[parts.scheme]
        if parts.scheme not in _PORTS or (url and not parts.hostname):
            raise ValueError
    except (KeyError, ValueError):
        raise InputError(
            "MYOBENCH_SMTP_URL is not an address like smtp+tls://USER:PASSWORD@HOST:587. "
            "It starts with smtp://, smtp+tls:// or smtps://."
        ) from None
    return {
        "EMAIL_HOST": parts.hostname or "",
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": unquote(parts.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_USE_TLS": parts.scheme == "smtp+tls",
        "EMAIL_USE_SSL": parts.scheme == "smtps",
    }
