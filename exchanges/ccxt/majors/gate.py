"""Gate's classic and unified accounts, and Gate EU."""

import asyncio
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from pydantic import ConfigDict

from exchanges.ccxt import Library, Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.errors import ErrorRules, Reported
from exchanges.ccxt.paging import Fetch, ListCall, NextPage, Page, Query, Reader, by_offset, by_page_number
from exchanges.ccxt.quirks import Quirks, RateLimits, Read
from exchanges.ccxt.structures import AddressRow, Network
from exchanges.common import paging
from exchanges.common.shapes import Amount, AmountOrZero, Id, Maybe, Number, Shape, Step, Text, Time, checked
from exchanges.common.wire import to_milliseconds
from exchanges.errors import ExchangeError, NotPermitted, Refused
from exchanges.model import EARN, FUTURES, MARGIN, SPOT, ZERO, Address, Balance, KeyInfo, NewOrder, WithdrawalTerms

_PAGE, _LARGE_PAGE = 100, 1000
_CLOCK_ERROR_SECONDS = 5
_UNIFIED_MODE = 2
_CLIENT_ID_PREFIX = "t-"
_FINEST_AMOUNT = "0.00000001"
_MOVEMENT_STATUSES = {"REJECT": "failed", "DEP_CREDITED": "ok", "FINAL": "ok"}  # Those that ccxt does not know.
_USER_TRANSFER_STATUSES = {"RECEIVED": "ok", "REFUSED": "failed", "CANCELLED": "canceled"}


class _Shape(Shape):
    model_config = ConfigDict(alias_generator=None)  # Gate's keys are in snake case.


def _error_in(reply: Any) -> Reported | None:
    """Two refusals come under general labels, and are given the ones that Gate has for them."""
    match reply:
        case {"label": str(label)} if label:
            message = str(reply.get("message") or reply.get("detail") or "")
            if "verified addresses" in message:
                return Reported("ADDRESS_NOT_USED", message)
            return Reported("IP_FORBIDDEN" if label == "FORBIDDEN" and "IP" in message.split() else label, message)
    return None


def _mend(library: Library) -> None:
    parse_currency = library.parse_currency

    async def no_margin_pairs(_: object) -> list[Row]:
        return []

    def with_finer_amounts(raw: Row) -> Row:
        currency: dict[str, Any] = parse_currency(raw)
        for one in (currency, *currency["networks"].values()):
            one["precision"] = _FINEST_AMOUNT
        return currency

    library.publicMarginGetCurrencyPairs = no_margin_pairs  # ccxt calls a halted pair open if it is among them.
    library.parse_currency = with_finer_amounts  # ccxt gives every coin four decimals, which is too few for BTC.
    library.rateLimit = 50  # 200 calls in 10 seconds. ccxt has more than that for Gate EU.


class _KeyMode(_Shape):
    mode: Maybe[int] = None


class _Detail(_Shape):
    user_id: Id
    ip_whitelist: list[Text] | None = None
    key: _KeyMode | None = None


async def _learn_kind(read: Read, library: Library) -> None:
    """After any failure at all, ccxt takes the account for a classic one, and never asks again."""
    try:
        key = checked(_Detail, await read("privateAccountGetDetail")).key
    except NotPermitted:  # A key needs a permission of its own to ask. The classic calls are the ones to try then.
        key = None
    library.options["unifiedAccount"] = bool(key and key.mode == _UNIFIED_MODE)


async def _is_unified(session: Reader) -> bool:
    return bool(await session.read("load_unified_status"))  # It makes no request, but waits until that is known.


def _span(query: Query) -> dict[str, object]:
    assert query.start
    assert query.end
    end = query.end // 1000 + _CLOCK_ERROR_SECONDS
    return {"from": query.start // 1000, "to": end, "limit": query.size, **query.params}


async def _read_page(method: str, session: Reader, query: Query) -> Page:
    """Gate lists an order by when it ended. Given a start, ccxt would drop those that were placed earlier."""
    return Page(*await session.read_with_reply(method, query.subject, None, None, _span(query)), query)


def _history(method: str | Fetch, next_page: NextPage, size: int = _PAGE) -> ListCall:
    fetch = partial(_read_page, method) if isinstance(method, str) else method
    return ListCall(fetch, page_size=size, next_page=next_page, days_at_once=30, needs_end=True)


def _more_open_orders(page: Page) -> Row | None:
    """A page has so many orders for each pair."""
    is_full = any(len(pair.get("orders") or ()) >= _PAGE for pair in checked(list[dict[str, Any]], page.reply))
    return {"page": page.query.params.get("page", 1) + 1} if is_full else None


async def _trigger_orders(session: Reader, query: Query) -> Page:
    """ccxt leaves out the kind of account, which a unified one has to name."""
    asked = {"status": "open", "limit": query.size, **query.params}
    asked |= {"account": "unified"} if await _is_unified(session) else {}
    asked |= {"market": session.library.market_id(query.subject)} if query.subject else {}
    reply = checked(list[dict[str, Any]], await session.read("privateSpotGetPriceOrders", asked))
    return Page(session.library.parse_orders(reply), reply, query)


class _UserTransfer(_Shape):
    id: Id
    receive_uid: Id
    currency: Text
    amount: Amount
    status: Text
    create_time: Time


async def _user_transfers(direction: str, session: Reader, query: Query) -> Page:
    """What is sent to or from another user by their number. Neither of the ordinary lists has it."""
    try:
        reply = await session.read("privateWalletGetPush", {**_span(query), "transaction_type": direction})
    except Refused as refusal:
        if refusal.code not in ("NOT_FOUND", "FORBIDDEN"):  # Gate has no such list, or the key may not read it.
            raise
        reply = []
    rows = [
        {
            "id": f"user-{row.id}",
            "currency": session.library.safe_currency_code(row.currency),
            "amount": row.amount,
            "status": _USER_TRANSFER_STATUSES.get(row.status),
            "address": f"Gate user {row.receive_uid}",
            "timestamp": to_milliseconds(row.create_time),
        }
        for row in checked(list[_UserTransfer], reply)
    ]
    return Page(rows, reply, query)


def _movements(method: str, direction: str) -> list[ListCall]:
    return [_history(one, by_offset("offset")) for one in (method, partial(_user_transfers, direction))]


_QUIRKS = Quirks(
    mend=_mend,
    rate_limits=RateLimits(
        burst_seconds=10,
        by_key=True,
        by_endpoint=True,
        cost=lambda path, params: 2 if path == "orders" else None,  # Ten new orders a second.
    ),
    errors=ErrorRules(
        find=_error_in,
        meanings={
            **dict.fromkeys(("INTERNAL", "SERVER_ERROR", "TOO_BUSY", "REPEATED_CREATION"), errors.UNCLEAR),
            **dict.fromkeys(("ORDER_CLOSED", "ORDER_CANCELLED"), errors.NO_ORDER),
            **dict.fromkeys(("API_WITHDRAW_DISABLED", "WITHDRAWAL_OVER_LIMIT", "TRADE_RESTRICTED"), errors.NOT_NOW),
            "ADDRESS_NOT_USED": errors.NOT_ALLOW_LISTED,
            "IP_FORBIDDEN": errors.BAD_KEY,
            "REQUEST_EXPIRED": errors.STALE_TIME,  # ccxt takes it for a bad key.
        },
        is_refusal=lambda status, code: 400 <= status < 500,
    ),
    learn=_learn_kind,
    single_tickers=50,
    any_market=True,
    order_needs_market=True,
    open_orders=ListCall("fetch_open_orders", {"limit": _PAGE}, next_page=_more_open_orders),
    trigger_orders=[ListCall(_trigger_orders, page_size=_PAGE, next_page=by_offset("offset"))],
    cancels_triggers_apart=True,
    past_orders=[_history("fetch_closed_orders", by_page_number("page"))],
    fills=_history("fetch_my_trades", by_page_number("page"), _LARGE_PAGE),
    transfer_wallets={SPOT: SPOT},
    other_wallets=(EARN, MARGIN, FUTURES),
    any_coin=True,
    deposits=_movements("fetch_deposits", "deposit"),
    withdrawals=_movements("fetch_withdrawals", "withdraw"),
    fee_from_amount=True,
)


class _Permission(_Shape):
    name: Text
    read_only: bool


class _ListedKey(_Shape):
    key: Maybe[Text] = None  # Its first characters, and then stars.
    perms: list[_Permission] | None = None


class _MarginCoin(_Shape):
    currency: Text
    available: Number
    locked: Number
    borrowed: AmountOrZero = ZERO
    interest: AmountOrZero = ZERO


class _MarginPair(_Shape):
    base: _MarginCoin
    quote: _MarginCoin


class _Futures(_Shape):
    currency: Text
    total: Number
    unrealised_pnl: Maybe[Number] = None


class _UnifiedCoin(_Shape):
    available: Number
    freeze: Number
    borrowed: Maybe[Amount] = None
    equity: Maybe[Number] = None


class _Unified(_Shape):
    balances: dict[str, _UnifiedCoin]


class _EarnPosition(_Shape):
    currency: Text
    amount: Amount


class _ChainAddress(_Shape):
    chain: Text
    address: str | None = None
    payment_id: Maybe[Text] = None
    obtain_failed: Maybe[int] = None


class _Addresses(_Shape):
    multichain_addresses: list[_ChainAddress] | None = None


class _Chain(_Shape):
    chain: Text
    decimal: Maybe[Step] = None


class _Fees(_Shape):
    currency: Text
    withdraw_fix_on_chains: dict[str, Amount] | None = None
    withdraw_percent_on_chains: dict[str, str] | None = None
    withdraw_percent: str | None = None


class Gate(Ccxt):
    quirks = _QUIRKS
    caveats = (
        "Teller cannot move funds between Gate's wallets. Of Earn it reads only flexible Simple Earn, and it does not "
        "read options, dated futures, trading bots or the lists of fiat, P2P and sub-account transfers.",
        "Gate does not say when a key expires. Check that on its site.",
    )

    async def key_info(self) -> KeyInfo:
        reply, rights = await asyncio.gather(self.session.read("privateAccountGetDetail"), self._rights())
        detail = checked(_Detail, reply)
        return KeyInfo(
            user_id=detail.user_id,
            can_trade=rights.get("spot", False) if rights else None,
            can_transfer=rights.get("wallet", False) if rights else None,
            can_withdraw=rights.get("withdrawal"),  # Gate does not promise to list this one.
            is_ip_bound=bool(detail.ip_whitelist),
            ip_addresses=tuple(detail.ip_whitelist or ()),
        )

    async def withdrawal_terms(self, to: Address, *, internal: bool = False) -> WithdrawalTerms:
        """Gate's list of coins has neither fees nor decimals. A withdrawal can do without both."""
        terms = await super().withdrawal_terms(to, internal=internal)
        asked = {"currency": self.session.library.currencies[await self.code_of(to.coin)]["id"]}
        _, network_id = json.loads(terms.route)
        with suppress(ExchangeError):
            chains = checked(list[_Chain], await self.session.read("publicWalletGetCurrencyChains", asked))
            step = next((one.decimal for one in chains if one.chain == network_id), None)
            terms = replace(terms, step=max(step or ZERO, Decimal(_FINEST_AMOUNT)))
        with suppress(ExchangeError):
            for fees in checked(list[_Fees], await self.session.read("privateWalletGetWithdrawStatus", asked)):
                if fees.currency == asked["currency"]:
                    percent = (fees.withdraw_percent_on_chains or {}).get(network_id) or fees.withdraw_percent or "0"
                    rate = checked(Amount, percent.removesuffix("%")) / 100
                    terms = replace(terms, fee=(fees.withdraw_fix_on_chains or {}).get(network_id), fee_rate=rate)
        return terms

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        if wallet == SPOT:
            return await super().read_wallet(wallet)
        if wallet == EARN:
            return await self._earn()
        # A unified wallet serves all trading. What its balances leave out is loans, and positions' results.
        unified = await self._unified_coins()
        if wallet == MARGIN:
            loans = [self.balance(coin, free=-one.borrowed) for coin, one in unified.items() if one.borrowed]
            return [*loans, *await self._isolated_margin()]
        if await _is_unified(self.session):
            return [
                self.balance(coin, free=one.equity - one.available - one.freeze + (one.borrowed or ZERO))
                for coin, one in unified.items()
                if one.equity is not None
            ]
        wallets = set(filter(None, await asyncio.gather(self._futures("usdt"), self._futures("btc"))))
        return [self.balance(one.currency, free=one.total + (one.unrealised_pnl or ZERO)) for one in wallets]

    def order_params(self, order: NewOrder) -> dict[str, object]:
        """ccxt leaves the prefix off an id that begins with its letter."""
        return super().order_params(replace(order, client_id=_CLIENT_ID_PREFIX + order.client_id))

    def amend_order(self, row: Row) -> Row:
        info, text = row["info"], row["clientOrderId"] or ""  # Without the prefix, it says where the order came from.
        client_id = text.removeprefix(_CLIENT_ID_PREFIX) if text.startswith(_CLIENT_ID_PREFIX) else None
        amended = {**row, "clientOrderId": client_id}
        if info.get("status") in ("closed", "cancelled") and row["status"] != "canceled":
            amended["status"] = info["status"]  # ccxt goes by the reason that it ended, and knows few of those.
        if row["type"] == "market" and row["side"] == "buy":  # Its amount is a total, which ccxt takes as all spent.
            filled = info.get("filled_amount") or row["filled"]
            amended |= {"amount": filled, "filled": filled, "cost": info.get("filled_total")}
        return amended

    def amend_movement(self, row: Row, *, is_withdrawal: bool) -> Row | None:
        if not (info := row.get("info")):
            return row
        if row["type"] == ("deposit" if is_withdrawal else "withdrawal"):  # A Gate Code that went the other way.
            return None
        amended = {**row, "status": _MOVEMENT_STATUSES.get(row["status"], row["status"])}
        if is_withdrawal:  # It includes the fee. ccxt takes that off only for some ids, and fails where there is none.
            amended["amount"] = abs(checked(Number, info.get("amount"))) - checked(Amount, row["fee"]["cost"] or 0)
        coin, _, chain = (row["currency"] or "").partition("_")
        if chain and coin in self.session.library.currencies:  # As in USDT_TRX.
            amended |= {"currency": coin, "network": row["network"] or chain}
        return amended

    async def read_deposit_address(self, code: str, name: str, offer: Network) -> AddressRow | None:
        """One reply has every network, and ccxt fails if any of them has no address."""
        asked = {"currency": self.session.library.currencies[code]["id"]}
        reply = checked(_Addresses, await self.session.read("privateWalletGetDepositAddress", asked))
        for one in reply.multichain_addresses or ():
            is_address = one.address and " " not in one.address  # It can be a sentence asking us to wait.
            if one.chain == offer.id and is_address and not one.obtain_failed:
                return checked(AddressRow, {"address": one.address, "tag": one.payment_id})
        return None

    async def _rights(self) -> dict[str, bool]:
        """Whether this key may write, by area. Only a main account's keys are listed."""
        with suppress(ExchangeError):
            listed = checked(list[_ListedKey], await self.session.read("privateAccountGetMainKeys"))
            starts = ((one, (one.key or "").partition("*")[0]) for one in listed)
            match [one for one, start in starts if start and self.session.library.apiKey.startswith(start)]:
                case [ours]:
                    return {right.name: not right.read_only for right in ours.perms or ()}
        return {}

    async def _unified_coins(self) -> dict[str, _UnifiedCoin]:
        if not await _is_unified(self.session):
            return {}
        return checked(_Unified, (await self.session.read("fetch_balance", {}))["info"]).balances

    async def _isolated_margin(self) -> list[Balance]:
        pairs = checked(list[_MarginPair], await self.session.read("privateMarginGetAccounts"))
        coins = (coin for pair in pairs for coin in (pair.base, pair.quote))
        return [
            self.balance(one.currency, free=one.available - one.borrowed - one.interest, held=one.locked)
            for one in coins
        ]

    async def _futures(self, coin: str) -> _Futures | None:
        try:
            return checked(_Futures, await self.session.read("privateFuturesGetSettleAccounts", {"settle": coin}))
        except Refused as refusal:
            if refusal.code == "USER_NOT_FOUND":  # Nothing has ever been put into it.
                return None
            raise

    async def _earn(self) -> list[Balance]:
        async def fetch(number: int, _: _EarnPosition | None) -> paging.Page[_EarnPosition]:
            reply = await self.session.read("privateEarnGetUniLends", {"page": number, "limit": _PAGE})
            positions = checked(list[_EarnPosition], reply)
            return paging.Page(positions, len(positions) == _PAGE)

        positions = await paging.walk(fetch, key=lambda position: position.currency)
        return [self.balance(one.currency, held=one.amount) for one in positions]


class GateEu(Gate):
    """It has no futures, and ccxt would ask Gate's main site for them."""

    quirks = replace(_QUIRKS, other_wallets=(EARN, MARGIN))


ADAPTERS = {"gate": Gate, "gateeu": GateEu}
