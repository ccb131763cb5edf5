"""The `teller` command. Whoever holds the host and the master key is the root of trust, so it acts at once."""

import os
from importlib.metadata import version
from typing import Annotated

import typer

from bot.cli import accounts, addresses, audit, backup_and_key, controls, doctor, init, members, run
from bot.cli.failures import reported_plainly

app = typer.Typer(
    help="Teller: a team's crypto exchange accounts, run from Telegram.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # They would print local variables, and so secrets.
)
app.command()(init.init)
app.command()(run.run)
app.command()(run.demo)
app.command()(doctor.doctor)
app.command()(backup_and_key.backup)
app.command()(backup_and_key.restore)
app.command()(controls.unfreeze)
app.command()(controls.resolve)
app.command()(controls.repair)
app.add_typer(accounts.app, name="account")
app.add_typer(members.app, name="member")
app.add_typer(addresses.app, name="address")
app.add_typer(controls.app, name="policy")
app.add_typer(audit.app, name="audit")
app.add_typer(backup_and_key.key_app, name="key")


def _show_version(is_asked: bool) -> None:
    if is_asked:
        typer.echo(f"teller {version('tellerbot')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version, and exit.")] = False,
) -> None:
    pass


def main() -> None:
    os.umask(0o077)
    with reported_plainly():
        app(prog_name="teller")
