"""HTX, which was called Huobi."""

import asyncio
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field

from exchanges.ccxt import Library, Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.errors import ErrorRules, Reported
from exchanges.ccxt.paging import CUT_SHORT, Fetch, ListCall, Page, Query, Reader, by_cursor, read_history
from exchanges.ccxt.quirks import Quirks, RateLimits, Read, StopLimit
from exchanges.ccxt.structures import AddressRow, Network
from exchanges.common import paging
from exchanges.common.error_codes import NO_ORDER
from exchanges.common.shapes import Amount, Id, Maybe, Memo, Number, Shape, Step, Text, checked, unexpected_form
from exchanges.common.wire import plain
from exchanges.errors import ExchangeError, NotFound, OutcomeUnknown, Refused
from exchanges.model import (
    EARN,
    FUTURES,
    MARGIN,
    SPOT,
    Address,
    Balance,
    KeyInfo,
    Market,
    NewOrder,
    Side,
    WithdrawalReceipt,
    WithdrawalTerms,
    why_partial,
)

_SMALL_PAGE, _PAGE = 100, 500
_CLIENT_IDS_KEPT = timedelta(days=7)
_NO_FUTURES_ACCOUNT = ("1010", "1220")
_MAY_HAVE_ACTED = ("base-system-error", "order-update-error", "invalid-client-order-id", "dw-account-transfer-error")
_REFUSALS = ("order-", "dw-", "base-", "account-", "invalid-", "validation-", "operation-", "forbidden-", "market-")
_STALE_TIME = "stale-time"  # Teller's own code. HTX reports this as a wrong signature.


def _error_in(reply: Any) -> Reported | None:
    match reply:
        case {"status": "error", "err-msg": str(message)} if "submission time" in message:
            return Reported(_STALE_TIME, message)
        case {"status": "error", "err-code": code} | {"status": "error", "err_code": code}:
            return Reported(str(code), str(reply.get("err-msg") or reply.get("err_msg") or ""))
        case {"code": code} if str(code) != "200":  # ccxt reads most of these as an empty list.
            return Reported(str(code), str(reply.get("message") or ""))
    return None


def _data_in(reply: object) -> object:
    return reply.get("data") if isinstance(reply, dict) else None


async def _find_spot_account(read: Read, library: Library) -> None:
    """ccxt keeps the first list of accounts that it gets, and makes do with any account if none is spot."""
    accounts = await read("fetch_accounts")
    if not any(account["type"] == SPOT for account in accounts):
        raise unexpected_form()
    library.accounts = accounts


def _amend_market(market: Market, row: Row) -> Market:
    """ccxt has found that HTX holds a market buy's total to the step of the size."""
    return replace(market, total_step=max(market.total_step, market.size_step))


class _Listed(Shape):
    id: Id
    created_at: Maybe[int] = Field(None, alias="created-at")


def _older(page: Page) -> Row | None:
    """ccxt drops the rows from before the start, so the reply itself is counted."""
    rows = checked(list[_Listed], _data_in(page.reply))
    if len(rows) < (page.query.size or 0) or 0 < (rows[-1].created_at or 0) < (page.query.start or 0):
        return None
    return {"from": rows[-1].id, "direct": "next"}


def _without_margin(method: str) -> Fetch:
    """These lists have the margin accounts' orders and fills too."""

    async def fetch(session: Reader, query: Query) -> Page:
        params = {**query.params, "until": query.end} if query.end else dict(query.params)
        rows, reply = await session.read_with_reply(method, query.subject, query.start, query.size, params)
        return Page([row for row in rows if MARGIN not in (row["info"].get("source") or "")], reply, query)

    return fetch


class _ConditionalOrder(Shape):
    client_order_id: Text  # It has no other id until it triggers.
    symbol: Text
    order_side: Text
    order_type: Text
    order_status: Text
    order_price: Maybe[Amount] = None
    order_size: Maybe[Amount] = None
    stop_price: Maybe[Amount] = None
    order_orig_time: int

    def to_row(self, library: Library) -> Row:
        return {
            "id": self.client_order_id,
            "symbol": library.safe_symbol(self.symbol),
            "side": self.order_side,
            "type": self.order_type,
            "status": self.order_status,
            "price": self.order_price,
            "amount": self.order_size,
            "triggerPrice": self.stop_price,
            "timestamp": self.order_orig_time,
            "isTriggerOrder": True,
        }


async def _conditional_orders(session: Reader, query: Query) -> Page:
    """Trigger and trailing orders, which ccxt does not list. Stop-limit orders are among the ordinary ones."""
    asked = {"accountId": await session.read("fetch_account_id_by_type", SPOT), "limit": query.size, **query.params}
    if query.subject:
        asked["symbol"] = session.library.market_id(query.subject)
    reply = await session.read("spotPrivateGetV2AlgoOrdersOpening", asked)
    orders = checked(list[_ConditionalOrder], _data_in(reply))
    return Page([order.to_row(session.library) for order in orders], reply, query)


_PAST_ORDERS = ListCall(
    _without_margin("fetch_orders"), page_size=_SMALL_PAGE, next_page=_older, days_at_once=2, needs_end=True
)


class _Cancellation(Shape):
    accepted: list[Text] = Field([])
    rejected: list[Text] = Field([])


class _Key(Shape):
    access_key: str = Field(repr=False)
    permission: str
    ip_addresses: str | None = None
    valid_days: Maybe[Annotated[int, Field(le=36_500)]] = None  # It is -1 for a key that never expires.


class _EarnPosition(Shape):
    order_id: Maybe[Id] = None
    currency: Text
    total_amount: Amount


class _EarnPage(Shape):
    items: list[_EarnPosition] | None = None
    total: int


class _MarginEntry(Shape):
    currency: Text
    type: str
    balance: Number


class _MarginAccount(Shape):
    entries: list[_MarginEntry] = Field(alias="list")


class _Chain(Shape):
    chain: Text
    deposit_status: str
    withdraw_status: str
    transact_fee_withdraw: Maybe[Amount] = None  # Only a fixed fee is given here.
    min_withdraw_amt: Maybe[Amount] = None
    withdraw_precision: Maybe[Step] = None

    def to_network(self, name: str) -> Network:
        """Its own id is no guide to the network: a token on Ethereum can have its ticker there, such as `matic`."""
        offer = {"id": name, "fee": self.transact_fee_withdraw, "precision": self.withdraw_precision, "info": self}
        is_open = {"deposit": self.deposit_status == "allowed", "withdraw": self.withdraw_status == "allowed"}
        return checked(Network, offer | is_open | {"limits": {"withdraw": {"min": self.min_withdraw_amt}}})


class _DepositAddress(Shape):
    chain: Text
    address: Text
    address_tag: Memo = None


def _stop_fields(order: NewOrder) -> Row:
    trigger = {"stop-price": order.trigger_price, "operator": "gte" if order.side is Side.BUY else "lte"}
    return {"type": f"{order.side}-stop-limit", "price": order.price, **trigger}


class Htx(Ccxt):
    quirks = Quirks(
        options={
            "fetchMarkets": {"types": {"linear": False, "inverse": False}},
            "marketHelperProps": ["networkNamesByChainIds", "networkChainIdsByNames"],
        },
        rate_limits=RateLimits(
            burst_seconds=2,
            by_key=True,
            by_endpoint=True,
            cost=lambda path, params: 0.4 if path == "market/detail/merged" else None,  # 4,500 in five minutes.
        ),
        errors=ErrorRules(
            find=_error_in,
            meanings={
                **dict.fromkeys(_MAY_HAVE_ACTED, errors.UNCLEAR),
                **dict.fromkeys(("login-required", "2000"), errors.BAD_KEY),
                **dict.fromkeys(("not-found", "base-not-found"), errors.NO_ORDER),
                **dict.fromkeys(("order-disabled", "cancel-disabled", "system-maintenance"), errors.NOT_NOW),
                **dict.fromkeys(("2002", "2003"), errors.REFUSED),
                "1002": errors.KEY_LACKS_RIGHT,
                "1006": errors.TOO_FAST,
                "api-not-support-temp-addr": errors.NOT_ALLOW_LISTED,
                "base-symbol-trade-disabled": errors.NOT_NOW,
                "order-accountbalance-error": errors.NO_FUNDS,
                "price-exceeds-the-protective-price-during-limit-price-trading": errors.BAD_ORDER,
                _STALE_TIME: errors.STALE_TIME,
            },
            is_refusal=lambda status, code: code.startswith(_REFUSALS),
        ),
        learn=_find_spot_account,
        amend_market=_amend_market,
        single_tickers=50,
        depth_levels=None,  # It takes 5, 10 or 20, and otherwise gives 150.
        any_market=False,
        all_open_orders=True,
        open_orders=ListCall("fetch_open_orders", page_size=_PAGE, next_page=_older),
        trigger_orders=[
            ListCall(
                _conditional_orders, page_size=_PAGE, next_page=by_cursor("fromId", lambda reply: reply.get("nextId"))
            )
        ],
        cancels_triggers_apart=True,
        past_orders=[_PAST_ORDERS],
        fills=ListCall(_without_margin("fetch_my_trades"), page_size=_PAGE, next_page=_older, days_at_once=2),
        finds_client_ids=True,
        stop_limit=StopLimit("triggerPrice", _stop_fields),
        transfer_wallets={SPOT: SPOT},
        other_wallets=(EARN, MARGIN, FUTURES),
        any_coin=True,
        deposits=[ListCall("fetch_deposits", page_size=_SMALL_PAGE, next_page=_older)],
        withdrawals=[ListCall("fetch_withdrawals", page_size=_SMALL_PAGE, next_page=_older)],
        fee_from_amount=False,
    )
    caveats = (
        "HTX withdraws only to addresses that are also in the address book on its own site.",
        "Teller does not read HTX's fixed-term Earn, coin-margined futures, P2P or trading bot balances.",
        "HTX forgets a cancelled order after two hours, unless part of it had filled.",
    )

    async def key_info(self) -> KeyInfo:
        user_id = checked(Id, _data_in(await self.session.read("spotPrivateGetV2UserUid")))
        ours = self.session.library.apiKey
        reply = await self.session.read("spotPrivateGetV2UserApiKey", {"uid": user_id, "accessKey": ours})
        if not (key := next((one for one in checked(list[_Key], _data_in(reply)) if one.access_key == ours), None)):
            raise unexpected_form()
        rights = key.permission.replace(",", " ").split()
        addresses = tuple((key.ip_addresses or "").replace(",", " ").split())
        days = key.valid_days
        return KeyInfo(
            user_id=user_id,
            can_trade="trade" in rights,
            can_transfer="trade" in rights,
            can_withdraw="withdraw" in rights,
            is_ip_bound=bool(addresses),
            ip_addresses=addresses,
            expires=None if days is None else days >= 0,
            expires_at=None if days is None or days < 0 else await self.session.now() + timedelta(days),
        )

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        if wallet == SPOT:
            return await super().read_wallet(wallet)
        return await {EARN: self._earn, MARGIN: self._margin, FUTURES: self._futures}[wallet]()

    def order_params(self, order: NewOrder) -> dict[str, object]:
        """ccxt would silently cut a total down to the step of the size."""
        return super().order_params(order) | ({"amount": plain(order.total)} if order.total else {})

    async def read_order(self, symbol: str | None, order_id: str) -> Row:
        if order_id.isdigit():
            with suppress(NotFound):
                return await super().read_order(symbol, order_id)
        with suppress(ExchangeError):
            reply = await self.session.read("spotPrivateGetV2AlgoOrdersSpecific", {"clientOrderId": order_id})
            order = checked(_ConditionalOrder, _data_in(reply))
            if order.order_status != "triggered":  # It then goes on as an ordinary order, under a new id.
                return order.to_row(self.session.library)
        raise NotFound(NO_ORDER.sentence)

    async def read_order_by_client_id(self, symbol: str, client_id: str) -> Row:
        """The call for it finds a finished order for only two hours, but the list shows the id for a week."""
        with suppress(NotFound):
            return await super().read_order_by_client_id(symbol, client_id)
        rows = await read_history(self.session, _PAST_ORDERS, symbol, await self.session.now() - _CLIENT_IDS_KEPT)
        if row := next((row for row in rows if row["clientOrderId"] == client_id), None):
            return row
        raise OutcomeUnknown(CUT_SHORT) if why_partial(rows) else NotFound(NO_ORDER.sentence)

    async def cancel_order(self, symbol: str, order_id: str) -> None:
        """ccxt calls it cancelled whatever the reply is."""
        if not order_id.isdigit():  # Only a conditional order has such an id.
            raise NotFound(NO_ORDER.sentence)
        reply = await self.session.act("spotPrivatePostV1OrderOrdersOrderIdSubmitcancel", {"order-id": order_id})
        checked(Id, _data_in(reply))

    async def cancel_trigger_order(self, symbol: str, row: Row) -> None:
        reply = await self.session.act("spotPrivatePostV2AlgoOrdersCancellation", {"clientOrderIds": [row["id"]]})
        outcome = checked(_Cancellation, _data_in(reply))
        if row["id"] in outcome.rejected:
            raise Refused("HTX would not cancel the order. It may just have triggered. See /orders.")
        if row["id"] not in outcome.accepted:
            raise unexpected_form()

    async def read_coin(self, code: str) -> Row | None:
        """ccxt reads every coin, and forgets the networks' names while it does."""
        library = self.session.library
        coin_id = library.currencies[code]["id"] if code in library.currencies else code.lower()
        reply = await self.session.read("spotPublicGetV2ReferenceCurrencies", {"currency": coin_id}, signed=False)
        for row in checked(list[dict[str, Any]], _data_in(reply)):
            if row.get("currency") == coin_id:
                currency: Row = library.parse_currency(row)
                self.session.keep_coin(currency)
                return currency
        return None

    async def read_networks(self, code: str) -> dict[str, Network]:
        """A coin can have two tokens on one network, of which ccxt takes the last. Neither is safe to guess at."""
        if not (currency := await self.read_coin(code)):
            raise NotFound(f"HTX has no coin {code}.")
        offers = [
            chain.to_network(self.session.library.network_id_to_code(chain.chain, code))
            for chain in checked(list[_Chain], currency["info"].get("chains") or [])
        ]
        in_use = Counter(offer.id for offer in offers if offer.deposit or offer.withdraw)
        return {offer.id: offer for offer in offers if in_use[offer.id] == bool(offer.deposit or offer.withdraw)}

    async def read_deposit_address(self, code: str, name: str, offer: Network) -> AddressRow:
        asked = {"currency": self.session.library.currencies[code]["id"]}
        reply = await self.session.read("spotPrivateGetV2AccountDepositAddress", asked)
        for row in checked(list[_DepositAddress], _data_in(reply)):
            if row.chain == offer.info.chain:
                return AddressRow(address=row.address, tag=row.address_tag)
        raise NotFound(f"The account has no such address for {code} yet. Make one on HTX's own site, and ask again.")

    def amend_movement(self, row: Row, *, is_withdrawal: bool) -> Row:
        """A deposit is "unknown" until its transaction arrives, and ccxt takes that for a failure."""
        return {**row, "status": "pending"} if row["info"].get("state") == "unknown" else row

    def amend_terms(self, terms: WithdrawalTerms, offer: Network) -> WithdrawalTerms:
        return replace(terms, route=offer.info.chain)

    async def send_withdrawal(self, code: str, to: Address, amount: Decimal, route: str) -> WithdrawalReceipt:
        """ccxt's own call finds the chain by the network's name, which two chains can share."""
        coin_id = self.session.library.currencies[code]["id"]
        asked = {"currency": coin_id, "chain": route, "address": to.address, "amount": plain(amount)}
        reply = await self.session.act(
            "spotPrivatePostV1DwWithdrawApiCreate", asked | ({"addr-tag": to.memo} if to.memo else {})
        )
        return WithdrawalReceipt(id=checked(Id, _data_in(reply)))

    async def _earn(self) -> list[Balance]:
        async def fetch(number: int, _: _EarnPosition | None) -> paging.Page[_EarnPosition]:
            asked = {"pageNum": number, "pageSize": _SMALL_PAGE}
            reply = await self.session.read("fetch2", "v1/earn/order/user/assets/list", [SPOT, "private"], "GET", asked)
            page = checked(_EarnPage, _data_in(reply))
            return paging.Page(page.items or [], total=page.total)

        positions = await paging.walk(fetch, key=lambda position: position)
        return [self.balance(one.currency, held=one.total_amount) for one in positions]

    async def _margin(self) -> list[Balance]:
        """The cross account and each isolated one. Only those that have been opened are listed."""
        accounts = await self.session.read("fetch_accounts")
        asked = ({"account-id": one["id"]} for one in accounts if one["type"] in (MARGIN, "super-margin"))
        replies = await asyncio.gather(
            *(self.session.read("spotPrivateGetV1AccountAccountsAccountIdBalance", one) for one in asked)
        )
        entries = [entry for reply in replies for entry in checked(_MarginAccount, _data_in(reply)).entries]
        return [
            *(self.balance(one.currency, free=one.balance) for one in entries if one.type == "trade"),
            *(self.balance(one.currency, held=one.balance) for one in entries if one.type == "frozen"),
            *(
                self.balance(one.currency, free=-abs(one.balance))
                for one in entries
                if one.type in ("loan", "interest")
            ),
        ]

    async def _futures(self) -> list[Balance]:
        try:
            return await self.fetch_balance({"type": "swap"})
        except Refused as refusal:
            if refusal.code in _NO_FUTURES_ACCOUNT:
                return []
            raise


ADAPTERS = {"htx": Htx}
