from pathlib import Path

import click

from myobench.cli.common import ServerCommand, data_dir_option, json_option, print_json


@click.group()
def user() -> None:
    """Manage accounts."""


@user.command(cls=ServerCommand)
@click.argument("name")
@data_dir_option
@json_option
def create(name: str, data_dir: Path | None, as_json: bool) -> None:
    """Make a user with a lab of their own, and print their API token."""
    from myobench.embedded.backend import backend

    with backend(data_dir) as address:
        from myobench.accounts.services import create_user, issue_token

        token = issue_token(create_user(name), "Made on the command line")
        link = _password_link(address, name)
    if as_json:
        return print_json({"token": token, "password_link": link})
    click.echo(f"API token, shown only now:  {token}\nTo choose a password, open:  {link}")


@user.command(cls=ServerCommand)
@click.argument("name")
@data_dir_option
@json_option
def reset(name: str, data_dir: Path | None, as_json: bool) -> None:
    """Print a link with which anyone, the operator included, chooses a new password."""
    from myobench.embedded.backend import backend

    with backend(data_dir) as address:
        link = _password_link(address, name)
    if as_json:
        return print_json({"password_link": link})
    click.echo(f"To choose a password, open within three days:  {link}")


@user.command(cls=ServerCommand)
@data_dir_option
@json_option
def first(data_dir: Path | None, as_json: bool) -> None:
    """Print a one-time link that creates the operator's account. Earlier ones stop working."""
    from myobench.embedded.backend import backend
    from myocore.common.errors import InputError

    with backend(data_dir) as address:
        from myobench.accounts.invitations import first_account

        if not (welcome := first_account()):
            raise InputError("There is an operator. `myobench user reset NAME` lets them in again.")
    if as_json:
        return print_json({"link": address + welcome[1]})
    click.echo(f"Create the first account with this one-time link:  {address}{welcome[1]}")


def _password_link(address: str, name: str) -> str:
    from myobench.accounts.passwords import password_path
    from myobench.accounts.services import user_named

    return address + password_path(user_named(name))
