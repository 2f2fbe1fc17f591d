"""Whose certificates are trusted when we connect to a service: the usual ones, and the lab's."""

import os
import ssl

from myocore.common.errors import InputError

CA_VARIABLE = "MYOBENCH_SERVICES_CA"


def lab_authority() -> str:
    """The full path of the file that the operator has named, if any."""
    if not (given := os.environ.get(CA_VARIABLE, "").strip()):
        return ""
    try:
        # A server's processes each have a working folder of their own.
        if not os.path.isabs(given):  # noqa: PTH117
            raise FileNotFoundError
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(given)
    except OSError:
        raise InputError(
            f"{CA_VARIABLE} must be the full path of a readable file of certificates in PEM "
            f"format, and {given} is not."
        ) from None
    return given


def trusting_context() -> ssl.SSLContext:
    """It checks the chain and the host's name."""
    import httpx

    try:
        context = httpx.create_ssl_context()
    except OSError:
        raise InputError("SSL_CERT_FILE does not name a file of certificates.") from None
    context.load_default_certs()
    if own := lab_authority():
        context.load_verify_locations(own)
    return context
