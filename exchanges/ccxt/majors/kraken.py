"""Kraken. It withdraws only to an address that is saved there, by its name. The network and memo come with that."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from pydantic import AliasChoices, BaseModel, Field

from exchanges.ccxt import Library, Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.funding import one_network
from exchanges.ccxt.paging import ListCall, Page, Query, Reader, by_cursor
from exchanges.ccxt.quirks import Quirks, RateLimits, StopLimit
from exchanges.ccxt.session import require
from exchanges.ccxt.structures import Accepted, Number, OrderRow
from exchanges.common.shapes import Maybe, Memo, Text, Time, checked, is_id
from exchanges.errors import InvalidRequest, NotFound, NotPermitted
from exchanges.model import ZERO, Address, Balance, KeyInfo, Market, NewOrder, Order, WithdrawalReceipt, WithdrawalTerms
from exchanges.networks import is_known, network_name

T = TypeVar("T")

_PAGE = 50
_FORM = re.compile(r"(?P<coin>.+)\.(?P<kind>[BFMPS]|HOLD)|ETH2")  # ETH2 is staked ether.
_ODD_METHODS = {"Ether": "ERC20", "Ether (Hex)": "ERC20", "Ether Classic (Hex)": "ETC"}
_LIMIT_ORDERS_ONLY = ("limit_only", "post_only")  # ccxt takes such a pair for closed.
_REFUSALS = ("EAPI", "EAuth", "EAccount", "EBM", "EFunding", "EOrder", "EQuery", "ETrade", "EGeneral:Invalid arguments")


class _Fee(BaseModel):
    fee: Number | None = None


class _Method(BaseModel):
    method: str
    network: str | None = None
    minimum: Number | None = None
    fee: _Fee | Number | None = None

    @property
    def our_network(self) -> str:
        """Without a network, there is only a name such as "Tether USD (TRC20)" or "ETH - Optimism (Unified)"."""
        if name := self.network or _ODD_METHODS.get(self.method):
            return network_name(name)
        name = self.method.removesuffix(" (Unified)")
        last_part = re.split(r" - |\(", name)[-1].removesuffix(")")
        return network_name(last_part if is_known(last_part) else name)


class _Place(BaseModel):
    address: Text
    tag: Memo = None
    memo: Memo = None  # ccxt drops this one.

    def to_address(self, coin: str, network: str, name: str | None = None) -> Address:
        return Address(coin=coin, network=network, address=self.address, memo=self.tag or self.memo, name=name)


class _Saved(_Place):
    method: str
    key: str
    verified: bool


class _Key(BaseModel):
    """Kraken's documents spell these both ways."""

    permissions: list[str]
    addresses: list[Text] | None = Field(None, validation_alias=AliasChoices("ipAllowlist", "ip_allowlist"))
    valid_until: Maybe[Time] = Field(None, validation_alias=AliasChoices("validUntil", "valid_until"))  # Or "0".


def _error_in(reply: Any) -> errors.Reported | None:
    match reply:
        case {"error": [str(error), *_]} if error.startswith("E"):  # As in "EGeneral:Invalid arguments:volume".
            return errors.Reported(":".join(error.split(":")[:2]), error.partition(":")[2])
    return None


def _slow_to_the_counter(library: Library) -> None:
    """A key's counter holds 15 and falls by 0.33 a second. ccxt's third is a little faster, which adds up."""
    library.rateLimit = 1023


def _with_restrictions(market: Market, row: Row) -> Market:
    pair = row["info"]
    if pair.get("status") in _LIMIT_ORDERS_ONLY:
        market = replace(market, active=True, takes_market_orders=False, takes_stop_orders=False)
        row["active"] = True  # type: ignore[index]  # Or ccxt would not ask for its price.
    return replace(market, price_step=max(market.price_step, checked(Decimal, pair.get("tick_size") or 0)))


def _stop_fields(order: NewOrder) -> Row:
    return {"ordertype": "stop-loss-limit", "type": order.side, "price": order.trigger_price, "price2": order.price}


async def _movements(kind: str, method: str, session: Reader, query: Query) -> Page:
    """ccxt cannot read a list of deposits that is in pages, and without pages only the latest come."""
    reply = await session.read(method, {"start": (query.start or 0) // 1000, "cursor": "true", **query.params})
    rows = reply.get("result")
    if isinstance(rows, dict):
        rows = rows.get(f"{kind}s", rows.get(kind))
    return Page(session.library.parse_transactions_by_type(kind, checked(list[dict[str, Any]], rows)), reply, query)


def _movement_list(kind: str, method: str) -> list[ListCall]:
    next_page = by_cursor("cursor", lambda reply: isinstance(rows := reply["result"], dict) and rows.get("next_cursor"))
    return [ListCall(partial(_movements, kind, method), next_page=next_page)]


def _by_offset(method: str, rows_in_reply: str) -> ListCall:
    """ccxt narrows a page to a pair after it has come, so the reply itself says how far the list has been read."""

    def next_page(page: Page) -> Row | None:
        count = len(page.reply["result"][rows_in_reply])
        return {"ofs": page.query.params.get("ofs", 0) + count} if count >= _PAGE else None

    return ListCall(method, next_page=next_page)


class Kraken(Ccxt):
    quirks = Quirks(
        mend=_slow_to_the_counter,
        rate_limits=RateLimits(
            burst_seconds=46,
            drains=True,
            by_key=True,
            cost=lambda path, params: 6 if path == "ClosedOrders" else None,  # A list of history may count twice.
        ),
        poll_seconds=10,
        errors=errors.ErrorRules(
            envelope="error",
            find=_error_in,
            meanings={
                **{f"EService:Market in {mode} mode": errors.NOT_NOW for mode in (*_LIMIT_ORDERS_ONLY, "reduce_only")},
                "EAPI:Invalid signature": errors.BAD_KEY,
                "EFunding:Failed": errors.UNCLEAR,
                "EFunding:Insufficient funds": errors.NO_FUNDS,
                "EFunding:Invalid amount": errors.REFUSED,  # The amount may also be too small.
                "EFunding:Unknown withdraw key": errors.NOT_ALLOW_LISTED,
                "EOrder:Unknown order": errors.NO_ORDER,
                "EQuery:Unknown asset pair": errors.NO_MARKET,
            },
            is_refusal=lambda status, code: code.startswith(_REFUSALS),
        ),
        checks_time=False,
        amend_market=_with_restrictions,
        named_tickers=50,
        past_orders=[_by_offset("fetch_closed_orders", "closed")],
        fills=_by_offset("fetch_my_trades", "trades"),
        buys_by_size=True,
        finds_client_ids=True,
        stop_limit=StopLimit("stopLossPrice", _stop_fields),
        amends=True,
        any_coin=True,
        deposits=_movement_list("deposit", "privatePostDepositStatus"),
        withdrawals=_movement_list("withdrawal", "privatePostWithdrawStatus"),
    )
    caveats = (
        "Kraken sends only to addresses that are saved and verified on its own site.",
        "Teller does not read Kraken's margin positions, or Kraken Futures, which has keys of its own.",
    )

    async def key_info(self) -> KeyInfo:
        key = checked(_Key, (await self.session.read("privatePostGetApiKeyInfo")).get("result"))
        return KeyInfo(
            can_trade="modify-trades" in key.permissions,
            can_withdraw="withdraw-funds" in key.permissions,
            is_ip_bound=None if key.addresses is None else bool(key.addresses),
            ip_addresses=tuple(key.addresses or ()),
            expires=key.valid_until is not None,
            expires_at=key.valid_until,
        )

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        return [self._as_its_coin(balance) for balance in await super().read_wallet(wallet)]

    async def orders(self, market: Market | None, order_ids: Sequence[str]) -> list[Order]:
        """A call for each would hold up the polls for minutes. One id that Kraken does not know spoils the call."""
        wanted = list(dict.fromkeys(filter(is_id, order_ids)))
        if len(wanted) > 1:
            with suppress(NotFound, InvalidRequest):
                rows: dict[str, Row] = {}
                for start in range(0, len(wanted), _PAGE):
                    reply = await self.session.read(
                        "privatePostQueryOrders", {"txid": ",".join(wanted[start:][:_PAGE])}
                    )
                    rows |= checked(dict[str, dict[str, Any]], reply.get("result"))
                parsed = (self.session.library.parse_order({**rows[id_], "id": id_}) for id_ in wanted if id_ in rows)
                return [checked(OrderRow, self.amend_order(row)).to_order() for row in parsed]
        return await super().orders(market, order_ids)

    async def amend(self, market: Market, order_id: str, *, price: Decimal, size: Decimal, client_id: str) -> str:
        await self.session.ready_to_act()
        terms = self._unrounded("amount", market, size), self._unrounded("price", market, price)
        checked(Accepted, await self.session.act("edit_order", order_id, market.id, "limit", None, *terms))
        return order_id  # The id in the reply is the amendment's.

    def amend_order(self, row: Row) -> Row:
        order = row["info"]
        kind = str((order.get("descr") or {}).get("ordertype"))
        amended = {**row, "clientOrderId": order.get("cl_ord_id"), "cost": order.get("cost", row["cost"])}
        if "viqc" in (order.get("oflags") or ""):  # Its volume is the total that it was to spend.
            amended["amount"] = row["filled"]
        if row["fee"]:  # It is stated in the quote coin, whichever coin it was taken in.
            amended |= {"fee": {**row["fee"], "currency": row["symbol"].partition("/")[2] or None}, "fees": None}
        if kind.startswith("trailing-stop"):  # Its own prices are distances from the market.
            amended |= {"triggerPrice": order.get("stopprice"), "price": order.get("limitprice")}
        elif trigger := row["stopLossPrice"] or row["takeProfitPrice"]:
            amended["triggerPrice"] = trigger
        return amended | {"isTriggerOrder": kind.startswith(("stop-loss", "take-profit", "trailing-stop"))}

    def amend_movement(self, row: Row, *, is_withdrawal: bool) -> Row:
        """ccxt gives some networks the name of another, and calls a cancelled withdrawal failed."""
        record = row["info"]
        network = _Method(method=str(record.get("method") or ""), network=record.get("network")).our_network
        status = "canceled" if record.get("status-prop") == "canceled" else row["status"]
        return {**row, "network": network, "status": status}

    async def read_order_by_client_id(self, symbol: str, client_id: str) -> Row:
        lists = ("fetch_open_orders", "fetch_closed_orders")
        return await self.find_in_lists(lists, symbol, {"clientOrderId": client_id}, clientOrderId=client_id)

    async def cancel_order(self, symbol: str, order_id: str) -> None:
        match reply := await self.session.act("cancel_order", order_id, symbol):
            case {"info": {"result": {"count": count}}} if count:  # It counts them, and names none.
                return
        checked(Accepted, reply)

    async def deposit_addresses(self, coin: str, network: str | None = None) -> list[Address]:
        code = await self.known_code_of(coin)
        rows = await self.session.read("fetch_deposit_methods", code)
        networks = {row.method: row.our_network for row in checked(list[_Method], rows)}
        names = {method: {name} for method, name in networks.items()}
        found: list[Address] = []
        refusal = None
        for method in [one_network(coin, network, names)] if network else networks:
            try:
                places = await self._list(_Place, "privatePostDepositAddresses", code, method=method)
            except (InvalidRequest, NotFound) as error:  # Lightning, for one, gives an address only for an amount.
                refusal = error
            else:
                found += [place.to_address(coin, networks[method]) for place in places[:1]]
        if refusal and not found:
            raise refusal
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
        code = await self.known_code_of(coin)
        methods = await self._list(_Method, "privatePostWithdrawMethods", code)
        saved = await self._list(_Saved, "privatePostWithdrawAddresses", code)
        return [
            (one.to_address(coin, method.our_network, one.key), method)
            for one in saved
            for method in methods
            if one.verified and one.method == method.method
        ]

    async def _list(self, shape: type[T], call: str, code: str, **params: str) -> list[T]:
        reply = await self.session.read(call, {"asset": self.session.library.currencies[code]["id"], **params})
        return [checked(shape, row) for row in checked(list[Any], reply.get("result"))]

    def _as_its_coin(self, balance: Balance) -> Balance:
        """Kraken spends XBT.F as it does XBT. The other forms are locked, some for days that they name: DOT28.S."""
        if not (form := _FORM.fullmatch(balance.coin)):
            return balance
        coin = "ETH" if form["coin"] in (None, "ETH2") else form["coin"]
        if coin not in self.session.library.currencies:
            coin = coin.rstrip("0123456789")
        if form["kind"] == "F":
            return replace(balance, coin=coin)
        return replace(balance, free=ZERO, held=balance.total, form_of=coin)


ADAPTERS = {"kraken": Kraken}
