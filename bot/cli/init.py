import os
import sys

import typer

from bot.cli.common import database
from bot.cli.members import show_enrolment
from bot.desk.accounts import accounts
from bot.desk.refusal import Refusal
from bot.desk.team import totp
from bot.settings import ENV_FILE, SettingsError, load_settings, validate, variable
from storage.audit import CLI
from storage.errors import WrongMasterKey
from storage.vault import new_master_key


def init() -> None:
    """Ask a few questions, write .env, and enrol the first owner for one-time codes."""
    if ENV_FILE.exists():
        raise Refusal(
            f"{ENV_FILE} already exists, and may hold the only copy of a master key. Move it away to start afresh."
        )
    values = {"master_key": os.environ.get(variable("master_key")) or new_master_key()}
    values["bot_token"] = _ask("bot_token", "Bot token from @BotFather", values, hidden=sys.stdin.isatty())
    values["owners"] = _ask("owners", "Owners' Telegram user ids, yours first", values)
    while (people := typer.prompt("How many people are on the team, you included", type=int, default=2)) < 1:
        typer.echo("Type a number that is 1 or more.", err=True)
    values["owners"] = ",".join(map(str, validate(values).owners))
    settings = load_settings(**values)
    try:
        with database(settings) as db:
            _write_env_file(values)
            with db.writing() as tx:
                accounts.declare_team_size(tx, people)
                key = totp.enrol(tx, CLI, settings.owners[0], totp.Stage.ACTIVE)
    except WrongMasterKey:
        raise Refusal(
            "A database sealed with another master key is already here. Restore its .env, or move the database away."
        ) from None
    typer.echo(
        f"Wrote {ENV_FILE}. Keep a copy of TELLER_MASTER_KEY somewhere safe: stored keys cannot be read without it.\n"
    )
    show_enrolment(key, settings.owners[0])
    typer.echo("\nNext:\n  teller account add main EXCHANGE")
    if people > 1:
        typer.echo("  teller member add USER_ID treasurer\n  teller member totp USER_ID")
    typer.echo("  teller run")


def _ask(name: str, question: str, values: dict[str, str], *, hidden: bool = False) -> str:
    while True:
        answer: str = typer.prompt(question, hide_input=hidden).strip()
        try:
            validate(values | {name: answer}).require(name)
        except SettingsError as error:
            typer.echo(str(error), err=True)
        else:
            return answer


def _write_env_file(values: dict[str, str]) -> None:
    with open(ENV_FILE, "x", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
        file.writelines(f"{variable(name)}={value}\n" for name, value in values.items())
        file.flush()
        os.fsync(file.fileno())
