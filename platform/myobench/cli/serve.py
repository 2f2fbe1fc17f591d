import os
import re
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path

import click

from myobench.cli.common import FILE, ServerCommand, data_dir_option

workers_option = click.option(
    "--workers",
    type=click.IntRange(1),
    envvar="MYOBENCH_WORKERS",
    help="Processes that fit. Default: MYOBENCH_WORKERS, or all cores.",
)


def _for_all_processes(_: click.Context, option: click.Parameter, files: tuple[Path, ...]) -> None:
    """A file that cannot be loaded stops the start, and not each process in turn."""
    from myocore.parts.plugins import FILES_VARIABLE, load_plugin

    named = [*filter(None, os.environ.get(FILES_VARIABLE, "").split(os.pathsep)), *map(str, files)]
    for file in named:
        load_plugin(file)
    os.environ[FILES_VARIABLE] = os.pathsep.join(str(Path(file).resolve()) for file in named)


plugins_option = click.option(
    "--plugin",
    type=FILE,
    multiple=True,
    expose_value=False,
    callback=_for_all_processes,
    help="A Python file that registers parts, beside those in MYOBENCH_PLUGINS.",
)


def _host(context: click.Context, option: click.Parameter, value: str) -> str:
    with suppress(ValueError):
        return str(ip_address(value.strip("[]")))
    if not re.fullmatch(r"[a-z0-9-]{1,63}(\.[a-z0-9-]{1,63})*", value.lower()):
        raise click.BadParameter(
            f"'{value}' is not a host name or an IP address, such as lab-pc or 0.0.0.0. "
            "The port goes in --port."
        )
    return value.lower()


@click.command(cls=ServerCommand)
@click.option(
    "--host",
    default="127.0.0.1",
    callback=_host,
    help="The name or address to listen on. 0.0.0.0 lets other computers connect. "
    "Default: 127.0.0.1, which only this computer can reach.",
)
@click.option("--cert", type=FILE, help="A certificate in PEM format, to serve HTTPS.")
@click.option("--key", type=FILE, help="The certificate's private key, in PEM format.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, help="0 takes a free one.")
@data_dir_option
@workers_option
@click.option("--demo/--no-demo", default=True, help="Run the demo on the first start.")
@plugins_option
def serve(
    host: str,
    cert: Path | None,
    key: Path | None,
    port: int,
    data_dir: Path | None,
    workers: int | None,
    demo: bool,
) -> None:
    """Start database, broker, workers and web, until Ctrl-C."""
    if bool(cert) != bool(key):
        raise click.UsageError("HTTPS needs both --cert and --key.")
    from myobench.embedded import server
    from myobench.embedded.certificate import Certificate

    certificate = Certificate.read(cert, key) if cert and key else None
    server.serve(host, port, certificate, data_dir, workers, demo)


def _address(context: click.Context, option: click.Parameter, value: str) -> tuple[str, int]:
    host, _, port = value.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 2**16):
        raise click.BadParameter(f"'{value}' is not HOST:PORT, such as 0.0.0.0:8000.")
    return host.strip("[]"), int(port)


@click.command(cls=ServerCommand)
@click.option(
    "--bind",
    envvar="MYOBENCH_BIND",
    default="127.0.0.1:8000",
    callback=_address,
    metavar="HOST:PORT",
    help="Where to listen. Default: MYOBENCH_BIND, or 127.0.0.1:8000.",
)
@plugins_option
def web(bind: tuple[str, int]) -> None:
    """Serve the pages and the API alone, against services that run elsewhere."""
    from myobench.embedded import distributed

    distributed.web(*bind)


@click.command(cls=ServerCommand)
@workers_option
@plugins_option
def worker(workers: int | None) -> None:
    """Fit and import alone, against services that run elsewhere."""
    from myobench.embedded import distributed

    distributed.worker(workers)


@click.command(cls=ServerCommand)
def health() -> None:
    """Exit with 0 if a `web` or `worker` on this machine is well."""
    from myobench.embedded.nodes import any_well
    from myocore.common.errors import ServiceError

    if not any_well():
        raise ServiceError("No `myobench web` or `myobench worker` on this machine is well.")
