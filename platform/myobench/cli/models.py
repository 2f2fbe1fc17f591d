"""`train` writes a model file, and `predict` uses one."""

import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from myobench.cli.common import (
    FILE,
    ProgressLine,
    json_option,
    plugin_option,
    print_json,
    quiet_stdout,
    say,
)
from myobench.cli.experiments import inputs, naming_files

if TYPE_CHECKING:
    from myocore.recordings.importing.notices import Notices
    from myocore.trained.model_file import Contents
    from myocore.trained.streaming import Decision


@click.command()
@inputs
@click.option(
    "--output", type=click.Path(dir_okay=False, path_type=Path), required=True, help="The model."
)
@click.option("--adaptable", is_flag=True, help="Carry the training trials, to adapt later.")
@click.option("--calibration-subject", help="Whose session a calibrating pipeline adapts to.")
@click.option("--calibration-session", help="Which session that is.")
@plugin_option
def train(
    source: Path,
    layout: Path,
    spec: Path,
    output: Path,
    adaptable: bool,
    calibration_subject: str | None,
    calibration_session: str | None,
    as_json: bool,
) -> None:
    """Fit a spec's one pipeline on all the trials that it selects, and write one file."""
    import myocore
    from myocore.common.wording import count

    if not os.access(output.parent, os.W_OK):
        raise myocore.InputError(f"{output}: its folder does not exist, or cannot be written to.")
    if output.exists() and any(map(output.samefile, (source, layout, spec))):
        raise myocore.InputError(f"{output} is one of the inputs. Give the model another name.")
    named = {"subjects": calibration_subject, "sessions": calibration_session}
    calibration = {key: [value] for key, value in named.items() if value}
    with quiet_stdout(), naming_files(layout, spec), ProgressLine() as progress:
        documents = myocore.Layout.from_file(layout), myocore.Spec.from_file(spec)
        model = myocore.train(
            source, *documents, calibration=calibration, adaptable=adaptable, progress=progress
        )
        model.save(output)
    about = model.about
    for warning in about["warnings"]:
        say(f"Warning: {warning}")
    takes = {"gestures": model.gestures, "channels": model.channels, "rate_hz": model.rate_hz}
    if as_json:
        return print_json({"model": str(output), **takes, **about})
    trials, subjects = (count(about["trained_on"][f"{one}s"], one) for one in ("trial", "subject"))
    click.echo(f"Wrote {output}: {about['pipeline']}, trained on {trials} of {subjects}.")
    click.echo("Nothing was held out, so it has no score of its own. `evaluate` gives one.")


@click.command()
@click.argument("model", type=FILE)
@click.argument("file", type=click.Path(allow_dash=True, path_type=str))
@click.option("--rate", type=float, help="In Hz, where the file states none or a wrong one.")
@click.option("--channels", metavar="A,B", help="The columns to use, in the model's order.")
@plugin_option
@json_option
def predict(
    model: Path, file: str, rate: float | None, channels: str | None, as_json: bool
) -> None:
    """Name the gesture in each window of FILE. With -, rows stream in and JSON lines out."""
    from myocore.common.machine import WORKER_ENVIRONMENT

    if file == "-":
        # One window is too little to share among threads, and waking them takes time.
        os.environ.update(WORKER_ENVIRONMENT)
    from myocore.recordings.importing.notices import Notices
    from myocore.trained import model_file
    from myocore.trained.model import decisions, local_file

    notices, wanted = Notices(), [one.strip() for one in channels.split(",")] if channels else None
    out = os.fdopen(os.dup(1), "w", encoding="utf-8") if file == "-" else None
    with quiet_stdout():
        contents = model_file.read(model, str(model))
        for warning in contents.warnings:
            notices.add(warning)
        if out:
            with out:
                for found in _streamed(contents, rate, wanted, notices):
                    out.writelines(json.dumps(one._asdict()) + "\n" for one in found)
                    out.flush()
        else:
            stretches = contents.inputs.stretches(local_file(file), notices, rate, wanted)
            found = decisions(contents, stretches, file, notices)
    for warning in notices.sentences():
        say(f"Warning: {warning}")
    if out:
        return None
    if as_json:
        rows = [one._asdict() for one in found]
        return print_json({"predictions": rows, "warnings": notices.sentences()})
    _print_runs(found, contents.inputs.rate_hz)


def _streamed(
    contents: "Contents", rate: float | None, wanted: list[str] | None, notices: "Notices"
) -> Iterable[list["Decision"]]:
    import gc
    import warnings

    from myocore import InputError
    from myocore.trained.model import Model
    from myocore.trained.rows import Rows

    stream = Model(contents).stream(rate_hz=rate)
    if sys.stdin is None:
        raise InputError("Standard input is closed. Pipe rows in, or name a file.")
    framing = contents.fitted.framing
    window = round(framing.window * framing.rates[0] / framing.rate_hz)
    rows = Rows(contents.inputs, window, notices, rate, wanted)
    warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
    # Otherwise a collection looks through every loaded library, and holds up a decision.
    gc.freeze()
    say(f"Ready for rows at {contents.inputs.rate_hz:g} Hz.")

    yield from map(stream.push, rows.chunks(lambda: os.read(sys.stdin.fileno(), 2**16)))
    yield stream.finish()


def _print_runs(found: list["Decision"], rate_hz: float) -> None:
    from itertools import groupby

    click.echo("  From (s)  Windows  Gesture")
    for gesture, run in groupby(found, lambda one: one.gesture):
        first, *others = run
        name = "(rejected)" if gesture is None else gesture
        click.echo(f"{first.sample / rate_hz:10.2f}{1 + len(others):9}  {name}")
