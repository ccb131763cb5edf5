from abc import abstractmethod
from collections.abc import Sequence

from bot.desk.accounts import accounts
from bot.desk.controls.policy import policy_of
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

    def touches(self, tx: Tx, request: Request) -> Sequence[Account]:
        return [account for account in accounts.all_accounts(tx) if request.account_id in (None, account.id)]

    def approvals_needed(self, tx: Tx, request: Request) -> int:
        return max((policy_of(account).approvals for account in self.touches(tx, request)), default=1)

    def without_approvers(self, request: Request) -> str:
        return f"Or the operator runs: {self.as_cli(request)}"


def scope_of(tx: Tx, request: Request) -> Account | None:
    """`None` for a team-wide request."""
    return tx.session.get_one(Account, request.account_id) if request.account_id else None
