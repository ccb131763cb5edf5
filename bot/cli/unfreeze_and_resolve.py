"""The operator's ways out, for when chat has too few approvers."""

from typing import Annotated

import typer

from bot.cli.common import changing
from bot.desk.accounts import accounts
from bot.desk.changes import resolving
from bot.desk.controls import freezes
from bot.desk.requests import states
from storage.audit import CLI


def unfreeze(account: Annotated[str | None, typer.Argument(help="All of them, if left out.")] = None) -> None:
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
