"""`suite` runs methods on the standard tasks, and `catalogue` helps to add a dataset to them."""

import tempfile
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

_SHOWN = 8


@click.command()
@click.option("--spec", type=FILE, help="The methods, as YAML. Each task brings its own windows.")
@click.option("--tasks", metavar="A,B", help="Default: all of them.")
@click.option("--list", "listing", is_flag=True, help="Describe the tasks, and run nothing.")
@click.option("--archive", type=FILE, multiple=True, help="A dataset that you downloaded by hand.")
@click.option("--jobs", type=click.IntRange(1), help="Cores to use. Default: all.")
@click.option("--cache/--no-cache", default=True, help="Reuse and keep scores between runs.")
@plugin_option
@json_option
def suite(
    spec: Path | None,
    tasks: str | None,
    listing: bool,
    archive: tuple[Path, ...],
    jobs: int | None,
    cache: bool,
    as_json: bool,
) -> None:
    """Run a spec's methods on standard tasks, downloading the datasets that are missing."""
    if listing:
        return _list_tasks(as_json)
    if not spec:
        raise click.UsageError("Give the methods with --spec, or see the tasks with --list.")
    from myocore.evaluation.helpers import warm_up

    warm_up(jobs)
    import myocore
    from myocore.standard.methods import Methods

    with quiet_stdout():
        methods, names = Methods.from_file(spec), None if tasks is None else tasks.split(",")
    _warn_early(names or [])
    with quiet_stdout(), ProgressLine() as progress:
        report = myocore.suite(
            methods.given, names, archives=archive, progress=progress, jobs=jobs, cache=cache
        )
    for task in report["tasks"]:
        for warning in task["warnings"]:
            say(f"Warning, {task['name']}: {warning}")
    for warning in report["warnings"]:
        say(f"Warning: {warning}")
    if as_json:
        print_json(report)
    else:
        _print_report(report)
    if errors := [f"{one['name']}: {one['error']}" for one in report["tasks"] if "error" in one]:
        raise myocore.InputError("\n".join(errors))


def _warn_early(names: list[str]) -> None:
    """Of a misspelt task, which the others would otherwise keep waiting for minutes."""
    from myocore import InputError
    from myocore.standard.catalogue import task_named

    errors = []
    for name in (names := list(filter(str.strip, names))):
        try:
            task_named(name)
        except InputError as error:
            errors.append(f"{error} The other tasks are run.")
    if 0 < len(errors) < len(names):
        say("\n".join(errors))


def _list_tasks(as_json: bool) -> None:
    from myocore.common.wording import byte_size, count
    from myocore.standard.catalogue import standard_tasks

    tasks = standard_tasks().values()
    if as_json:
        return print_json({"tasks": [task.summary() for task in tasks]})
    for task in tasks:
        entry, size = task.entry, byte_size(task.entry.contents.bytes)
        click.echo(f"{task.name}: {task.title}\n    {task.description}")
        subjects = count(entry.contents.subjects, "subject")
        click.echo(f"    {entry.name}, {subjects}, {size}. Licence: {entry.licence}.")


def _print_report(report: dict[str, Any]) -> None:
    for task in (task for task in report["tasks"] if task["results"]):
        click.echo(f"{task['name']}: {task['title']}")
        scored = [one for one in task["scores"] if one["balanced_accuracy"] is not None]
        for one in sorted(scored, key=lambda one: -one["balanced_accuracy"])[:_SHOWN]:
            plain = f"plain accuracy {one['accuracy']:.1%}"
            click.echo(f"  {one['balanced_accuracy']:6.1%}  {one['pipeline']} ({plain})")
        errors = {row["pipeline"]: row["error"] for row in task["results"] if "error" in row}
        for name, error in errors.items():
            click.echo(f"  failed  {name}: {error}")
        for one in task["published"]:
            unlike = ", on another test" * bool(one["differs"])
            said = f"{one['method']}, plain accuracy {one['accuracy']:.1%}{unlike}"
            click.echo(f"          Reported by others: {said}")
    click.echo("\nRank  Mean rank  Mean balanced accuracy")
    for one in report["ranking"]:
        if one["rank"]:
            numbers = f"{one['rank']:>4}  {one['mean_rank']:9.2f}  {one['mean_score']:6.1%}"
            click.echo(f"{numbers}  {one['pipeline']}")
        else:
            lacks = ", ".join(one["missing"]) or "every task"
            click.echo(f"   -  {one['pipeline']} has no rank, as it lacks {lacks}")
    for one in (one for one in report["comparisons"][:_SHOWN] if one["interval"]):
        lead, low, high = (f"{100 * x:+.1f}" for x in (one["difference"], *one["interval"]))
        click.echo(f"{one['a']} minus {one['b']}: {lead} points (95% interval {low} to {high})")


@click.command()
@click.argument("entry", type=FILE)
@click.argument("archive", type=FILE)
def catalogue(entry: Path, archive: Path) -> None:
    """Try a catalogue ENTRY and its tasks on the repository's ARCHIVE, and print its contents."""
    from myocore.common.documents import dump_yaml
    from myocore.evaluation.benchmarks.terms import Task
    from myocore.recordings.importing import import_source
    from myocore.recordings.sources import open_source
    from myocore.recordings.store import NoStore
    from myocore.standard.catalogue import Draft
    from myocore.standard.packing import counted, pack

    draft = Draft.from_file(entry)
    with quiet_stdout(), tempfile.TemporaryDirectory(prefix="myobench-") as scratch:
        copy = Path(scratch, archive.name).with_suffix(".zip")
        files = pack(draft, archive, archive.name, copy, lambda done, total: None)
        with open_source(copy) as source:
            imported = import_source(source, draft.layout, NoStore())
    for warning in imported.warnings:
        say(f"Warning: {warning}")
    for task in draft.tasks:
        cut = Task.of(imported.dataset, task.terms)
        say(f"{task.name} has {len(cut.folds):,} folds and {cut.windows(cut.test):,} test windows.")
    click.echo(dump_yaml({"contents": files | counted(imported.dataset)}), nl=False)
