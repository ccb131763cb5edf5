"""Bybit's unified accounts, and those of Bybit EU and Bybit Indonesia."""

import asyncio
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from pydantic import Field

from exchanges.ccxt import Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.paging import Fetch, ListCall, Page, Query, Reader, by_cursor
from exchanges.ccxt.quirks import Quirks, RateLimits
from exchanges.ccxt.structures import Accepted, Network
from exchanges.common.shapes import Amount, Id, IsoTime, Maybe, Number, Shape, Text, Time, checked
from exchanges.common.wire import plain, to_milliseconds
from exchanges.errors import NotSent, OutcomeUnknown, Refused
from exchanges.model import (
    EARN,
    FUNDING,
    FUTURES,
    MARGIN,
    SPOT,
    ZERO,
    Balance,
    KeyInfo,
    NewOrder,
    Side,
    WithdrawalTerms,
)

_ORDER_LISTS = ("fetch_open_orders", "fetch_canceled_and_closed_orders")  # By id, the first has recent ones too.
_ORDER_FILTERS = ("tpslOrder", "OcoOrder", "BidirectionalTpslOrder")  # Any other trigger order is a StopOrder.
_SYSTEM_FAULTS = ("10000", "10016", "131003", "131200", "131201", "131206", "131208", "131216", "131217")
_SPOT_FAULTS = ("170001", "170007", "170032", "170146", "170147", "170149", "170150", "170234")
_NEXT_PAGE = by_cursor("cursor", lambda reply: reply["result"].get("nextPageCursor"))


def _error_in(reply: Any) -> errors.Reported | None:
    match reply:
        case {"retCode": int(code), "retMsg": str(message)} if code:
            return errors.Reported(str(code), message)
    return None


def _paged(method: str | Fetch, size: int, days: int | None = None, **params: object) -> ListCall:
    return ListCall(method, params, page_size=size, next_page=_NEXT_PAGE, days_at_once=days)


class _InternalDeposit(Shape):
    id: Id
    coin: Text
    amount: Amount
    status: int
    created_time: Time


async def _internal_deposits(session: Reader, query: Query) -> Page:
    """What other users of Bybit have sent, which ccxt does not list."""
    asked = {"startTime": query.start, "endTime": query.end, "limit": query.size, **query.params}
    reply = await session.read(
        "privateGetV5AssetDepositQueryInternalRecord", {name: value for name, value in asked.items() if value}
    )
    rows = [
        {
            "id": f"internal-{row.id}",
            "currency": session.library.safe_currency_code(row.coin),
            "amount": row.amount,
            "status": {2: "ok", 3: "failed"}.get(row.status),
            "timestamp": to_milliseconds(row.created_time),
        }
        for row in checked(list[_InternalDeposit], reply["result"].get("rows"))
    ]
    return Page(rows, reply, query)


class _Permissions(Shape):
    spot: list[str] = Field([], alias="Spot")
    wallet: list[str] = Field([], alias="Wallet")


class _Key(Shape):
    user_id: Maybe[Id] = Field(None, alias="userID")
    read_only: bool
    permissions: _Permissions
    ips: list[Text]
    expired_at: Maybe[IsoTime] = None  # A key that is bound to IP addresses has 1970 here.


class _UnifiedCoin(Shape):
    coin: Text
    wallet_balance: Number
    equity: Maybe[Number] = None
    spot_borrow: Maybe[Number] = None


class _UnifiedWallet(Shape):
    coin: list[_UnifiedCoin]


class _EarnPosition(Shape):
    coin: Text
    amount: Amount


class Bybit(Ccxt):
    quirks = Quirks(
        rate_limits=RateLimits(
            by_key=True,
            by_endpoint=True,
            per_address=(500, 5),
            cost=lambda path, params: 0.5 if path.startswith("v5/market/") else None,  # Only the address limits these.
        ),
        errors=errors.ErrorRules(
            envelope="retCode",
            find=_error_in,
            meanings={
                **dict.fromkeys((*_SYSTEM_FAULTS, *_SPOT_FAULTS), errors.UNCLEAR),
                **dict.fromkeys(("10009", "10024"), errors.BLOCKED_REGION),
                **dict.fromkeys(("10010", "33004"), errors.BAD_KEY),
                **dict.fromkeys(("131093", "131094"), errors.NOT_ALLOW_LISTED),
                "170121": errors.NO_MARKET,
                "170213": errors.NO_ORDER,
            },
            is_refusal=lambda status, code: len(code) == 6 and code.startswith(("110", "131", "170")),
        ),
        learn=lambda read, library: read("is_unified_enabled"),
        single_tickers=50,
        any_market=True,
        open_orders=_paged("fetch_open_orders", 50),
        cancels_triggers_apart=True,
        past_orders=[_paged("fetch_canceled_and_closed_orders", 50, days=7)],
        fills=_paged("fetch_my_trades", 100, days=7),
        buys_by_size=True,
        finds_client_ids=True,
        transfer_wallets={SPOT: "unified", FUNDING: FUNDING},
        other_wallets=(EARN, MARGIN, FUTURES),
        funds_wallet=FUNDING,
        any_coin=True,
        deposits=[_paged("fetch_deposits", 50, days=30), _paged(_internal_deposits, 50, days=30)],
        withdrawals=[_paged("fetch_withdrawals", 50, days=30, withdrawType=2)],  # With those to Bybit's other users.
        withdrawal_params={"accountType": "FUND", "feeType": 0},
        fee_from_amount=False,
    )

    async def key_info(self) -> KeyInfo:
        key = checked(_Key, (await self.session.read("privateGetV5UserQueryApi")).get("result"))
        addresses = tuple(address for address in key.ips if address != "*")
        expires_at = key.expired_at if key.expired_at and key.expired_at.timestamp() > 0 else None
        return KeyInfo(
            user_id=key.user_id,
            can_trade=not key.read_only and "SpotTrade" in key.permissions.spot,
            can_transfer=not key.read_only and "AccountTransfer" in key.permissions.wallet,
            can_withdraw=not key.read_only and "Withdraw" in key.permissions.wallet,
            is_ip_bound=bool(addresses),
            ip_addresses=addresses,
            expires=expires_at is not None,
            expires_at=expires_at,
        )

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        if wallet == EARN:
            flexible, on_chain = await asyncio.gather(self._earn("FlexibleSaving"), self._earn("OnChain"))
            return [*flexible, *on_chain]
        if wallet not in (MARGIN, FUTURES):
            return await super().read_wallet(wallet)
        # One wallet serves all trading. These two are what its balances leave out: loans, and positions' results.
        reply = await self.session.read("privateGetV5AccountWalletBalance", {"accountType": "UNIFIED"})
        coins = [coin for one in checked(list[_UnifiedWallet], reply["result"].get("list")) for coin in one.coin]
        if wallet == MARGIN:
            return [self.balance(one.coin, free=-one.spot_borrow) for one in coins if one.spot_borrow]
        return [
            self.balance(one.coin, free=one.equity - one.wallet_balance + (one.spot_borrow or ZERO))
            for one in coins
            if one.equity is not None
        ]

    async def send_transfer(self, code: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        reply = await self.session.act("transfer", code, plain(amount), source, target)
        checked(Accepted, reply)
        status = reply["info"].get("status", "SUCCESS")  # ccxt calls every one of them a success.
        if status == "FAILED":
            raise Refused("Bybit says that the transfer failed. Check the wallets with /wallets.")
        if status != "SUCCESS":
            raise OutcomeUnknown("Bybit took the transfer, but has not yet said that it went through.")

    def order_params(self, order: NewOrder) -> dict[str, object]:
        is_unified = any(map(self.session.library.options.get, ("enableUnifiedAccount", "enableUnifiedMargin")))
        if order.side is Side.BUY and not (is_unified or order.price or order.total):  # It would read size as total.
            raise NotSent("This Bybit account is not unified, so a market buy needs a total: /buy BTC/USDT for 500")
        return super().order_params(order) | ({"marketUnit": "quoteCoin"} if order.total else {})

    async def read_order(self, symbol: str | None, order_id: str) -> Row:
        return await self.find_in_lists(_ORDER_LISTS, symbol, {"orderId": order_id}, id=order_id)

    async def read_order_by_client_id(self, symbol: str, client_id: str) -> Row:
        return await self.find_in_lists(_ORDER_LISTS, symbol, {"orderLinkId": client_id}, clientOrderId=client_id)

    async def cancel_trigger_order(self, symbol: str, row: Row) -> None:
        kind = row["info"].get("stopOrderType")
        params = {"orderFilter": kind if kind in _ORDER_FILTERS else "StopOrder"}
        checked(Accepted, await self.session.act("cancel_order", row["id"], symbol, params))

    def amend_order(self, row: Row) -> Row:
        return {**row, "isTriggerOrder": row["info"].get("stopOrderType") not in (None, "", "UNKNOWN")}

    def amend_fill(self, row: Row) -> Row:
        """ccxt guesses the fee's coin from the side."""
        if not (row.get("fee") and (coin_id := row["info"].get("feeCurrency"))):
            return row
        return {**row, "fee": {**row["fee"], "currency": self.session.library.safe_currency_code(coin_id)}}

    def amend_terms(self, terms: WithdrawalTerms, offer: Network) -> WithdrawalTerms:
        share = checked(Amount, offer.info.get("withdrawPercentageFee") or 0)  # Of the amount and that fee together.
        return replace(terms, fee_rate=share / (1 - share)) if 0 < share < 1 else terms

    async def _earn(self, category: str) -> list[Balance]:
        reply = await self.session.read("privateGetV5EarnPosition", {"category": category})
        positions = checked(list[_EarnPosition], reply["result"].get("list"))
        return [self.balance(one.coin, held=one.amount) for one in positions]


ADAPTERS = {"bybit": Bybit}
