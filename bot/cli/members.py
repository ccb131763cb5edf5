from typing import Annotated

import segno
import typer

from bot.cli.common import changing, print_table, reading, warn
from bot.desk.accounts import accounts
from bot.desk.controls import standing_stops
from bot.desk.requests import revocation
from bot.desk.team import access, membership, totp
from bot.desk.team.access import Role, parse_user_id
from storage.audit import CLI
from storage.tables import Authenticator, Person

app = typer.Typer(help="Manage the team's members and their roles.", no_args_is_help=True)

UserId = Annotated[str, typer.Argument(help="Their numeric Telegram id, which the bot tells anyone who writes to it.")]


@app.command()
def add(
    user_id: UserId,
    role: Annotated[str, typer.Argument(help="viewer, trader, treasurer or admin.")],
    account: Annotated[str | None, typer.Option(help="Give the role on this account alone.")] = None,
) -> None:
    """Give someone a role, or change it."""
    with changing("member grant", account) as tx:
        person, granted = parse_user_id(user_id), Role.named(role)
        scope = accounts.named(tx, account) if account else None
        membership.grant(tx, CLI, person, granted, scope)
        is_enrolled, team_role = totp.is_enrolled(tx, person), access.member(tx, person).roles.get(None)
    typer.echo(f"User {person} is now {granted} on {membership.scope(scope)}. They should send /start to the bot.")
    if team_role and team_role > granted:
        warn(f"They are {team_role} on all accounts, and the higher role counts.")
    if granted >= Role.TREASURER and not is_enrolled:
        warn(f"To withdraw or approve, they need one-time codes: teller member totp {person}")


@app.command()
def remove(user_id: UserId) -> None:
    """Take away all of someone's roles, and cancel their waiting requests."""
    with changing("member revoke") as tx:
        membership.revoke(tx, CLI, person := parse_user_id(user_id), None)
        stops = standing_stops.left_by(tx, person)
    typer.echo(f"User {user_id} is no longer a member.")
    warn("\n".join(standing_stops.warning(stops)))


@app.command("list")
def list_() -> None:
    """Show the members and their roles."""
    with reading() as tx:
        names = {account.id: account.name for account in accounts.all_accounts(tx)}
        rows = [
            (
                member.id,
                person.name if (person := tx.get(Person, member.id)) else "",
                f"{role} (owner)" if member.is_owner else role,
                names[account_id] if account_id else "all",
                "yes" if totp.is_enrolled(tx, member.id) else "no",
            )
            for member in access.members(tx)
            for account_id, role in member.roles.items()
        ]
    print_table(("USER ID", "NAME", "ROLE", "ACCOUNT", "CODES"), rows, if_empty="No members yet. Set TELLER_OWNERS.")


@app.command("totp")
def enrol(user_id: UserId) -> None:
    """Enrol someone for one-time codes, replacing any enrolment that they had."""
    with changing("member totp") as tx:
        person = parse_user_id(user_id)
        if tx.get(Authenticator, person):
            revocation.void_signatures(tx, person)
        key = totp.enrol(tx, CLI, person, totp.Stage.ACTIVE)
        is_member = bool(access.member(tx, person).roles)
    show_enrolment(key, person)
    if not is_member:
        warn(f"User {person} is not a member yet: teller member add {person} ROLE")


def show_enrolment(key: bytes, user_id: int) -> None:
    uri = totp.setup_uri(key, user_id)
    typer.echo(f"User {user_id} scans this with an authenticator app. Do not send it through Telegram.")
    try:
        segno.make(uri).terminal(compact=True)
    except UnicodeEncodeError:
        segno.make(uri).terminal()
    typer.echo(uri)
