"""KuCoin's three kinds of account, each with calls of its own for orders: classic, high-frequency and unified."""

import asyncio
from collections.abc import AsyncGenerator, Iterable, Mapping
from contextlib import aclosing, suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, Literal

from pydantic import AliasChoices, Field

from exchanges.base import Can
from exchanges.ccxt import Library, Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.call_tracker import Check
from exchanges.ccxt.paging import ListCall, Page, Query, Reader
from exchanges.ccxt.quirks import Quirks, RateLimits, Read
from exchanges.ccxt.structures import Accepted, AddressRow, Network
from exchanges.common import paging
from exchanges.common.shapes import Amount, AmountOrZero, Id, Maybe, Number, Positive, Shape, Text, Time, checked
from exchanges.common.wire import plain, to_milliseconds
from exchanges.errors import ExchangeError, NotFound, OutcomeUnknown, Refused
from exchanges.model import (
    EARN,
    FUNDING,
    FUTURES,
    MARGIN,
    SPOT,
    ZERO,
    Address,
    Balance,
    KeyInfo,
    Market,
    WithdrawalReceipt,
    WithdrawalTerms,
)

_TRADING = "trading"  # The wallet that KuCoin's site trades from, where the API has a high-frequency one instead.
_LISTS_ALL_OPEN = "listsAllOpenOrders"  # Teller's own key among ccxt's options.
# ccxt would change these too for a unified account, though all accounts share the replies.
_PUBLIC_CALLS = (
    "fetchCurrencies", "fetchTicker", "fetchTickers", "fetchOrderBook", "fetchTrades", "fetchOHLCV", "watchTickers"
)  # fmt: skip
_PAGE, _LARGE_PAGE = 100, 500
_NO_MARGIN_ACCOUNT = ("101030", "130201")
_FUTURES_COINS = ("USDT", "USDC", "XBT")
_FAILED_DEPOSITS = ("TRM_MGT_REJECTED", "RISK_MGT_REJECTED", "ROLLBACK")
_PARTLY_CANCELLED = "6"
_NEARLY_ALL = Decimal("0.99")


def _error_in(reply: Any) -> errors.Reported | None:
    match reply:
        case {"code": str(code) | int(code)} if str(code) not in ("200000", "200"):
            return errors.Reported(str(code), str(reply.get("msg") or ""))
    return None


def _use_smallest_allowance(library: Library) -> None:
    """ccxt's rate is that of orders. Prices, balances and records get half as much: 2,000 in 30 seconds."""
    library.rateLimit = 15


class _Mode(Shape):
    self_account_mode: Literal["CLASSIC", "UNIFIED"]


async def _learn_kind(read: Read, library: Library) -> None:
    """ccxt asks only once, and takes an answer that it cannot read for a classic account."""
    is_unified = checked(_Mode, (await read("utaPrivateGetAccountMode")).get("data")).self_account_mode == "UNIFIED"
    is_fast = not is_unified and checked(bool, (await read("privateGetHfAccountsOpened")).get("data"))
    lists_all = not (is_unified or is_fast)
    if is_fast:
        with suppress(ExchangeError):  # Without this list, open orders are looked for pair by pair.
            lists_all = bool(await read("privateGetHfOrdersActiveSymbols"))
    library.options.update({"uta": is_unified, "hf": is_fast, _LISTS_ALL_OPEN: lists_all})


async def _kind(session: Reader) -> Literal["classic", "hf", "unified"]:
    if await session.read("is_uta_enabled"):  # It makes no request, but waits until the kind is known.
        return "unified"
    return "hf" if session.library.options["hf"] else "classic"


class _Totals(Shape):
    quote_increment: Maybe[Positive] = None
    min_funds: Maybe[Amount] = None


def _with_total_step(market: Market, row: Row) -> Market:
    """ccxt cuts a market buy's total to this step without a word, and does not report it."""
    totals = checked(_Totals, row["info"])
    if not (step := totals.quote_increment):
        return market
    row["precision"]["cost"] = plain(step)
    return replace(market, total_step=step, min_total=max(market.min_total, totals.min_funds or ZERO))


def _next_page(page: Page) -> Row | None:
    match page.reply.get("data"):
        case {"currentPage": int(number), "totalPage": int(pages)}:
            return {"currentPage": number + 1} if number < pages else None
        case {"pageNumber": int(number)} if page.is_full:
            return {"pageNumber": number + 1}
        case {"lastId": last} if last and page.is_full:
            return {"lastId": last}
    return None


async def _read_page(method: str, session: Reader, query: Query) -> Page:
    """Given a size, ccxt does not always send it. Given a start, it drops orders that were placed earlier."""
    is_fast = await _kind(session) == "hf" and not query.params.get("trigger")
    asked = {"startAt": query.start, "endAt": query.end, "limit" if is_fast else "pageSize": query.size}
    params = {name: value for name, value in asked.items() if value} | dict(query.params)
    return Page(*await session.read_with_reply(method, query.subject, None, None, params), query)


class _PairsWithOrders(Shape):
    symbols: list[Text] | None = None


async def _open_orders(session: Reader, query: Query) -> Page:
    if await _kind(session) != "hf":
        return await _read_page("fetch_open_orders", session, query)
    if query.subject:
        return Page(*await session.read_with_reply("fetch_open_orders", query.subject), query)  # It has no pages.
    reply = await session.read("privateGetHfOrdersActiveSymbols")
    pairs = checked(_PairsWithOrders, reply.get("data")).symbols or ()
    # By KuCoin's own names, since ccxt will not ask about a pair that it does not know.
    lists = await asyncio.gather(*(session.read("privateGetHfOrdersActive", {"symbol": pair}) for pair in pairs))
    orders = [order for one in lists for order in checked(list[dict[str, Any]], one.get("data") or [])]
    return Page(session.library.parse_orders(orders), reply, query)


async def _trigger_orders(session: Reader, query: Query) -> Page:
    if await _kind(session) != "unified":
        params = {**query.params, "trigger": True, "hf": False}  # Both kinds of account have the same list.
    else:
        params = {**query.params, "orderFilter": "ADVANCED"}
    return await _read_page("fetch_open_orders", session, replace(query, params=params))


def _history(method: str, size: int) -> ListCall:
    return ListCall(partial(_read_page, method), page_size=size, next_page=_next_page, days_at_once=7)


class _Key(Shape):
    uid: Maybe[Id] = None
    permission: str
    ip_whitelist: str | None = None
    expired_at: Maybe[Time] = None


class _StreamToken(Shape):
    token: str


class _MarginCoin(Shape):
    currency: Text
    total: Number = Field(validation_alias=AliasChoices("total", "totalBalance"))
    liability: AmountOrZero = ZERO  # With its interest.


class _IsolatedPair(Shape):
    base_asset: _MarginCoin
    quote_asset: _MarginCoin


class _Margin(Shape):
    accounts: tuple[_MarginCoin, ...] = ()
    assets: tuple[_IsolatedPair, ...] = ()


class _Futures(Shape):
    currency: Text
    account_equity: Number  # With the open positions' results.


class _UnifiedCoin(Shape):
    currency: Text
    available: Number
    hold: Number
    equity: Maybe[Number] = None
    liability: Maybe[Amount] = None

    @property
    def loan(self) -> Decimal:
        """Without what already shows as a balance below zero."""
        return max(ZERO, (self.liability or ZERO) + min(ZERO, self.available + self.hold))


class _UnifiedWallet(Shape):
    currencies: list[_UnifiedCoin]


class _Unified(Shape):
    accounts: list[_UnifiedWallet]


class _EarnPosition(Shape):
    order_id: Maybe[Id] = None
    currency: Text
    hold_amount: Amount


class _EarnPage(Shape):
    items: list[_EarnPosition] | None
    total_page: int = 1


class KuCoin(Ccxt):
    quirks = Quirks(
        options={"fetchMarkets": {"fetchTickersFees": False}, **{call: {"uta": False} for call in _PUBLIC_CALLS}},
        mend=_use_smallest_allowance,
        rate_limits=RateLimits(burst_seconds=30, by_key=True),
        errors=errors.ErrorRules(
            envelope="code",
            find=_error_in,
            meanings={
                **dict.fromkeys(("102426", "126044", "230005", "408000", "500000"), errors.UNCLEAR),
                **dict.fromkeys(("200002", "200009", "260210", "600203"), errors.NOT_NOW),
                "102421": errors.NO_FUNDS,
                "102436": errors.NO_ORDER,
                "200001": errors.ONLY_CANCELS,
                "200003": errors.BAD_ORDER,
                "260325": errors.NOT_ALLOW_LISTED,
                "400007": errors.KEY_LACKS_RIGHT,  # ccxt takes it for a bad key.
                "400302": errors.BLOCKED_REGION,
                "900001": errors.NO_MARKET,
            },
            is_refusal=lambda status, code: len(code) == 6 and code.startswith(("400", "1024")),
        ),
        learn=_learn_kind,
        amend_market=_with_total_step,
        single_tickers=40,
        any_market=False,
        open_orders=ListCall(_open_orders, page_size=_PAGE, next_page=_next_page),
        trigger_orders=[ListCall(_trigger_orders, page_size=_PAGE, next_page=_next_page)],
        cancels_triggers_apart=True,
        past_orders=[_history("fetch_closed_orders", _PAGE)],
        fills=_history("fetch_my_trades", _PAGE),
        buys_by_size=True,
        finds_client_ids=True,
        transfer_wallets={SPOT: SPOT, FUNDING: FUNDING},
        other_wallets=(EARN, MARGIN, FUTURES),
        funds_wallet=FUNDING,
        any_coin=True,
        deposits=[ListCall("fetch_deposits", page_size=_LARGE_PAGE, next_page=_next_page, days_at_once=7)],
        withdrawals=[ListCall("fetch_withdrawals", page_size=_LARGE_PAGE, next_page=_next_page, days_at_once=7)],
        withdrawal_params={"feeDeductType": "EXTERNAL"},  # Without it, the balance decides where the fee comes from.
        fee_from_amount=False,
    )
    caveats = (
        "Teller does not read KuCoin's trading bots, its futures in coins other than USDT, USDC and BTC, or its lists "
        "of fiat, P2P and sub-account transfers. They show only as changes in balances.",
        "Teller may not list or cancel KuCoin's one-cancels-the-other orders. Check those on KuCoin's own site.",
    )

    def can(self, capability: Can) -> bool:
        if capability is Can.ALL_OPEN_ORDERS:  # It depends on the kind of account.
            return bool(self.session.library.options.get(_LISTS_ALL_OPEN))
        return super().can(capability)

    async def all_wallets(self) -> list[str]:
        wallets = await super().all_wallets()
        return [*wallets, _TRADING] if await _kind(self.session) == "hf" else wallets

    async def key_info(self) -> KeyInfo:
        key = checked(_Key, (await self.session.read("privateGetUserApiKey")).get("data"))
        rights, kind = set(_parts(key.permission)), await _kind(self.session)
        addresses = _parts(key.ip_whitelist or "")
        return KeyInfo(
            user_id=key.uid,
            can_trade=bool(rights & ({"Unified"} if kind == "unified" else {"Spot", "Trade"})),
            # A high-frequency account transfers by an older call, which may need neither.
            can_transfer=bool(rights & {"InnerTransfer", "FlexTransfers"}) or (None if kind == "hf" else False),
            can_withdraw=bool(rights & {"Withdrawal", "Transfer"}),  # The second is its older name.
            is_ip_bound=bool(addresses),
            ip_addresses=addresses,
            expires=key.expired_at is not None if "expired_at" in key.model_fields_set else None,
            expires_at=key.expired_at,
        )

    async def stream_orders(self) -> AsyncGenerator[None, None]:
        """Each connection gets a new token. ccxt would go on trying one that KuCoin no longer takes."""
        options = self.session.library.options
        options.get("urls", {}).pop("private", None)
        if await _kind(self.session) == "unified":
            reply = await self.session.read("privatePostBulletPrivate", {"version": "v2"})
            token, now = checked(_StreamToken, reply.get("data")).token, await self.session.now()
            options.update(utaToken=token, utaTokenLastUpdate=to_milliseconds(now))
        async with aclosing(super().stream_orders()) as changes:
            async for _ in changes:
                yield

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        if wallet == EARN:
            return await self._earn()
        if wallet != FUNDING and await _kind(self.session) == "unified":
            return await self._unified(wallet)
        if wallet == MARGIN:
            cross, isolated = await asyncio.gather(self._margin("margin"), self._margin("isolated"))
            return [*cross, *isolated]
        if wallet == FUTURES:
            return await self._futures()
        return await (self.fetch_balance({"hf": False}) if wallet == _TRADING else super().read_wallet(wallet))

    async def send_transfer(self, code: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        kind = await _kind(self.session)
        ends = (kind if wallet == SPOT and kind != "classic" else wallet for wallet in (source, target))
        checked(Accepted, await self.session.act("transfer", code, plain(amount), *ends, {"clientOid": client_id}))

    async def read_order(self, symbol: str | None, order_id: str) -> Row:
        return _found(await super().read_order(symbol, order_id))

    async def read_order_by_client_id(self, symbol: str, client_id: str) -> Row:
        return _found(await super().read_order_by_client_id(symbol, client_id))

    def amend_order(self, row: Row) -> Row:
        info = row["info"]
        if str(info.get("status")) == _PARTLY_CANCELLED:  # ccxt calls it filled.
            return {**row, "status": "canceled"}
        if row["type"] == "market" and row["status"] == "canceled":
            # A buy by total leaves a remainder that is too small to spend, and that counts as cancelled.
            total, spent = (checked(Amount, info.get(name) or 0) for name in ("funds", "dealFunds"))
            if total and spent >= total * _NEARLY_ALL:
                return {**row, "status": "closed"}
        return row

    def amend_movement(self, row: Row, *, is_withdrawal: bool) -> Row:
        return {**row, "status": "failed"} if row["status"] in _FAILED_DEPOSITS else row

    def amend_terms(self, terms: WithdrawalTerms, offer: Network) -> WithdrawalTerms:
        rate = checked(Amount, offer.info.get("withdrawFeeRate") or 0)
        return replace(terms, fee_rate=rate, needs_memo=offer.info.get("needTag"))

    async def read_deposit_address(self, code: str, name: str, offer: Network) -> AddressRow | None:
        try:
            return await super().read_deposit_address(code, name, offer)
        except OutcomeUnknown as error:
            if "createDepositAddress" in str(error):  # ccxt's advice where the account has no address yet.
                return None
            raise

    async def call_withdraw(
        self, code: str, to: Address, amount: Decimal, params: Mapping[str, object], check: Check | None
    ) -> WithdrawalReceipt:
        """ccxt would send the amount as a float."""
        return await super().call_withdraw(code, to, amount, {**params, "amount": plain(amount)}, check)

    async def _unified(self, wallet: str) -> list[Balance]:
        """One wallet serves all trading. The other two are what its balances leave out: loans, and positions."""
        if wallet == SPOT:
            return await self.fetch_balance({"type": "unified"})
        reply = await self.session.read("fetch_balance", {"type": "unified"})
        coins = [coin for one in checked(_Unified, reply["info"].get("data")).accounts for coin in one.currencies]
        if wallet == MARGIN:
            return [self.balance(one.currency, free=-one.loan) for one in coins]
        return [
            self.balance(one.currency, free=one.equity - one.available - one.hold + one.loan)
            for one in coins
            if one.equity is not None
        ]

    async def _margin(self, mode: str) -> list[Balance]:
        try:
            reply = await self.session.read("fetch_balance", {"type": mode, "hf": False})
        except Refused as refusal:
            if refusal.code in _NO_MARGIN_ACCOUNT:
                return []
            raise
        margin = checked(_Margin, reply["info"].get("data") or {})
        coins = [*margin.accounts, *(coin for pair in margin.assets for coin in (pair.base_asset, pair.quote_asset))]
        return [self.balance(one.currency, free=one.total - one.liability) for one in coins]

    async def _futures(self) -> list[Balance]:
        reads = (self.session.read("futuresPrivateGetAccountOverview", {"currency": coin}) for coin in _FUTURES_COINS)
        wallets = {checked(_Futures, reply["data"]) for reply in await asyncio.gather(*reads) if reply.get("data")}
        return [self.balance(one.currency, free=one.account_equity) for one in wallets]

    async def _earn(self) -> list[Balance]:
        async def fetch(number: int, _: _EarnPosition | None) -> paging.Page[_EarnPosition]:
            reply = await self.session.read("earnGetEarnHoldAssets", {"currentPage": number, "pageSize": _PAGE})
            page = checked(_EarnPage, reply.get("data"))
            return paging.Page(page.items or [], number < page.total_page)

        positions = await paging.walk(fetch, key=lambda position: position)
        return [self.balance(one.currency, held=one.hold_amount) for one in positions]


def _found(row: Row) -> Row:
    """For an order that it does not know, KuCoin can answer with success and nothing else."""
    if not row["info"]:
        raise NotFound(errors.NO_ORDER.sentence)
    return row


def _parts(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())


ADAPTERS = {"kucoin": KuCoin}
