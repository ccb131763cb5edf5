"""The address book: the only places that a withdrawal can go."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Self

from pydantic import BaseModel, ConfigDict

from bot.desk.accounts.accounts import valid_name
from bot.desk.funds.address_checksums import check_address, check_memo
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.text.message import Text, text
from bot.desk.text.numbers import ascii_digits
from exchanges.model import Address
from exchanges.networks import network_name, network_title, uses_memo
from storage.tables import Account, SavedAddress
from storage.transaction import Tx


class Destination(BaseModel):
    model_config = ConfigDict(frozen=True, from_attributes=True)

    label: str
    coin: str
    network: str
    address: str
    memo: str | None = None
    no_memo: bool = False
    name: str | None = None

    @classmethod
    def checked(
        cls,
        label: str,
        coin: str,
        network: str,
        address: str,
        memo: str | None,
        no_memo: bool,
        saved_as: str | None = None,
    ) -> Self:
        """From what a person typed. Raises `Refusal` for anything that could lose the funds."""
        name = network_name(ascii_digits(network))
        for what, typed in (("address", address), ("memo", memo or "")):
            if ascii_digits(typed) != typed:
                raise Refusal(
                    f"That {what} has digits or signs from another script, and Teller will not convert them. "
                    "Paste it as the recipient gave it, with the digits 0 to 9."
                )
        check_address(name, address)
        if memo is not None and no_memo:
            raise Refusal("Give a memo or say that there is none, not both.")
        if memo is not None:
            check_memo(name, memo)
        elif uses_memo(name) and not no_memo:
            raise Refusal(
                f"Funds sent on {network_title(name)} without the right memo can be lost. Give the memo, or say that "
                "this address has none: `memo TEXT` or `no memo` in chat, --memo or --no-memo on the command line."
            )
        label = valid_name(ascii_digits(label), "A label")
        return cls(
            label=label, coin=parse_coin(coin), network=name, address=address, memo=memo, no_memo=no_memo, name=saved_as
        )

    @property
    def warning(self) -> str | None:
        return check_address(self.network, self.address)

    def for_exchange(self) -> Address:
        network = network_name(self.network)  # It may have been saved before Teller knew that name.
        return Address(coin=self.coin, network=network, address=self.address, memo=self.memo, name=self.name)

    def described(self, title: str) -> Text:
        return text(
            title,
            f"To {self.label}: {self.address}",
            f"Network: {network_title(self.network)}",
            f"Memo: {self.memo or 'none'}",
            self.name and f"Saved at the exchange as: {self.name}",
            exact=(self.address,),
        )


def parse_coin(typed: str) -> str:
    letters = "".join(char for char in typed if not unicodedata.category(char).startswith("M"))  # Such as Thai vowels.
    if not re.fullmatch(r"[\w.$-]{1,20}", letters) or len(typed) > 40:
        raise Refusal(f"{typed} is not a coin. Use its ticker, such as USDT or BTC.")
    return ascii_digits(typed).upper()


def saved(tx: Tx, account_id: str) -> Sequence[SavedAddress]:
    return tx.all(SavedAddress, SavedAddress.account_id == account_id, order_by=SavedAddress.label)


def saved_on(tx: Tx, accounts: Iterable[Account]) -> dict[str, Sequence[SavedAddress]]:
    return {account.id: saved(tx, account.id) for account in accounts}


def labelled(tx: Tx, account: Account, label: str) -> SavedAddress:
    entry = tx.get(SavedAddress, account.id, label.lower())
    if entry is None:
        suggestion = did_you_mean(label, (entry.label for entry in saved(tx, account.id)))
        raise Refusal(f"{account.name} has no saved address {label}.{suggestion}")
    return entry


def refuse_taken_label(tx: Tx, account: Account, label: str) -> None:
    if tx.get(SavedAddress, account.id, label):
        raise Refusal(f"{account.name} already has an address {label}. Remove it first, or choose another label.")


def add(
    tx: Tx, actor: int | str, account: Account, to: Destination, usable_at: datetime, signed_by: list[int] | None = None
) -> None:
    refuse_taken_label(tx, account, to.label)
    tx.add(SavedAddress(account_id=account.id, usable_at=usable_at, signed_by=signed_by, **to.model_dump()))
    tx.audit(actor, "address add", account.name, "done", to.described(to.coin).one_line())


def remove(tx: Tx, actor: int | str, account: Account, label: str) -> None:
    entry = labelled(tx, account, label)
    tx.audit(actor, "address remove", account.name, "done", f"{entry.label}: {entry.address}")
    tx.delete(entry)
