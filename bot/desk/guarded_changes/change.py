from abc import abstractmethod

from bot.desk.requests.plan import Plan
from bot.desk.team.access import Role
from bot.desk.text.message import Text
from storage.tables import Account, Request
from storage.transaction import Tx


class Change(Plan):
    """A plan that changes Teller itself. It is applied in the transaction that gives it its last approval."""

    role = Role.ADMIN
    needs_code = True

    @abstractmethod
    def apply(self, tx: Tx, request: Request) -> Text:
        """Returns what its author is told."""

    @abstractmethod
    def as_cli(self, request: Request) -> str:
        """The command with which the operator can do the same."""

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        """Raises `Refusal` if what it would change is no longer as the preview showed it."""

    def without_approvers(self, request: Request) -> str:
        return f"Or the operator runs: {self.as_cli(request)}"


def scope_of(tx: Tx, request: Request) -> Account | None:
    """`None` for a team-wide request."""
    return tx.session.get_one(Account, request.account_id) if request.account_id else None
