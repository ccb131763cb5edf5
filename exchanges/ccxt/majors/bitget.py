"""Bitget. Classic accounts use version 2 of its API and unified ones version 3, and each refuses the other's calls."""

import asyncio
import json
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from exchanges.ccxt import Library, Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.funding import check_withdrawal
from exchanges.ccxt.paging import Fetch, ListCall, Page, Query, Reader
from exchanges.ccxt.quirks import Quirks, RateLimits, Read
from exchanges.ccxt.structures import AddressRow, Network
from exchanges.common.shapes import Amount, Id, Maybe, Number, Shape, Text, checked
from exchanges.common.wire import plain
from exchanges.errors import NotPermitted, OutcomeUnknown, Refused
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

_PAGE, _DAYS_AT_ONCE = 100, 30
_IS_CLASSIC, _IS_UNIFIED = "40084", "40085"  # The answers to a call that is for the other kind of account.
_NO_MARGIN_ACCOUNT = "50021"
_PUBLIC_CALLS = ("fetchTicker", "fetchTickers", "fetchOrderBook", "fetchTrades", "fetchOHLCV", "watchTickers")
_TRIGGER_KINDS = ("trigger", "tpsl", "oco", "trailing_stop")  # A classic account has lists of the first two.
_FUTURES_KINDS = ("USDT-FUTURES", "USDC-FUTURES", "COIN-FUTURES")
_SYSTEM_FAULTS = ("19000", "25000", "25003", "31027", "40015", "40200", "40400", "40725", "40846", "40908", "45001")
_UNEXPLAINED = ("40909", "43002", "43003", "43059", "45023", "45024", "49040", "50010", "50031", "59021", "59046")
_TIMEOUTS_AND_DUPLICATES = ("25001", "40010", "40910", "25212", "40708", "40786", "43118", "45034", "50060")


def _error_in(reply: Any) -> errors.Reported | None:
    match reply:
        case {"code": str(code), "msg": str(message)} if code != "00000":
            return errors.Reported(code, message)
    return None


async def _learn_kind(read: Read, library: Library) -> None:
    """ccxt takes any failure of this call, even a passing one, to mean a classic account."""
    try:
        await read("privateUtaGetV3AccountSettings")
    except Refused as refusal:
        if refusal.code != _IS_CLASSIC:
            try:
                await read("privateSpotGetV2SpotAccountAssets")  # Only a classic account answers this.
            except Refused:
                raise refusal from None
        library.options["uta"] = False
    else:
        library.options["uta"] = True


def _follow_upgrades(library: Library) -> None:
    """An account can change its kind at any time. One call then fails, and says so."""
    handle_errors = library.handle_errors

    def noting_the_kind(*arguments: Any) -> Any:
        *_, reply, _request_headers, _request_body = arguments
        if (reported := _error_in(reply)) and reported.code in (_IS_CLASSIC, _IS_UNIFIED):
            library.options["uta"] = reported.code == _IS_UNIFIED
        return handle_errors(*arguments)

    library.handle_errors = noting_the_kind


def _next_page(page: Page) -> Row | None:
    """Bitget gives a cursor on the last page too, so only a full page is followed."""
    data = page.reply.get("data") or []
    rows = data if isinstance(data, list) else data.get("list") or data.get("orderList") or []
    if len(rows) < _PAGE:
        return None
    if isinstance(data, dict) and (cursor := data.get("cursor") or data.get("idLessThan")):
        return {"cursor": cursor}
    return {"cursor": rows[-1]["tradeId" if "tradeScope" in rows[-1] else "orderId"]}  # Only a fill has a scope.


async def _is_unified(session: Reader) -> bool:
    """It sends nothing itself, but like any signed read it waits until the kind has been learnt."""
    is_unified, _ = await session.read("handle_uta_and_params", {}, "")
    return bool(is_unified)


def _of_pair(rows: Iterable[Row], session: Reader, query: Query) -> list[Row]:
    """Some lists have every pair, and ccxt files a row of one that it does not know under the one asked for."""
    pair = query.subject and session.library.market(query.subject)["id"].upper()
    return [row for row in rows if pair in (None, str(row["info"].get("symbol")).upper())]


async def _read_page(method: str, params: Row, session: Reader, query: Query) -> Page:
    cursor = "cursor" if await _is_unified(session) else "idLessThan"
    paging = {"until": query.end, cursor: query.params.get("cursor")}
    asked = {**params, **{name: value for name, value in paging.items() if value}}
    rows, reply = await session.read_with_reply(method, query.subject, query.start, query.size, asked)
    return Page(_of_pair(rows, session, query), reply, query)


async def _fills(session: Reader, query: Query) -> Page:
    params = {"category": "SPOT"} if await _is_unified(session) else {}  # Futures have the same names as pairs.
    return await _read_page("fetch_my_trades", params, session, query)


async def _triggers(kind: str, session: Reader, query: Query) -> Page:
    if await _is_unified(session):  # ccxt cannot name the kind here. These lists come whole.
        reply = await session.read("privateUtaGetV3TradeUnfilledStrategyOrders", {"category": "SPOT", "type": kind})
        rows = map(session.library.parse_order, checked(list[dict[str, Any]], reply.get("data") or []))
        return Page(_of_pair(rows, session, query), {}, query)
    if kind == "trigger":
        return await _read_page("fetch_open_orders", {"trigger": True}, session, query)
    if kind == "tpsl":
        page = await _read_page("fetch_open_orders", {"tpslType": kind}, session, query)
        return replace(page, rows=[row for row in page.rows if row["info"].get("tpslType") == kind])
    return Page([], {}, query)


def _paged(method: str | Fetch) -> ListCall:
    fetch = partial(_read_page, method, {}) if isinstance(method, str) else method
    return ListCall(fetch, page_size=_PAGE, next_page=_next_page, days_at_once=_DAYS_AT_ONCE)


class _UnifiedCoin(Shape):
    coin: Text
    available: Number
    locked: Maybe[Number] = None
    debt: Maybe[Number] = None
    equity: Maybe[Number] = None

    def split(self) -> dict[str, tuple[Decimal, Decimal]]:
        """What is free and what is held, by wallet. Together they come to its equity."""
        free, held, loan = max(ZERO, self.available), self.locked or ZERO, abs(self.debt or ZERO)
        rest = ZERO if self.equity is None else self.equity - free - held + loan
        return {SPOT: (free, held), MARGIN: (-loan, ZERO), FUTURES: (rest, ZERO)}


class _UnifiedAccount(Shape):
    assets: list[_UnifiedCoin] | None


class _FundingCoin(Shape):
    coin: Text
    available: Number
    frozen: Maybe[Number] = None


class _EarnCoin(Shape):
    coin: Text
    amount: Amount


class _MarginCoin(Shape):
    coin: Text
    net: Number


class _FuturesCoin(Shape):
    margin_coin: Text
    account_equity: Number  # With the open positions' results.


class _Key(Shape):
    user_id: Maybe[Id] = None
    ips: str | None = None
    authorities: list[str] | None = None  # Of a classic account's key.
    permissions: list[str] | None = None  # Of a unified account's.
    perm_type: str = ""


class _Chain(Shape):
    need_tag: Maybe[bool] = None
    extra_withdraw_fee: Maybe[Amount] = None  # A share of the amount, which some tokens burn.
    withdraw_step: Maybe[Amount] = None


class Bitget(Ccxt):
    quirks = Quirks(
        # Market data is the same for both kinds of account. With `uta` unset, ccxt would guess the kind itself.
        options={"uta": False, **{call: {"uta": False} for call in _PUBLIC_CALLS}},
        mend=_follow_upgrades,
        rate_limits=RateLimits(by_key=True, by_endpoint=True, per_address=(5000, 60)),
        errors=errors.ErrorRules(
            envelope="code",
            find=_error_in,
            meanings={
                **dict.fromkeys((*_SYSTEM_FAULTS, *_UNEXPLAINED, *_TIMEOUTS_AND_DUPLICATES), errors.UNCLEAR),
                **dict.fromkeys(("40018", "40036", "40038", "40041"), errors.BAD_KEY),
                **dict.fromkeys(("40000", "40103", "59006"), errors.BLOCKED_REGION),
                **dict.fromkeys(("40078", "40911"), errors.STALE_TIME),
                **dict.fromkeys(("25202", "25203"), errors.NO_FUNDS),
                **dict.fromkeys(("25204", "43004"), errors.NO_ORDER),
                **dict.fromkeys(("25100", "40034"), errors.NO_MARKET),
            },
            is_refusal=lambda status, code: status == 400,
        ),
        learn=_learn_kind,
        single_tickers=40,
        any_market=False,
        all_open_orders=True,
        open_orders=_paged("fetch_open_orders"),
        trigger_orders=[_paged(partial(_triggers, kind)) for kind in _TRIGGER_KINDS],
        cancels_triggers_apart=True,
        past_orders=[_paged("fetch_canceled_and_closed_orders")],
        fills=_paged(_fills),
        finds_client_ids=True,
        transfer_wallets={SPOT: SPOT, FUNDING: FUNDING},
        other_wallets=(EARN, MARGIN, FUTURES),
        any_coin=True,
        deposits=[_paged("fetch_deposits")],
        withdrawals=[_paged("fetch_withdrawals")],
        fee_from_amount=True,
    )
    caveats = (
        "Teller withdraws from Bitget's spot wallet. If a deposit arrives in funding, move it with /transfer first.",
        "Teller does not read Bitget's trading bots, its iceberg and TWAP orders, or Earn on a unified account.",
        "Teller does not read Bitget's lists of fiat and P2P payments or of transfers to sub-accounts. They show only "
        "as changes in balances.",
    )

    def offered_intervals(self) -> tuple[str, ...]:
        return tuple(interval for interval in super().offered_intervals() if interval != "2h")  # Only futures have it.

    async def key_info(self) -> KeyInfo:
        is_unified = await _is_unified(self.session)
        endpoint = "privateUtaGetV3AccountInfo" if is_unified else "privateSpotGetV2SpotAccountInfo"
        key = checked(_Key, await self._data(endpoint))
        rights = key.authorities if key.permissions is None else key.permissions
        addresses = tuple((key.ips or "").replace(",", " ").split())

        def may(*names: str) -> bool | None:
            return None if rights is None else "only" not in key.perm_type and any(name in rights for name in names)

        return KeyInfo(
            user_id=key.user_id,
            can_trade=may("stow", "trade", "uta_trade"),
            can_transfer=may("wtow", "transfer", "uta_mgt"),
            can_withdraw=may("wwow", "withdraw"),
            is_ip_bound=bool(addresses),
            ip_addresses=addresses,
        )

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        if wallet == EARN:
            return await self._earn()
        read = self._unified_wallet if await _is_unified(self.session) else self._classic_wallet
        return await read(wallet)

    async def send_transfer(self, code: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        names = {SPOT: "uta", FUNDING: "spot"} if await _is_unified(self.session) else {SPOT: "spot", FUNDING: "p2p"}
        await super().send_transfer(code, amount, names[source], names[target], client_id)

    def order_params(self, order: NewOrder) -> dict[str, object]:
        # On a unified account, ccxt cuts the total to spend down to the step of the coin that is bought.
        total = {"qty": plain(order.total)} if order.total and self.session.library.options["uta"] else {}
        return super().order_params(order) | total

    async def cancel_trigger_order(self, symbol: str, row: Row) -> None:
        params = {"tpslType": "tpsl"} if row["info"].get("tpslType") == "tpsl" else {"trigger": True}
        reply = await self.session.act("cancel_order", row["id"], symbol, params)
        info = reply["info"]  # The replies of the three calls have nothing in common.
        if info.get("result") == "fail":
            raise Refused("Bitget did not cancel the trigger order. It may just have been triggered. See /orders.")
        if not (info.get("orderId") or "success" in (info.get("result"), info.get("msg"))):
            raise OutcomeUnknown("Bitget did not say whether it cancelled the trigger order. See /orders.")

    def amend_order(self, row: Row) -> Row:
        info = row["info"]
        if plan := info.get("planType"):
            return {**row, "amount": None if plan.lower() == "total" else info.get("size")}
        if "category" not in info:
            return row
        if row.get("isTriggerOrder"):  # Of a stop with a target, the stop is shown.
            leg, trigger = ("sl", row["stopLossPrice"]) if row["stopLossPrice"] else ("tp", row["takeProfitPrice"])
            price = info.get("triggerOrderPrice") or info.get(f"{leg}LimitPrice") or None
            return {
                **row,
                "side": row["side"] or "sell",
                "price": price,
                "triggerPrice": row["triggerPrice"] or trigger,
            }
        charge: Row = next(iter(info.get("feeDetail") or ()), {})
        fee = {"cost": charge.get("fee") or None, "currency": self._code(charge.get("feeCoin"))}
        return {**row, "cost": info.get("cumExecValue") or row["cost"], "fee": fee, "fees": None}

    def amend_fill(self, row: Row) -> Row:
        """ccxt leaves a fee that was paid in BGB negative, like a rebate."""
        match row["info"].get("feeDetail"):
            case {"deduction": "yes", "feeCoin": coin_id, **charge}:
                cost = abs(checked(Number, charge.get("totalDeductionFee") or charge.get("totalFee")))
                return {**row, "fee": {"cost": cost, "currency": self._code(coin_id)}}
        return row

    def amend_movement(self, row: Row, *, is_withdrawal: bool) -> Row:
        return {**row, "status": "failed"} if re.search("fail|reject", row["status"] or "") else row

    def amend_terms(self, terms: WithdrawalTerms, offer: Network) -> WithdrawalTerms:
        chain = checked(_Chain, offer.info)
        step = chain.withdraw_step or terms.step
        return replace(terms, step=step, fee_rate=chain.extra_withdraw_fee or ZERO, needs_memo=chain.need_tag)

    # These two name the chain as Bitget's own list does. ccxt's table has BSC for what Bitget calls BEP20.

    async def read_deposit_address(self, code: str, name: str, offer: Network) -> AddressRow | None:
        reply = await self.session.read("fetch_deposit_address", code, {"chain": offer.id})
        is_right = reply["address"] and (reply["info"].get("chain") or offer.id).upper() == offer.id.upper()
        return checked(AddressRow, reply) if is_right else None

    async def send_withdrawal(self, code: str, to: Address, amount: Decimal, route: str) -> WithdrawalReceipt:
        name, chain = json.loads(route)
        params = {"network": name, "chain": chain} | ({"accountType": "uta"} if await _is_unified(self.session) else {})
        return await self.call_withdraw(code, to, amount, params, partial(check_withdrawal, to, amount, chain, code))

    async def _unified_wallet(self, wallet: str) -> list[Balance]:
        if wallet == FUNDING:
            return await self.fetch_balance({"type": FUNDING})
        account = checked(_UnifiedAccount, await self._data("privateUtaGetV3AccountAssets"))
        parts = ((one.coin, *one.split()[wallet]) for one in account.assets or ())
        return [self.balance(coin_id, free=free, held=held) for coin_id, free, held in parts]

    async def _classic_wallet(self, wallet: str) -> list[Balance]:
        if wallet == SPOT:
            return await self.fetch_balance({})
        if wallet == FUNDING:
            coins = checked(list[_FundingCoin], await self._data("privateSpotGetV2AccountFundingAssets") or [])
            return [self.balance(one.coin, free=one.available, held=one.frozen or ZERO) for one in coins]
        reads = map(self._margin, ("Crossed", "Isolated")) if wallet == MARGIN else map(self._futures, _FUTURES_KINDS)
        return [balance for part in await asyncio.gather(*reads) for balance in part]

    async def _earn(self) -> list[Balance]:
        try:
            rows = await self._data("privateEarnGetV2EarnAccountAssets")
        except Refused as refusal:
            if refusal.code == _IS_UNIFIED:
                raise NotPermitted("Teller cannot read Earn on Bitget's unified accounts. See Bitget's site.") from None
            raise
        return [self.balance(one.coin, held=one.amount) for one in checked(list[_EarnCoin], rows or [])]

    async def _margin(self, mode: str) -> list[Balance]:
        try:
            rows = await self._data(f"privateMarginGetV2Margin{mode}AccountAssets")
        except Refused as refusal:
            if refusal.code == _NO_MARGIN_ACCOUNT:
                return []
            raise
        return [self.balance(one.coin, free=one.net) for one in checked(list[_MarginCoin], rows or [])]

    async def _futures(self, kind: str) -> list[Balance]:
        rows = await self._data("privateMixGetV2MixAccountAccounts", {"productType": kind})
        return [
            self.balance(one.margin_coin, free=one.account_equity) for one in checked(list[_FuturesCoin], rows or [])
        ]

    async def _data(self, endpoint: str, *params: object) -> Any:
        return (await self.session.read(endpoint, *params)).get("data")

    def _code(self, coin_id: str | None) -> str | None:
        return self.session.library.safe_currency_code(coin_id) if coin_id else None


ADAPTERS = {"bitget": Bitget}
