"""OKX, and its versions for Europe and the United States."""

import json
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from exchanges.ccxt import Library, Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.errors import ErrorRules, Reported
from exchanges.ccxt.funding import check_withdrawal
from exchanges.ccxt.paging import ListCall, NextPage, Page, Query, Reader, by_cursor
from exchanges.ccxt.quirks import Quirks, RateLimits, Read
from exchanges.ccxt.structures import AddressRow, Network
from exchanges.common.error_codes import Meaning
from exchanges.common.shapes import Amount, Id, Maybe, Number, Shape, Text, Time, checked
from exchanges.common.wire import to_milliseconds
from exchanges.errors import NotFound, NotPermitted, RegionBlocked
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
    NewOrder,
    WithdrawalReceipt,
    WithdrawalTerms,
)
from exchanges.networks import uses_memo

_PAGE = 100
_MINUTE, _ALMOST_A_WEEK = 60_000, 6 * 86_400_000
_STAKING = "staking"  # On-chain Earn.
_TRIGGER_KINDS = ("conditional", "oco", "trigger", "move_order_stop")  # Each has a list of its own.
_CROSS_MARGIN_MODES = ("3", "4")  # Multi-currency margin, and portfolio margin.
_AT_MARKET = "-1"  # As the price of a trigger order.
_CREDITED = "1"  # Such a deposit is in the balance, though it cannot be withdrawn yet.
_FIAT_STATUSES = {"completed": "ok", "failed": "failed", "canceled": "canceled"}
_MAY_HAVE_ACTED = ("50001", "50004", "50013", "50026", "51016", "51149", "51412", "58007", "58124", "58400")


def _error_in(reply: Any) -> Reported | None:
    match reply:
        case {"data": [{"sCode": str(code), "sMsg": str(message)}]} if code != "0":
            return Reported(code, message)  # The outer code only says that some order failed.
        case {"code": str() | int() as code, "msg": str(message)} if str(code) != "0":
            return Reported(str(code), message)
    return None


class _Config(Shape):
    uid: Maybe[Id] = None
    acct_lv: Maybe[Text] = None
    perm: str | None = None
    ip: str | None = None


def _config_in(reply: Row) -> _Config:
    return checked(tuple[_Config], reply.get("data"))[0]


async def _learn_mode(read: Read, library: Library) -> None:
    mode = _config_in(await read("privateGetAccountConfig")).acct_lv
    library.options["spotTradeMode"] = "cross" if mode in _CROSS_MARGIN_MODES else "cash"


def _trade_in_the_accounts_mode(library: Library) -> None:
    """Some modes refuse `cash`. ccxt sends `cross` only on what it takes for a margin order, which it sizes wrongly."""
    request = library.create_order_request
    library.create_order_request = lambda *terms: request(*terms) | {"tdMode": library.options["spotTradeMode"]}


def _after(field: str) -> NextPage:
    return by_cursor("after", lambda reply: len(reply["data"]) >= _PAGE and reply["data"][-1][field])


def _open(**params: object) -> ListCall:
    next_page = _after("algoId" if "ordType" in params else "ordId")
    return ListCall("fetch_open_orders", {"instType": "SPOT", **params}, _PAGE, next_page)


def _given(**params: object) -> dict[str, object]:
    return {name: value for name, value in params.items() if value is not None}


async def _trading_history(endpoint: str, parse: str, session: Reader, query: Query) -> Page:
    """It always names an end, so that the first page is the newest, and the cursor leads back through the rest."""
    library = session.library
    end = query.end and query.end + _MINUTE
    pair = query.subject and library.market(query.subject)["id"]
    asked = _given(instType="SPOT", instId=pair, begin=query.start, end=end, limit=query.size, **query.params)
    reply = await session.read(endpoint, asked)
    rows = checked(list[dict[str, Any]], reply.get("data"))
    return Page(list(map(getattr(library, parse), rows)), reply, query)


async def _archived_orders(session: Reader, query: Query) -> Page:
    if query.start and query.start > to_milliseconds(await session.now()) - _ALMOST_A_WEEK:
        return Page([], {"data": []}, query)  # The list of the last seven days has them all.
    return await _trading_history("privateGetTradeOrdersHistoryArchive", "parse_order", session, query)


_RECENT_ORDERS = partial(_trading_history, "privateGetTradeOrdersHistory", "parse_order")
_FILLS = partial(_trading_history, "privateGetTradeFillsHistory", "parse_trade")


async def _crypto_records(method: str, session: Reader, query: Query) -> Page:
    """OKX leaves out the very millisecond at which a span ends, where a page may have stopped halfway."""
    params = _given(until=query.end and query.end + 1)
    return Page(*await session.read_with_reply(method, None, query.start, query.size, params), query)


class _FiatRecord(Shape):
    ord_id: Id
    ccy: Text
    amt: Amount
    fee: Maybe[Amount] = None
    state: Text
    c_time: Time


async def _fiat_records(endpoint: str, session: Reader, query: Query) -> Page:
    """Bank payments, which ccxt does not list. Here alone, `after` is the start of the span."""
    try:
        reply = await session.read(endpoint, _given(after=query.start, before=query.end, limit=query.size))
    except (NotFound, NotPermitted, RegionBlocked):  # OKX offers this account no bank payments.
        return Page([], {}, query)
    rows = [
        {
            "id": f"fiat-{row.ord_id}",
            "currency": row.ccy,
            "amount": row.amt,
            "fee": {"cost": row.fee},
            "status": _FIAT_STATUSES.get(row.state),
            "timestamp": to_milliseconds(row.c_time),
        }
        for row in checked(list[_FiatRecord], reply.get("data"))
    ]
    return Page(rows, reply, query)


def _records(method: str, fiat_endpoint: str) -> list[ListCall]:
    fetches = (partial(_crypto_records, method), partial(_fiat_records, fiat_endpoint))
    return [ListCall(fetch, page_size=_PAGE) for fetch in fetches]


def _memo_in(info: Row) -> Any:
    return info.get("tag") or info.get("memo") or info.get("pmtId") or (info.get("addrEx") or {}).get("comment")


class _TradingCoin(Shape):
    ccy: Text
    eq: Number  # All of it, net of loans and with the open positions.
    cash_bal: Maybe[Number] = None
    stgy_eq: Maybe[Number] = None  # With trading bots.
    avail_bal: Maybe[Number] = None
    avail_eq: Maybe[Number] = None
    liab: Maybe[Number] = None

    def split(self) -> dict[str, tuple[Decimal, Decimal]]:
        """What is free and what is held, by wallet. Together they come to its equity."""
        cash = max(ZERO, self.eq if self.cash_bal is None else self.cash_bal + (self.stgy_eq or ZERO))
        available = (self.avail_eq if self.avail_bal is None else self.avail_bal) or ZERO
        free, loan = max(ZERO, min(cash, available)), abs(self.liab or ZERO)
        return {SPOT: (free, cash - free), MARGIN: (-loan, ZERO), FUTURES: (self.eq - cash + loan, ZERO)}


class _TradingAccount(Shape):
    details: list[_TradingCoin]


class _Invested(Shape):
    ccy: Text
    amt: Amount


class _Stake(Shape):
    invest_data: list[_Invested]


class _Chain(Shape):
    ccy: Maybe[Text] = None
    fee_ccy: Maybe[Text] = None
    need_tag: bool | None = None
    burning_fee_rate: Maybe[Amount] = None


class Okx(Ccxt):
    quirks = Quirks(
        mend=_trade_in_the_accounts_mode,
        rate_limits=RateLimits(
            burst_seconds=2,
            by_key=True,
            by_endpoint=True,
            # Funding calls are counted by the second, so that two seconds' worth at once would be too many.
            cost=lambda path, params: {"asset": 3, "finance": 3, "fiat": 6, "market": 0.9}.get(path.partition("/")[0]),
        ),
        errors=ErrorRules(
            envelope="code",
            find=_error_in,
            meanings={
                **dict.fromkeys(_MAY_HAVE_ACTED, errors.UNCLEAR),
                **dict.fromkeys(("50100", "50110", "50119"), errors.BAD_KEY),
                **dict.fromkeys(("58116", "58350"), errors.NO_FUNDS),
                **dict.fromkeys(("58203", "58207"), errors.NOT_ALLOW_LISTED),
                **dict.fromkeys(("58237", "58238", "58239", "58254"), errors.TRAVEL_RULE),
                "404": Meaning(NotFound, "OKX does not offer that here."),
                "50121": errors.BLOCKED_REGION,
            },
            is_refusal=lambda status, code: status < 500 and code.startswith(("501", "51", "54", "58", "59")),
        ),
        learn=_learn_mode,
        single_tickers=40,
        any_market=True,
        order_needs_market=True,
        open_orders=_open(),
        trigger_orders=[_open(ordType=kind) for kind in _TRIGGER_KINDS],
        cancels_triggers_apart=True,
        past_orders=[
            ListCall(fetch, page_size=_PAGE, next_page=_after("ordId"), needs_end=True)
            for fetch in (_RECENT_ORDERS, _archived_orders)
        ],
        fills=ListCall(_FILLS, page_size=_PAGE, next_page=_after("billId"), needs_end=True),
        buys_by_size=True,
        finds_client_ids=True,
        transfer_wallets={SPOT: SPOT, FUNDING: FUNDING},
        other_wallets=(EARN, _STAKING, MARGIN, FUTURES),
        funds_wallet=FUNDING,
        any_coin=True,
        deposits=_records("fetch_deposits", "privateGetFiatDepositOrderHistory"),
        withdrawals=_records("fetch_withdrawals", "privateGetFiatWithdrawalOrderHistory"),
        fee_from_amount=False,
    )
    caveats = (
        "OKX withdraws only to addresses that have been saved and verified on its own site.",
        "Teller does not list or stop OKX's trading bots, or its iceberg and TWAP orders.",
        "Teller does not read OKX's P2P trades or transfers to sub-accounts. They show only as changes in balances.",
    )

    async def key_info(self) -> KeyInfo:
        config = _config_in(await self.session.read("privateGetAccountConfig"))
        rights = config.perm.split(",") if config.perm else None
        addresses = tuple((config.ip or "").replace(",", " ").split())
        can_trade = None if rights is None else "trade" in rights
        return KeyInfo(
            user_id=config.uid,
            can_trade=can_trade,
            can_transfer=can_trade,
            can_withdraw=None if rights is None else "withdraw" in rights,
            is_ip_bound=None if config.ip is None else bool(addresses),
            ip_addresses=addresses,
        )

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        if wallet == FUNDING:
            return await super().read_wallet(wallet)
        if wallet == EARN:
            savings = checked(list[_Invested], await self._data("privateGetFinanceSavingsBalance"))
            return [self.balance(one.ccy, free=one.amt) for one in savings]
        if wallet == _STAKING:
            stakes = checked(list[_Stake], await self._data("privateGetFinanceStakingDefiOrdersActive"))
            return [self.balance(one.ccy, held=one.amt) for stake in stakes for one in stake.invest_data]
        # One wallet serves all trading. ccxt gives its equity, which moves with every open position.
        [account] = checked(tuple[_TradingAccount], await self._data("privateGetAccountBalance"))
        parts = ((coin.ccy, *coin.split()[wallet]) for coin in account.details)
        return [self.balance(coin_id, free=free, held=held) for coin_id, free, held in parts]

    def order_params(self, order: NewOrder) -> dict[str, object]:
        # Unless it is told not to, OKX shrinks a market order to what the balance covers.
        return super().order_params(order) | ({} if order.price else {"banAmend": True})

    def amend_order(self, row: Row) -> Row:
        info = row["info"]
        is_sized_by_total = info.get("tgtCcy") == "quote_ccy"
        if info.get("ordType") in _TRIGGER_KINDS:
            leg = "sl" if info.get("slTriggerPx") else "tp"  # Of a pair, the stop is shown.
            price = info.get("ordPx") or info.get(f"{leg}OrdPx") or _AT_MARKET
            return {
                **row,
                "price": None if price == _AT_MARKET else price,
                "amount": None if is_sized_by_total and price == _AT_MARKET else row["amount"],
                "triggerPrice": row["triggerPrice"] or info.get(f"{leg}TriggerPx") or None,
            }
        # ccxt names an order after the trigger that placed it, and takes the total asked for as the total spent.
        row = {**row, "id": info.get("ordId") or row["id"]}
        if is_sized_by_total and row["type"] == "market":
            filled, average = (checked(Amount, info.get(field) or 0) for field in ("accFillSz", "avgPx"))
            return {**row, "amount": filled or None, "cost": filled * average}
        return row

    def amend_movement(self, row: Row, *, is_withdrawal: bool) -> Row:
        info = row.get("info") or {}
        if not is_withdrawal:
            return {**row, "status": "ok"} if info.get("state") == _CREDITED else row
        address, memo = row.get("addressTo") or "", _memo_in(info)  # ccxt loses it.
        if ":" in address and uses_memo(row["network"] or ""):  # As a withdrawal is asked for.
            address, _, memo = address.partition(":")
        fee = row["fee"] if info.get("feeCcy") in (None, "", info.get("ccy")) else None
        return {**row, "addressTo": address, "tagTo": memo, "fee": fee}

    def amend_terms(self, terms: WithdrawalTerms, offer: Network) -> WithdrawalTerms:
        chain = checked(_Chain, offer.info)
        fee = terms.fee if chain.fee_ccy in (None, chain.ccy) else None
        return replace(terms, fee=fee, fee_rate=chain.burning_fee_rate or ZERO, needs_memo=chain.need_tag)

    async def read_deposit_address(self, code: str, name: str, offer: Network) -> AddressRow | None:
        """One reply has every network, with the addresses that the account has had before."""
        library = self.session.library
        reply = await self._data("privateGetAssetDepositAddress", {"ccy": library.currencies[code]["id"]})
        rows = (row for row in checked(list[dict[str, Any]], reply) if row.get("chain") == offer.id)
        row = next((row for row in rows if row.get("selected")), None)
        return checked(AddressRow, {"address": row.get("addr"), "tag": _memo_in(row)}) if row else None

    async def send_withdrawal(self, code: str, to: Address, amount: Decimal, route: str) -> WithdrawalReceipt:
        name, chain = json.loads(route)  # ccxt would spell the chain from a table that OKX's renamings outdate.
        check = partial(check_withdrawal, to, amount, chain, code)
        return await self.call_withdraw(code, to, amount, {"network": name, "chain": chain}, check)

    async def _data(self, endpoint: str, *params: object) -> Any:
        return (await self.session.read(endpoint, *params)).get("data")


ADAPTERS = {"okx": Okx}
