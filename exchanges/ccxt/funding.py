"""Transfers, deposits and withdrawals: on the very network that was asked for, or not at all."""

import json
import re
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from functools import partial

from exchanges.ccxt.errand import Check
from exchanges.ccxt.paging import Pager
from exchanges.ccxt.quirks import Paging
from exchanges.ccxt.session import Session
from exchanges.ccxt.structures import Accepted, AddressRow, MovementRow, Network, Range
from exchanges.common.paging import newest_first
from exchanges.common.wire import plain
from exchanges.errors import NotFound, NotPermitted, NotSent, Unsupported
from exchanges.http.shapes import checked
from exchanges.model import SPOT, Address, Movement, WithdrawalReceipt, WithdrawalTerms
from exchanges.networks import is_known, network_name

_WOULD_ROUND = "ccxt would change the amount, so nothing was sent. Try fewer decimals."


class Funding:
    def __init__(self, session: Session) -> None:
        self._session = session

    async def transfer(self, coin: str, amount: Decimal, source: str, target: str) -> None:
        code, library = await self._code_to_send(coin), self._session.library
        if Decimal(library.currency_to_precision(code, plain(amount))) != amount:
            raise NotSent(_WOULD_ROUND)
        spot = self._session.quirks.spot_wallet(library.options)
        ends = (spot if wallet == SPOT else wallet for wallet in (source, target))
        checked(Accepted, await self._session.act("transfer", code, plain(amount), *ends))

    async def movements(self, method: str, coin: str, since: datetime | None) -> list[Movement]:
        quirks, start = self._session.quirks, since
        subject: str | None = await self._code_of(coin)
        if quirks.lists_all_coins:  # From midnight, so that the reads for several coins are the same call.
            subject, start = None, since and since.replace(hour=0, minute=0, second=0, microsecond=0)
        paging = Paging.BOTH_WAYS if quirks.paging is Paging.OFFSET else quirks.paging  # These lists take no offset.
        rows = await Pager(self._session, method, subject, paging, days_at_once=quirks.funding_days).history(start)
        records = (row.to_movement() for row in checked(list[MovementRow], rows))
        return newest_first((record for record in records if record.coin == coin), since)

    async def approved_addresses(self, coin: str) -> list[Address]:
        raise Unsupported("listing its saved withdrawal addresses")

    async def deposit_addresses(self, coin: str, network: str | None) -> list[Address]:
        code = await self._code_of(coin)
        networks = await self._networks(code)
        wanted = [one_network(coin, network, _our_names(networks))] if network else list(networks)
        found = []
        for name in wanted:
            if networks[name].deposit is False:
                continue
            asked: list[str] = []
            reply = await self._session.read("fetch_deposit_address", code, {"network": name}, check=asked.extend)
            row = checked(AddressRow, reply)
            # ccxt falls back to the coin's usual network where it cannot ask for this one.
            if row.network == name or (row.network is None and _mentions_network(asked, networks[name].id, code)):
                found.append(Address(coin=coin, network=network_name(name), address=row.address, memo=row.tag))
        return found

    async def withdrawal_terms(self, to: Address) -> WithdrawalTerms:
        networks = await self._networks(await self._code_of(to.coin))
        name = one_network(to.coin, to.network, _our_names(networks))
        offer = networks[name]
        if offer.withdraw is False:
            raise NotPermitted(f"Withdrawals of {to.coin} on {to.network} are closed. Try later.")
        limits = offer.limits.get("withdraw") or Range()
        step = offer.precision if self._session.library.is_tick_precision() else None
        return WithdrawalTerms(route=json.dumps([name, offer.id]), fee=offer.fee, minimum=limits.min, step=step)

    async def withdraw(self, to: Address, amount: Decimal, route: str) -> WithdrawalReceipt:
        code = await self._code_to_send(to.coin)
        name, network_id = json.loads(route)
        check = partial(_check_withdrawal, to, amount, network_id, code)
        return await self._send(code, amount, to, {"network": name}, check)

    async def _send(
        self, code: str, amount: Decimal, to: Address, params: dict[str, str], check: Check | None
    ) -> WithdrawalReceipt:
        params |= {"tag": to.memo} if to.memo else {}
        reply = await self._session.act("withdraw", code, plain(amount), to.address, params, check=check)
        return WithdrawalReceipt(id=checked(Accepted, reply).id)

    async def _code_of(self, coin: str) -> str:
        """ccxt's own spelling of a coin."""
        currencies = (await self._session.catalog()).library.currencies
        return coin if coin in currencies else next((code for code in currencies if code.upper() == coin), coin)

    async def _code_to_send(self, coin: str) -> str:
        await self._session.ready_to_act()
        code = await self._code_of(coin)
        if code not in self._session.library.currencies:
            raise NotFound(f"The exchange has no coin {coin}.")
        return code

    async def _networks(self, code: str) -> dict[str, Network]:
        library = self._session.library
        currencies = await self._session.read("fetch_currencies") if self._session.has("fetchCurrencies") else None
        if not (currency := (currencies or {}).get(code)):
            raise NotFound(f"ccxt cannot tell which networks {code} has on this exchange, so Teller will not guess.")
        library.currencies = {**library.currencies, code: currency}  # The shared list was read without a key.
        return checked(dict[str, Network], currency.get("networks") or {})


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


def _mentions_network(values: list[str], network_id: str, code: str) -> bool:
    named = [
        value
        for value in values
        if value.upper().rpartition(f"{code.upper()}-")[2] == network_id.upper() or value == network_id
    ]
    return len(named) > (network_id.upper() == code.upper())  # One of them is the coin itself.


def _check_withdrawal(to: Address, amount: Decimal, network_id: str, code: str, values: list[str]) -> None:
    """On some exchanges ccxt drops or replaces a network that it has no name for, and it rounds amounts."""
    if not any(to.address in value for value in values):
        return  # A read on the way there.
    if not _mentions_network(values, network_id, code):
        raise NotSent(f"ccxt would not name the network {to.network} to the exchange, so nothing was sent.")
    if to.memo and not any(value == to.memo or value.endswith(f":{to.memo}") for value in values):
        raise NotSent("ccxt would not pass the memo to the exchange, so nothing was sent.")
    if not any(re.fullmatch(r"[0-9]+(\.[0-9]+)?", value) and Decimal(value) == amount for value in values):
        raise NotSent(_WOULD_ROUND)
