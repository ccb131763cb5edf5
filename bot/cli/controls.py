"""Policy, and the commands that the operator runs when chat has too few approvers: unfreeze, resolve and repair."""

from typing import Annotated

import typer

from bot.cli.common import changing, print_table, reading, warn
from bot.desk.accounts import accounts
from bot.desk.controls import freezes, policy, tampering
from bot.desk.guarded_changes import resolving
from bot.desk.requests import states
from storage.audit import CLI

app = typer.Typer(help="Set each account's approvals and limits.", no_args_is_help=True)


@app.command("set", context_settings={"ignore_unknown_options": True})  # So that "-5" gets the value's own error.
def set_(
    account: str, key: Annotated[str, typer.Argument(help=f"One of: {', '.join(policy.KEYS)}.")], value: str
) -> None:
    """Change one policy setting. Limits are in USDT, and `off` removes a limit."""
    with changing("policy set", account) as tx:
        found, named = accounts.named(tx, account), policy.key_named(key)
        old, new = named.current(found), named.normalise(value)
        policy.set_policy(tx, CLI, found, named, new)
        warning = policy.too_few_approvers(tx, found) if named.name in policy.ASK_FOR_APPROVALS else None
    typer.echo(f"{found.name}: {named.name} was {old}, and is now {new}.")
    warn(warning)


@app.command()
def show(account: Annotated[str | None, typer.Argument()] = None) -> None:
    """Show the policy of one account, or of all."""
    with reading() as tx:
        chosen = [accounts.named(tx, account)] if account else accounts.all_accounts(tx)
    rows = [(one.name, key.name, key.current(one), key.meaning) for one in chosen for key in policy.KEYS.values()]
    print_table(("ACCOUNT", "KEY", "VALUE", "MEANING"), rows, if_empty="No accounts yet.")
    for one in chosen:
        if advice := policy.advice(one):
            warn(f"{one.name}: {advice}")


def unfreeze(account: Annotated[str | None, typer.Argument(help="Default: every account.")] = None) -> None:
    """Lift a freeze."""
    with changing("unfreeze", account) as tx:
        chosen = [accounts.named(tx, account)] if account else accounts.all_accounts(tx)
        frozen = [one for one in chosen if one.frozen_at]
        freezes.unfreeze(tx, CLI, frozen)
    typer.echo(f"Unfrozen: {', '.join(one.name for one in frozen)}." if frozen else "Nothing was frozen.")


def resolve(
    request: Annotated[str, typer.Argument(help="Its id, which /pending shows.")],
    outcome: Annotated[str, typer.Argument(metavar="done|failed", help="What the exchange's own site shows.")],
) -> None:
    """Settle a request whose outcome is unknown."""
    with changing("resolution") as tx:
        settled = resolving.resolve(tx, CLI, request.strip(), resolving.parse_verdict(outcome))
    typer.echo(f"Settled as {settled.state}: {states.summary_of(settled).title}")


def repair() -> None:
    """Get going again after the database was edited outside Teller. `teller doctor` shows what this will act on."""
    with changing("repair") as tx:
        found = tampering.repair(tx)
        frozen = [account.name for account in accounts.all_accounts(tx) if account.frozen_at]
    typer.echo("\n".join(found) or "Nothing was edited, so nothing was changed.")
    if found:
        typer.echo("Edited roles, codes, addresses, links and approvals were deleted. Add back any that you need.")
    if found and frozen:
        typer.echo(f"Frozen: {', '.join(frozen)}. Whatever else was edited now counts as it stands.")
        typer.echo("Check `teller member list`, `address list` and `policy show`, and then run: teller unfreeze")
