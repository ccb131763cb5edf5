"""Kraken. It withdraws only to an address that is saved there, by its name. The network and memo come with that."""

import re
from decimal import Decimal

from pydantic import BaseModel

from exchanges.ccxt import Row
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.errors import ErrorRules
from exchanges.ccxt.funding import one_network
from exchanges.ccxt.paging import ListCall, Page
from exchanges.ccxt.quirks import Quirks, RateLimits
from exchanges.ccxt.session import require
from exchanges.ccxt.structures import Accepted, AddressRow, Number
from exchanges.errors import NotFound, NotPermitted
from exchanges.http.shapes import checked
from exchanges.model import Address, WithdrawalReceipt, WithdrawalTerms
from exchanges.networks import network_name

_PAGE = 50


class _Fee(BaseModel):
    fee: Number | None = None


class _Method(BaseModel):
    method: str
    network: str | None = None
    minimum: Number | None = None
    fee: _Fee | Number | None = None

    @property
    def our_network(self) -> str:
        in_brackets = re.search(r"\((.+)\)", self.method)
        return network_name(self.network or (in_brackets[1] if in_brackets else self.method))


class _Saved(BaseModel):
    address: str
    method: str
    key: str
    verified: bool
    tag: str | None = None
    memo: str | None = None

    def to_address(self, coin: str, network: str) -> Address:
        return Address(coin=coin, network=network, address=self.address, memo=self.tag or self.memo, name=self.key)


def _by_offset(method: str, rows_in_reply: str) -> ListCall:
    """ccxt narrows a page to a pair after it has come, so the reply itself says how far the list has been read."""

    def next_page(page: Page) -> Row | None:
        count = len(page.reply["result"][rows_in_reply])
        return {"ofs": page.query.params.get("ofs", 0) + count} if count >= _PAGE else None

    return ListCall(method, next_page=next_page)


class Kraken(Ccxt):
    quirks = Quirks(
        rate_limits=RateLimits(burst_seconds=45, drains=True, by_key=True),
        poll_seconds=10,
        errors=ErrorRules(envelope="error"),
        checks_time=False,
        named_tickers=50,
        past_orders=[_by_offset("fetch_closed_orders", "closed")],
        fills=_by_offset("fetch_my_trades", "trades"),
        buys_by_size=True,
        finds_client_ids=True,
        any_coin=True,
    )

    async def read_order_by_client_id(self, symbol: str, client_id: str) -> Row:
        lists = ("fetch_open_orders", "fetch_closed_orders")
        return await self.find_in_lists(lists, symbol, {"clientOrderId": client_id}, clientOrderId=client_id)

    async def cancel_order(self, symbol: str, order_id: str) -> None:
        match reply := await self.session.act("cancel_order", order_id, symbol):
            case {"info": {"result": {"count": count}}} if count:  # It counts them, and names none.
                return
        checked(Accepted, reply)

    async def deposit_addresses(self, coin: str, network: str | None = None) -> list[Address]:
        code = await self.code_of(coin)
        rows = await self.session.read("fetch_deposit_methods", code)
        networks = {row.method: row.our_network for row in checked(list[_Method], rows)}
        names = {method: {name} for method, name in networks.items()}
        found = []
        for method in [one_network(coin, network, names)] if network else networks:
            row = checked(AddressRow, await self.session.read("fetch_deposit_address", code, {"method": method}))
            found.append(Address(coin=coin, network=networks[method], address=row.address, memo=row.tag))
        return found

    async def approved_addresses(self, coin: str) -> list[Address]:
        return [address for address, _ in await self._saved(coin)]

    async def withdrawal_terms(self, to: Address, *, internal: bool = False) -> WithdrawalTerms:
        require(not internal, "such a withdrawal")
        saved = await self._saved(to.coin)
        fitting = [(address, method) for address, method in saved if address == to and to.name in (None, address.name)]
        if not fitting:
            there = ", ".join(f"{one.name} on {one.network}" for one, _ in saved if one.address == to.address)
            raise NotPermitted(
                f"Kraken has no verified address {f'named {to.name} ' if to.name else ''}with this network and memo. "
                f"It has this address as: {there or 'nothing'}. Save it on Kraken's own site first."
            )
        address, method = fitting[0]
        fee = method.fee.fee if isinstance(method.fee, _Fee) else method.fee
        return WithdrawalTerms(route=address.name or "", fee=fee, fee_from_amount=True, minimum=method.minimum)

    async def send_withdrawal(self, code: str, to: Address, amount: Decimal, route: str) -> WithdrawalReceipt:
        """The address goes too, and Kraken refuses if the name has since been given to another."""
        return await self.call_withdraw(code, to, amount, {"key": route}, None)

    async def _saved(self, coin: str) -> list[tuple[Address, _Method]]:
        code, library = await self.code_of(coin), self.session.library
        if code not in library.currencies:
            raise NotFound(f"Kraken has no coin {coin}.")
        asset = {"asset": library.currencies[code]["id"]}
        methods = checked(list[_Method], (await self.session.read("privatePostWithdrawMethods", asset)).get("result"))
        saved = checked(list[_Saved], (await self.session.read("privatePostWithdrawAddresses", asset)).get("result"))
        return [
            (one.to_address(coin, method.our_network), method)
            for one in saved
            for method in methods
            if one.verified and one.method == method.method
        ]


ADAPTERS = {"kraken": Kraken}
