"""`evaluate` and `submit`: one experiment, here or on a server, with the same output."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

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

_SHOWN = 20


def inputs(command: Callable[..., None]) -> Callable[..., None]:
    for decorate in (
        json_option,
        click.option("--spec", type=FILE, required=True, help="The experiment, as YAML."),
        click.option("--layout", type=FILE, required=True, help="How files become trials."),
        click.argument("source", type=click.Path(exists=True, path_type=Path)),
    ):
        command = decorate(command)
    return command


@click.command()
@inputs
@click.option("--jobs", type=click.IntRange(1), help="Cores to use. Default: all.")
@click.option("--cache/--no-cache", default=True, help="Reuse and keep scores between runs.")
@plugin_option
def evaluate(
    source: Path, layout: Path, spec: Path, as_json: bool, jobs: int | None, cache: bool
) -> None:
    """Run an experiment on a folder or an archive, with no server."""
    import myocore
    from myocore.evaluation.helpers import warm_up

    warm_up(jobs)
    from myocore.evaluation.cache import default_folder

    with quiet_stdout():
        documents = myocore.Layout.from_file(layout), myocore.Spec.from_file(spec)
    folder = default_folder()
    with quiet_stdout(), naming_files(layout, spec), ProgressLine() as progress:
        report = myocore.evaluate(
            source, *documents, progress=progress, jobs=jobs, cache=folder if cache else None
        )
    _print_report(report, as_json)


@click.command()
@inputs
@click.option("--url", envvar="MYOBENCH_URL", required=True, help="The server. Or MYOBENCH_URL.")
@click.option("--token", envvar="MYOBENCH_TOKEN", required=True, help="Or MYOBENCH_TOKEN.")
@click.option("--name", default="", help="For the dataset. Default: the source's.")
@click.option("--lab", default="", help="Its name or id, if you can add to several.")
@click.option(
    "--ca-cert", type=FILE, help="The lab's own certificate, to trust. Or MYOBENCH_CA_CERT."
)
def submit(
    source: Path,
    layout: Path,
    spec: Path,
    as_json: bool,
    url: str,
    token: str,
    name: str,
    lab: str,
    ca_cert: Path | None,
) -> None:
    """Upload a folder or an archive to a server, run an experiment there, and wait."""
    import myocore
    from myobench.client import Client

    files, experiment = myocore.Layout.from_file(layout), myocore.Spec.from_file(spec)
    with (
        naming_files(layout, spec),
        ProgressLine() as progress,
        Client(url, token, progress, ca_cert=ca_cert) as client,
    ):
        imported = client.upload(source, files, name, lab=lab, reuse=True)
        started = client.start(imported["dataset"], experiment)
        report = client.results(started["id"])
    say(f"The results are also at {client.url}{started['page']}")
    _print_report(report, as_json)


@contextmanager
def naming_files(layout: Path, spec: Path) -> Iterator[None]:
    """Put the name of the file at fault before an error about one of its keys."""
    from myocore import InputError, Layout, Spec

    try:
        yield
    except InputError as error:
        for document, file in ((Layout, layout), (Spec, spec)):
            if error.field in document.model_fields:
                raise InputError(f"{file}: {error}") from None
        raise


def _print_report(report: dict[str, Any], as_json: bool) -> None:
    from myocore.common.wording import count
    from myocore.evaluation.scoring.scores import ranks, whole_mean

    for warning in report["warnings"]:
        say(f"Warning: {warning}")
    if as_json:
        return print_json(report)
    rows = defaultdict(list)
    for row in report["results"]:
        rows[row["pipeline"]].append(row)
    scores = {
        name: whole_mean(row["balanced_accuracy"] for row in own) for name, own in rows.items()
    }
    ranked = [pair for pair in zip(ranks(list(scores.values())), scores, strict=True) if pair[0]]
    subjects = count(len(report["results"]) // len(rows), "subject")
    if design := report.get("design"):
        say(design["description"])
    click.echo(f"Balanced accuracy, mean over {subjects}:")
    kept = {one["b"] for one in report.get("comparisons", ()) if one.get("ruled_out") is False}
    for rank, name in sorted(ranked)[:_SHOWN]:
        click.echo(
            f"{rank:>4}  {scores[name]:6.1%}  {name}{'  (could be the best)' * (name in kept)}"
        )
    if len(ranked) > _SHOWN:
        click.echo(f"      and {len(ranked) - _SHOWN} more; --json gives them all")
    if verdict := report.get("calibration"):
        for kind in (kind for kind, value in verdict.items() if isinstance(value, dict)):
            best = verdict[kind]["balanced_accuracy"]
            click.echo(f"Best, {kind.replace('_', ' ')}: {best:.1%}")
        click.echo(verdict["conclusion"])
    for name, own in rows.items():
        if errors := [row["error"] for row in own if "error" in row]:
            click.echo(f"   -  failed  {name}: {errors[0]}")
