"""Options and output that the commands share. Standard output carries the answer alone."""

import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import click

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the server keeps its data. Default: MYOBENCH_DATA_DIR, or the user's data folder.",
)


def _load_plugins(context: click.Context, option: click.Parameter, files: tuple[Path, ...]) -> None:
    if files:
        from myocore.parts.plugins import load_plugin

        with quiet_stdout():
            for file in files:
                load_plugin(file)


plugin_option = click.option(
    "--plugin",
    type=FILE,
    multiple=True,
    expose_value=False,
    callback=_load_plugins,
    help="A Python file that registers parts of your own. It may be given several times.",
)


class ServerCommand(click.Command):
    """A command that runs a server or works on its data, which takes a Unix."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        from myocore.common.errors import InputError
        from myocore.common.machine import WINDOWS

        if WINDOWS and "--help" not in args:
            raise InputError(
                f"`{ctx.command_path}` is part of the server, which does not run on Windows "
                "itself. Install WSL with `wsl --install`, and run it there. To use a server on "
                "another computer, use your browser or `myobench submit`."
            )
        return super().parse_args(ctx, args)


def say(message: str) -> None:
    click.echo(message, err=True)


def print_json(answer: Any) -> None:
    click.echo(json.dumps(answer, allow_nan=False))


@contextmanager
def quiet_stdout() -> Iterator[None]:
    """Send to standard error whatever libraries and child processes print."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        # A Windows console's sys.stdout cannot write to the file or pipe that stderr may be.
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


class ProgressLine:
    """One line that is redrawn on a terminal, and a line every few seconds in a log."""

    def __init__(self) -> None:
        self._stage = ""
        self._began = self._shown = 0.0
        self._terminal, self._width = sys.stderr.isatty(), 0

    def __call__(self, stage: str, share: float | None) -> None:
        from myocore.common.wording import duration

        now = time.monotonic()
        if stage != self._stage:
            self._stage, self._began = stage, now
        elif now - self._shown < (0.1 if self._terminal else 5):
            return
        self._shown = now
        line = stage if share is None else f"{stage}: {share:.0%}"
        if share and share < 1 and now - self._began > 3:
            line += f", about {duration((now - self._began) * (1 - share) / share)} left"
        if self._terminal:
            return self._redraw(line)
        say(line)

    def _redraw(self, line: str) -> None:
        # Spaces rub the last line out, since older Windows consoles show escape codes as text.
        click.echo(f"\r{line.ljust(self._width)}\r{line}", err=True, nl=False)
        self._width = len(line)

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._terminal:
            self._redraw("")
