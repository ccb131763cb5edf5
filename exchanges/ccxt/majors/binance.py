"""Binance, and Binance.US."""

import asyncio
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from exchanges.ccxt import Library, Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.market_data import last_prices
from exchanges.ccxt.paging import ListCall, by_offset
from exchanges.ccxt.quirks import Quirks, RateLimits, StopLimit
from exchanges.ccxt.structures import AddressRow, Network
from exchanges.common.paging import Page, walk
from exchanges.common.shapes import Id, Maybe, Number, Shape, Text, Time, checked
from exchanges.errors import Refused, Unsupported
from exchanges.model import (
    EARN,
    FUNDING,
    FUTURES,
    MARGIN,
    SPOT,
    ZERO,
    Balance,
    KeyInfo,
    Market,
    Movement,
    NewOrder,
    PartialList,
    WithdrawalTerms,
)

_NAMED_TICKERS = 20  # A call that names more weighs twenty times as much.
_PAGE, _EARN_PAGE = 1000, 100
_NO_MARGIN_ACCOUNT = ("-3003", "-11001")
_FAILED_DEPOSITS = ("2", "7")  # Rejected, and wrong deposit.
_EARN_PREFIX = "LD"
_STOP_LIMIT = "STOP_LOSS_LIMIT"


def _error_in(reply: Any) -> errors.Reported | None:
    match reply:
        case {"code": int(code), "msg": str(message)} if code < 0:
            return errors.Reported(str(code), message)
    return None


def _cost(path: str, params: Any) -> float | None:
    """ccxt weighs a call that names a few tickers like one for all."""
    return 0.4 if path == "ticker/24hr" and "symbols" in params else None


def _use_spot_errors(library: Library) -> None:
    """ccxt picks its table of errors by the host's name, which `--url` replaces."""
    library.get_exceptions_by_url = lambda url, exact_or_broad: library.exceptions[SPOT].get(exact_or_broad, {})


def _without_filters(market: Market, row: Row) -> Market:
    for bulky in ("filters", "permissionSets"):  # Most of the list's memory, and ccxt has read what it needs of them.
        row["info"].pop(bulky, None)
    kinds = row["info"].get("orderTypes", ["MARKET"])
    return replace(market, takes_market_orders="MARKET" in kinds, takes_stop_orders=_STOP_LIMIT in kinds)


def _stop_fields(order: NewOrder) -> Row:
    return {"type": _STOP_LIMIT, "side": order.side.upper(), "stopPrice": order.trigger_price, "price": order.price}


_QUIRKS = Quirks(
    options={"fetchOpenOrders": {"warnWithoutSymbol": False}},
    mend=_use_spot_errors,
    rate_limits=RateLimits(burst_seconds=10, cost=_cost),
    errors=errors.ErrorRules(
        find=_error_in,
        meanings={
            # The server failed or timed out, and does not know the outcome.
            **dict.fromkeys(("-1000", "-1001", "-1004", "-1006", "-1007", "-1008", "-4000"), errors.UNCLEAR),
            **dict.fromkeys(("-1010", "-4027", "-4030", "-5012"), errors.UNCLEAR),  # It may be under way.
            "-2015": errors.BAD_KEY,  # ccxt takes it for a rate limit once the key has worked.
            "-4026": errors.NO_FUNDS,
            "-4035": errors.NOT_ALLOW_LISTED,
            "-4104": errors.TRAVEL_RULE,
            "-5002": errors.NO_FUNDS,
        },
        is_refusal=lambda status, code: 400 <= status < 500 and status != 409,  # That is for a partial success.
    ),
    market_params={"showPermissionSets": "false"},
    amend_market=_without_filters,
    named_tickers=_NAMED_TICKERS,
    all_open_orders=True,
    past_orders=[ListCall("fetch_orders", page_size=_PAGE, starts_at_oldest=True)],
    fills=ListCall("fetch_my_trades", page_size=_PAGE, starts_at_oldest=True),
    buys_by_size=True,
    finds_client_ids=True,
    stop_limit=StopLimit("stopLossPrice", _stop_fields),
    other_wallets=(EARN, MARGIN, FUTURES),
    any_coin=True,
    deposits=[ListCall("fetch_deposits", page_size=_PAGE, next_page=by_offset("offset"))],
    withdrawals=[ListCall("fetch_withdrawals", page_size=_PAGE, next_page=by_offset("offset"))],
    withdrawal_params={"walletType": 0},  # Spot. Without it, Binance takes the wallet last chosen on its site.
    fee_from_amount=True,
)


class _EarnPosition(Shape):
    asset: Text
    total_amount: Number | None = None  # Of a flexible one.
    amount: Number | None = None  # Of a locked one.
    product_id: Maybe[Text] = None
    position_id: Maybe[Id] = None


class _EarnPage(Shape):
    rows: list[_EarnPosition]
    total: int


class _MarginAsset(Shape):
    asset: Text
    net_asset: Number


class _CrossMargin(Shape):
    user_assets: list[_MarginAsset]


class _IsolatedPair(Shape):
    base_asset: _MarginAsset
    quote_asset: _MarginAsset


class _IsolatedMargin(Shape):
    assets: list[_IsolatedPair]


class _FuturesAsset(Shape):
    asset: Text
    margin_balance: Number  # With the open positions' results.


class _Futures(Shape):
    assets: list[_FuturesAsset]


class _Restrictions(Shape):
    ip_restrict: bool
    enable_spot_and_margin_trading: bool
    enable_withdrawals: bool
    permits_universal_transfer: bool | None = None
    trading_authority_expiration_time: Maybe[Time] = None


class Binance(Ccxt):
    quirks = _QUIRKS
    caveats: tuple[str, ...] = (
        "Teller does not read Binance's lists of fiat, Pay and P2P payments. They show only as changes in balances.",
    )

    async def prices(self, markets: Collection[Market]) -> dict[str, Decimal]:
        if len(markets) <= _NAMED_TICKERS:
            return await super().prices(markets)
        rows = await self.session.read("fetch_last_prices", signed=False, large=True)  # A twentieth of the tickers.
        return last_prices(markets, {symbol: {"last": row["price"]} for symbol, row in rows.items()})

    async def key_info(self) -> KeyInfo:
        key = checked(_Restrictions, await self.session.read("sapiGetAccountApiRestrictions"))
        return KeyInfo(
            can_trade=key.enable_spot_and_margin_trading,
            can_transfer=key.permits_universal_transfer,
            can_withdraw=key.enable_withdrawals,
            is_ip_bound=key.ip_restrict,
            expires=key.trading_authority_expiration_time is not None,
            expires_at=key.trading_authority_expiration_time,
        )

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        if wallet == SPOT:
            return await self._spot()
        if wallet == FUNDING:
            return await super().read_wallet(wallet)
        parts = {
            EARN: (self._earn, "sapiGetSimpleEarnFlexiblePosition", "sapiGetSimpleEarnLockedPosition"),
            MARGIN: (self._margin, "sapiGetMarginAccount", "sapiGetMarginIsolatedAccount"),
            FUTURES: (self._futures, "fapiPrivateV3GetAccount", "dapiPrivateGetAccount"),
        }
        read, first, second = parts[wallet]
        return [balance for part in await asyncio.gather(read(first), read(second)) for balance in part]

    async def read_movements(self, coin: str | None, since: datetime | None, *, withdrawals: bool) -> list[Movement]:
        if coin in self.session.library.options["legalMoney"]:  # Their lists may be read only four times a minute.
            return PartialList([], "Teller does not read Binance's fiat records. See them on Binance's own site.")
        return await super().read_movements(coin, since, withdrawals=withdrawals)

    def amend_movement(self, row: Row, *, is_withdrawal: bool) -> Row:
        return {**row, "status": "failed"} if not is_withdrawal and row["status"] in _FAILED_DEPOSITS else row

    def amend_terms(self, terms: WithdrawalTerms, offer: Network) -> WithdrawalTerms:
        return replace(terms, needs_memo=offer.info.get("withdrawTag"))

    async def read_deposit_address(self, code: str, name: str, offer: Network) -> AddressRow:
        """ccxt guesses the reply's network from its link to an explorer, which several networks can share."""
        asked = {"coin": self.session.library.currencies[code]["id"], "network": offer.id}
        return checked(AddressRow, await self.session.read("sapiGetCapitalDepositAddress", asked))

    async def _spot(self) -> list[Balance]:
        """Flexible Earn shows among them, as LDBTC for BTC. A coin such as LDO has markets of its own."""
        balances, coins = await self.fetch_balance({"omitZeroBalances": "true"}), self.session.library.currencies

        def form_of(name: str) -> str | None:
            if name in coins or not name.startswith(_EARN_PREFIX):
                return None
            coin = name.removeprefix(_EARN_PREFIX)
            return next((one for one in (coin, coin.rstrip("23")) if one in coins), None)  # As in LDSHIB2.

        return [replace(one, form_of=form_of(one.coin)) for one in balances]

    async def _earn(self, method: str) -> list[Balance]:
        async def fetch(number: int, _: _EarnPosition | None) -> Page[_EarnPosition]:
            page = checked(_EarnPage, await self.session.read(method, {"current": number, "size": _EARN_PAGE}))
            return Page(page.rows, len(page.rows) == _EARN_PAGE, page.total)

        positions = await walk(fetch, key=lambda position: position)
        return [self.balance(one.asset, free=one.total_amount or ZERO, held=one.amount or ZERO) for one in positions]

    async def _margin(self, method: str) -> list[Balance]:
        try:
            reply = await self.session.read(method)
        except Refused as refusal:
            if refusal.code in _NO_MARGIN_ACCOUNT:
                return []
            raise
        if "Isolated" in method:
            pairs = checked(_IsolatedMargin, reply).assets
            assets = [asset for pair in pairs for asset in (pair.base_asset, pair.quote_asset)]
        else:
            assets = checked(_CrossMargin, reply).user_assets
        return [self.balance(one.asset, free=one.net_asset) for one in assets]

    async def _futures(self, method: str) -> list[Balance]:
        assets = checked(_Futures, await self.session.read(method)).assets
        return [self.balance(one.asset, free=one.margin_balance) for one in assets]


class BinanceUs(Binance):
    """It has one wallet, and lacks Binance's newer calls and parameters."""

    quirks = replace(
        _QUIRKS,
        options={**_QUIRKS.options, "fetchCurrencies": True, "quoteOrderQty": True},
        rate_limits=RateLimits(burst_seconds=10, cost=lambda path, params: 1 if _cost(path, params) else None),
        market_params={},
        transfer_wallets={SPOT: SPOT},
        other_wallets=(),
        withdrawal_params={},
    )
    caveats = ("Teller does not read Binance.US's staked balances or its lists of dollar payments.",)

    async def key_info(self) -> KeyInfo:
        raise Unsupported("saying what a key may do")

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        return await self.fetch_balance({})


ADAPTERS = {"binance": Binance, "binanceus": BinanceUs}
