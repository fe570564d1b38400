"""Commands for the web application: `serve`, and `user` for its accounts."""

import os
import sys
from typing import Annotated

import typer

from pipeline.cli.app import app, service_of
from pipeline.cli.output import Format, FormatOption, print_rows, say, tell
from pipeline.errors import InputError, UsageError

user = typer.Typer(
    help="Say who may sign in to the web application.\n\nExample: fleetrel user list", no_args_is_help=True
)
app.add_typer(user, name="user")

NameArgument = Annotated[str, typer.Argument(help="The name to sign in with, which history records.")]
PasswordOption = Annotated[
    str | None,
    typer.Option(metavar="VAR", help="The environment variable that holds the password. Default: ask."),
]


@app.command()
def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes a free one.")] = 8000,
    browser: Annotated[bool, typer.Option("--open", help="Open it in the browser.")] = False,
) -> None:
    """Run the web application, until stopped. The first start prints an address for the first account.

    Example: fleetrel serve
    """
    from pipeline.web import server

    server.serve(
        service_of(context), host=host, port=port, open=browser, show=lambda line: print(line, flush=True)
    )


@user.command()
def add(
    context: typer.Context,
    name: NameArgument,
    role: Annotated[str, typer.Option(help="admin, engineer, reader or sender.")],
    audience: Annotated[str | None, typer.Option(help="Whose reports and cases a reader sees.")] = None,
    feed: Annotated[list[str] | None, typer.Option(help="A feed that a sender may upload to.")] = None,
    password_env: PasswordOption = None,
) -> None:
    """Add an account.

    Example: fleetrel user add support --role reader --audience manufacturer
    """
    from pipeline.service import users

    password = _password(password_env)
    added = users.add_user(
        service_of(context), name, role=role, password=password, audience=audience, feed=feed
    )
    say(f"Added {added.name} as {added.role}.")
    if password is None:
        tell(f'It has no password, so only a script can use it: fleetrel user token "{added.name}"')


@user.command("list")
def list_users(context: typer.Context, form: FormatOption = Format.table) -> None:
    """List the accounts.

    Example: fleetrel user list
    """
    from pipeline.service import users

    rows = [
        {
            "name": each.name,
            "role": each.role,
            "audience": each.audience or None,
            "feeds": each.feeds if form is Format.json else ", ".join(each.feeds) or None,
            "has_token": bool(each.token),
            "added": each.made_at.date(),
        }
        for each in users.users(service_of(context))
    ]
    print_rows(rows, form, ("name", "role", "audience", "feeds", "has_token", "added"))


@user.command()
def remove(context: typer.Context, name: NameArgument) -> None:
    """Remove an account, and end its sessions and its token.

    Example: fleetrel user remove support
    """
    from pipeline.service import users

    say(f"Removed {users.remove_user(service_of(context), name).name}.")


@user.command()
def password(context: typer.Context, name: NameArgument, password_env: PasswordOption = None) -> None:
    """Give an account a new password, and end its sessions.

    Example: fleetrel user password support
    """
    from pipeline.service import users

    if (typed := _password(password_env)) is None:
        raise UsageError("There is no terminal to ask in. Give --password-env VARIABLE.")
    account = users.set_password(service_of(context), name, password=typed)
    say(f"Changed the password of {account.name}.")
    if account.token:
        tell(f'Its token still works. To end it: fleetrel user token "{account.name}" --revoke')


@user.command()
def token(
    context: typer.Context,
    name: NameArgument,
    revoke: Annotated[bool, typer.Option("--revoke", help="End its token, and make no new one.")] = False,
) -> None:
    """Print a new token, with which a script sends files. It ends the account's earlier token.

    Example: fleetrel user token coastal
    """
    from pipeline.service import users

    if made := users.new_token(service_of(context), name, revoke=revoke):
        say(made)
    tell("The token is ended." if revoke else "Keep it as you would a password. It is not shown again.")


def _password(variable: str | None) -> str | None:
    if variable is None:
        asked = sys.stdin is not None and sys.stdin.isatty()
        return (
            typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True) if asked else None
        )
    if not os.environ.get(variable):
        # It is not repeated, since it may be the password itself.
        raise InputError("--password-env names no environment variable that is set. Set it, and try again.")
    return os.environ[variable]
