"""`check-plugin` holds a plug-in's parts to the contract that ours keep."""

from pathlib import Path

import click

from myobench.cli.common import FILE, json_option, print_json, quiet_stdout


@click.command("check-plugin")
@click.argument("files", type=FILE, nargs=-1)
@json_option
def check_plugin(files: tuple[Path, ...], as_json: bool) -> None:
    """Test the parts that FILES register, or those of every installed plug-in.

    The exit code is 1 if one of them fails.
    """
    from myocore import InputError, load_plugin
    from myocore.contract import faults
    from myocore.parts.plugins import failures
    from myocore.parts.registry import REGISTRIES

    named = {str(file.resolve()) for file in files}
    with quiet_stdout():
        for file in files:
            load_plugin(file)
        every = [part for registry in REGISTRIES.values() for part in registry]
        if not files and failures():
            raise InputError(" ".join(failures()))
        parts = [p for p in every if p.plugin and (not files or p.plugin.file in named)]
        if not parts:
            whose = "These files register" if files else "No installed plug-in registers"
            raise InputError(f"{whose} {'no' if files else 'a'} part.")
        found = [
            {"name": p.name, "kind": p.kind, "plugin": str(p.plugin), "faults": faults(p)}
            for p in parts
        ]
    if as_json:
        print_json({"parts": found})
    for one in [] if as_json else found:
        click.echo(f"{'FAILED' if one['faults'] else 'ok':7}{one['kind']} {one['name']}")
        for fault in one["faults"]:
            click.echo(f"       {fault}")
    if any(one["faults"] for one in found):
        raise SystemExit(1)
