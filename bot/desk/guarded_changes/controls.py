"""Adding an address, loosening policy, and unfreezing."""

import shlex
from collections.abc import Sequence
from datetime import datetime

from bot.desk.accounts import accounts
from bot.desk.controls import freezes
from bot.desk.controls.policy import KEYS, Key, policy_of, set_policy
from bot.desk.funds import addresses
from bot.desk.guarded_changes.change import Change
from bot.desk.refusal import Refusal
from bot.desk.requests import approvers
from bot.desk.requests.plan import Draft, account_of
from bot.desk.team import access, notices
from bot.desk.text.message import Text, listed, show_time, text
from bot.desk.text.numbers import show_duration
from storage.tables import Account, Request
from storage.transaction import Tx


class AddAddress(Change):
    kind = "address request"
    role = access.Role.TREASURER

    to: addresses.Destination

    @classmethod
    def draft(cls, account: Account, to: addresses.Destination) -> Draft:
        delay = policy_of(account).address_delay
        summary = to.described(f"Save a {to.coin} address on {account.name}").plus(
            f"Usable {show_duration(delay)} after it is approved." if delay else "Usable as soon as it is approved.",
            to.warning,
        )
        return Draft(cls(to=to), summary, account)

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        addresses.refuse_taken_label(tx, account_of(tx, request), self.to.label)

    def apply(self, tx: Tx, request: Request) -> Text:
        account = account_of(tx, request)
        usable_at = tx.now + policy_of(account).address_delay
        signers = [request.author_id, *approvers.approved_by(tx, request)]
        addresses.add(tx, request.author_id, account, self.to, usable_at, signers)
        usable = f"Usable from {show_time(usable_at)}." if usable_at > tx.now else "Usable now."
        warning = self.to.described(f"New {self.to.coin} address on {account.name}").plus(
            f"Added by {access.name_of(tx, request.author_id)}", usable, "If you do not trust it, remove it."
        )
        removal = {"Remove it": f"/address remove {self.to.label} on {account.name}"}
        for place in notices.admin_places(tx, account.id):
            notices.post(tx, place, notices.Say(text=warning, buttons=removal), account.id)
        return text(f"Saved {self.to.label} on {account.name}", usable)

    def as_cli(self, request: Request) -> str:
        to = self.to
        memo = ["--memo", to.memo] if to.memo else ["--no-memo"] if to.no_memo else []
        return "teller address add " + shlex.join(
            [request.account_name or "", to.label, to.coin, to.network, to.address, *memo]
        )


class LoosenPolicy(Change):
    kind = "policy request"

    key: str
    old: str
    new: str

    @classmethod
    def draft(cls, account: Account, key: Key, value: str) -> Draft:
        old = key.current(account)
        summary = text(f"Loosen {key.name} on {account.name}", f"From {old} to {value}", f"{key.meaning}.")
        return Draft(cls(key=key.name, old=old, new=value), summary, account)

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        if (now := KEYS[self.key].current(account_of(tx, request))) != self.old:
            raise Refusal(f"{self.key} has since changed from {self.old} to {now}. Ask again.")

    def apply(self, tx: Tx, request: Request) -> Text:
        set_policy(tx, request.author_id, account_of(tx, request), KEYS[self.key], self.new)
        return text(f"{self.key} on {request.account_name} is now {self.new}", f"It was {self.old}.")

    def as_cli(self, request: Request) -> str:
        return f"teller policy set {request.account_name} {self.key} {self.new}"


class Unfreeze(Change):
    kind = "unfreeze request"

    freezes: dict[str, datetime | None]  # By account id. It lifts these freezes, and no later one.

    @classmethod
    def draft(cls, frozen: Sequence[Account]) -> Draft:
        names = listed([account.name for account in frozen])
        summary = text(f"Unfreeze {names}", "From frozen to open for orders, transfers and withdrawals")
        plan = cls(freezes={account.id: account.frozen_at for account in frozen})
        return Draft(plan, summary, frozen[0] if len(frozen) == 1 else None)

    @property
    def stops_when_frozen(self) -> bool:
        return False

    def touches(self, account: Account) -> bool:
        return account.id in self.freezes

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        for account in filter(self.touches, accounts.all_accounts(tx)):
            if account.frozen_at != self.freezes[account.id]:
                raise Refusal(f"{account.name} has since been {'frozen again' if account.frozen_at else 'unfrozen'}.")

    def apply(self, tx: Tx, request: Request) -> Text:
        thawed = list(filter(self.touches, accounts.all_accounts(tx)))
        freezes.unfreeze(tx, request.author_id, thawed)
        return text(
            f"Unfrozen: {listed([account.name for account in thawed])}", "What was stopped must be asked again."
        )

    def as_cli(self, request: Request) -> str:
        return f"teller unfreeze {request.account_name or ''}".strip()
