"""Deposits and withdrawals through ccxt: on the very network that was asked for, or not at all."""

import asyncio
import json
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from functools import partial

from exchanges.base import Can
from exchanges.ccxt import Row
from exchanges.ccxt.call_tracker import Check, values_in
from exchanges.ccxt.paging import ListCall, as_whole_as, read_history, read_together
from exchanges.ccxt.session import require
from exchanges.ccxt.structures import Accepted, AddressRow, MovementRow, Network, Range
from exchanges.ccxt.wallets import WOULD_ROUND, Wallets
from exchanges.common.paging import newest_first
from exchanges.common.shapes import checked
from exchanges.common.wire import plain
from exchanges.errors import ExchangeError, NotFound, NotPermitted, NotSent
from exchanges.model import Address, Movement, WithdrawalReceipt, WithdrawalTerms
from exchanges.networks import is_known, network_name


class Funding(Wallets):
    async def deposits(self, coin: str, since: datetime | None = None) -> list[Movement]:
        return await self.read_movements(coin, since, withdrawals=False)

    async def withdrawals(self, coin: str, since: datetime | None = None) -> list[Movement]:
        return await self.read_movements(coin, since, withdrawals=True)

    async def all_deposits(self, since: datetime | None = None) -> list[Movement]:
        require(self.can(Can.ANY_COIN), "listing every coin's deposits at once")
        return await self.read_movements(None, since, withdrawals=False)

    async def all_withdrawals(self, since: datetime | None = None) -> list[Movement]:
        require(self.can(Can.ANY_COIN), "listing every coin's withdrawals at once")
        return await self.read_movements(None, since, withdrawals=True)

    async def deposit_addresses(self, coin: str, network: str | None = None) -> list[Address]:
        require(self.session.has("fetchDepositAddress"), "giving deposit addresses")
        code = await self.code_of(coin)
        networks = await self.read_networks(code)
        names = _our_names(networks)
        wanted = [one_network(coin, network, names)] if network else [one for one in names if len(names[one]) == 1]
        failures: list[ExchangeError] = []

        async def on(name: str) -> Address | None:
            try:
                row = await self.read_deposit_address(code, name, networks[name])
            except ExchangeError as error:  # Some exchanges fail for a network whose address has not been made yet.
                failures.append(error)
                return None
            [ours] = names[name]
            return Address(coin=coin, network=ours, address=row.address, memo=row.tag) if row else None

        found = await asyncio.gather(*(on(name) for name in wanted if networks[name].deposit is not False))
        if failures and not any(found):
            raise failures[0]
        return list(filter(None, found))

    async def withdrawal_terms(self, to: Address, *, internal: bool = False) -> WithdrawalTerms:
        require(self.can(Can.WITHDRAW) and not internal, "such a withdrawal")
        networks = await self.read_networks(await self.code_of(to.coin))
        name = one_network(to.coin, to.network, _our_names(networks))
        offer = networks[name]
        if offer.withdraw is False:
            raise NotPermitted(f"Withdrawals of {to.coin} on {to.network} are closed. Try later.")
        terms = WithdrawalTerms(
            route=json.dumps([name, offer.id]),
            fee=offer.fee,
            fee_from_amount=self.quirks.fee_from_amount,
            minimum=(offer.limits.get("withdraw") or Range()).min,
            step=offer.precision if self.session.library.is_tick_precision() else None,
        )
        return self.amend_terms(terms, offer)

    async def withdraw(self, to: Address, amount: Decimal, route: str, *, internal: bool = False) -> WithdrawalReceipt:
        require(self.can(Can.WITHDRAW) and not internal, "such a withdrawal")
        return await self.send_withdrawal(await self.code_to_send(to.coin), to, amount, route)

    # Methods that a subclass may override. Coins and networks have ccxt's names, and rows are in its unified form.

    async def read_movements(self, coin: str | None, since: datetime | None, *, withdrawals: bool) -> list[Movement]:
        require(self.can(Can.FUNDING_RECORDS), "listing deposits and withdrawals")
        code = None if coin is None or self.quirks.any_coin else await self.known_code_of(coin)
        calls: Sequence[ListCall] = self.quirks.withdrawals if withdrawals else self.quirks.deposits
        rows = await read_together([read_history(self.session, call, code, since) for call in calls])
        amended = filter(None, (self.amend_movement(row, is_withdrawal=withdrawals) for row in rows))
        records = (checked(MovementRow, row).to_movement() for row in amended)
        return as_whole_as(rows, newest_first((one for one in records if coin in (None, one.coin)), since))

    def amend_movement(self, row: Row, *, is_withdrawal: bool) -> Row | None:
        """`None` drops a row that does not belong in this list."""
        return row

    def amend_terms(self, terms: WithdrawalTerms, offer: Network) -> WithdrawalTerms:
        return terms

    async def read_networks(self, code: str) -> dict[str, Network]:
        """Read afresh each time, since fees change and networks close."""
        if not (currency := await self.read_coin(code)):
            raise NotFound(f"ccxt cannot tell which networks {code} has on this exchange, so Teller will not guess.")
        return checked(dict[str, Network], currency.get("networks") or {})

    async def read_deposit_address(self, code: str, name: str, offer: Network) -> AddressRow | None:
        requests: list[object] = []
        reply = await self.session.read("fetch_deposit_address", code, {"network": name}, check=requests.append)
        asked = list(values_in(requests))
        row = checked(AddressRow, reply) if reply else None
        # ccxt falls back to the coin's usual network where it cannot ask for this one.
        is_right = row and (row.network == name or (row.network is None and mentions_network(asked, offer.id, code)))
        return row if is_right else None

    async def send_withdrawal(self, code: str, to: Address, amount: Decimal, route: str) -> WithdrawalReceipt:
        name, network_id = json.loads(route)
        check = partial(check_withdrawal, to, amount, network_id, code)
        return await self.call_withdraw(code, to, amount, {"network": name}, check)

    async def call_withdraw(
        self, code: str, to: Address, amount: Decimal, params: Mapping[str, object], check: Check | None
    ) -> WithdrawalReceipt:
        params = {**self.quirks.withdrawal_params, **params, **({"tag": to.memo} if to.memo else {})}
        reply = await self.session.act("withdraw", code, plain(amount), to.address, params, check=check)
        return WithdrawalReceipt(id=checked(Accepted, reply).id)


def one_network(coin: str, wanted: str, names: Mapping[str, set[str]]) -> str:
    """`names` has our names for each of the exchange's networks. One that has two fits neither."""
    fitting = [key for key in names if names[key] == {network_name(wanted)}]
    if len(fitting) != 1:
        offered = ", ".join(sorted({name for each in names.values() for name in each})) or "none"
        raise NotFound(f"Teller cannot tell for certain which network for {coin} is {wanted}. It has: {offered}.")
    return fitting[0]


def _our_names(networks: Mapping[str, Network]) -> dict[str, set[str]]:
    def ours(code: str, offer: Network) -> set[str]:
        return {network_name(name) for name in (code, offer.id) if is_known(name)} or {network_name(code)}

    return {code: ours(code, offer) for code, offer in networks.items()}


def mentions_network(values: list[str], network_id: str, code: str) -> bool:
    named = [
        value
        for value in values
        if value.upper().rpartition(f"{code.upper()}-")[2] == network_id.upper() or value == network_id
    ]
    return len(named) > (network_id.upper() == code.upper())  # One of them is the coin itself.


def check_withdrawal(to: Address, amount: Decimal, network_id: str, code: str, params: object) -> None:
    """On some exchanges ccxt drops or replaces a network that it has no name for, and it rounds amounts."""
    values = list(values_in(params))
    if not any(to.address in value for value in values):
        return  # A preliminary read, not the withdrawal itself.
    if not mentions_network(values, network_id, code):
        raise NotSent(f"ccxt would not name the network {to.network} to the exchange, so nothing was sent.")
    if to.memo and not any(value == to.memo or value.endswith(f":{to.memo}") for value in values):
        raise NotSent("ccxt would not pass the memo to the exchange, so nothing was sent.")
    if not any(re.fullmatch(r"[0-9]+(\.[0-9]+)?", value) and Decimal(value) == amount for value in values):
        raise NotSent(WOULD_ROUND)
