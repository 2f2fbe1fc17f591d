"""The `myobench` command. Each command imports what it needs, so that the others start fast."""

import io
import sys

import click

from myobench.cli.data import backup, migrate, restore
from myobench.cli.experiments import evaluate, submit
from myobench.cli.inspect import inspect
from myobench.cli.models import predict, train
from myobench.cli.plugins import check_plugin
from myobench.cli.propose import propose
from myobench.cli.serve import health, serve, web, worker
from myobench.cli.suite import catalogue, suite
from myobench.cli.users import user


@click.group(
    commands=[
        *(serve, web, worker, health, migrate, backup, restore, user),
        *(inspect, propose, evaluate, submit, suite, catalogue),
        *(train, predict, check_plugin),
    ]
)
@click.version_option(package_name="myobench")
def myobench() -> None:
    """Benchmark hand-gesture recognition from sEMG and FMG."""


def main() -> None:
    from myocore.common.errors import InputError, ServiceError
    from myocore.common.machine import WINDOWS

    # In a pipe or a file, Windows would use a code page that lacks most scripts.
    for stream in (sys.stdout, sys.stderr):
        if WINDOWS and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        myobench(prog_name="myobench")
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except (ServiceError, OSError) as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(1)
