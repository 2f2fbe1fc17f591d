from pathlib import Path

import click

from myobench.cli.common import json_option, print_json, quiet_stdout, say


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--rate", type=click.FloatRange(0, 1e6, min_open=True), help="In Hz.")
@click.option("--signal", help="The variable to read, in a file that has several.")
@json_option
def inspect(file: Path, rate: float | None, signal: str | None, as_json: bool) -> None:
    """Show the rate, length and channels of one recording."""
    from myocore.recordings.inspection import inspect_file

    with quiet_stdout():
        found = inspect_file(file, rate, signal=signal)
    if as_json:
        return print_json(found)
    at = f"at {found['rate_hz']:g} Hz" if found["rate_hz"] else "at an unknown rate"
    click.echo(f"{found['format']}: {found['samples']:,} samples {at}. Mean absolute values:")
    for channel in found["channels"]:
        value = "empty" if channel["mean_abs"] is None else f"{channel['mean_abs']:.6g}"
        click.echo(f"  {channel['name']}: {value} {channel['unit'] or ''}".rstrip())
    for warning in found["warnings"]:
        say(f"Warning: {warning}")
