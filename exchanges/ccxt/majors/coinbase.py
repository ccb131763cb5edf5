"""Coinbase Advanced Trade, with CDP keys. Each coin has a wallet of its own, with its own addresses and records."""

import asyncio
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property, partial
from typing import Any
from uuid import uuid4

from pydantic import ConfigDict, Field

from exchanges.ccxt import Library, Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.errors import ErrorRules, Reported
from exchanges.ccxt.funding import check_withdrawal, one_network
from exchanges.ccxt.paging import ListCall, Page, Query, Reader, as_whole_as, by_cursor, merged, read_history
from exchanges.ccxt.quirks import Quirks, RateLimits
from exchanges.ccxt.session import require
from exchanges.common.error_codes import Meaning
from exchanges.common.paging import newest_first
from exchanges.common.shapes import (
    Id,
    IsoTime,
    Maybe,
    Memo,
    Number,
    Positive,
    Shape,
    Step,
    Text,
    checked,
    unexpected_form,
)
from exchanges.common.wire import plain, to_milliseconds
from exchanges.errors import ExchangeError, NotFound, NotPermitted
from exchanges.model import (
    EARN,
    FUTURES,
    SPOT,
    ZERO,
    Address,
    Balance,
    KeyInfo,
    Market,
    Movement,
    MovementStatus,
    WithdrawalReceipt,
    WithdrawalTerms,
)
from exchanges.networks import network_name

_PAGE = 100
_SPOT_WALLETS = ("ACCOUNT_TYPE_CRYPTO", "ACCOUNT_TYPE_FIAT")
_ORDER_STATUSES = {"EXPIRED": "expired", "FAILED": "rejected"}  # ccxt calls both cancelled.
_MOVEMENT_STATUSES = {
    "completed": MovementStatus.DONE,
    "failed": MovementStatus.FAILED,
    "canceled": MovementStatus.CANCELLED,
    "expired": MovementStatus.CANCELLED,
}
# A wallet's transactions also have each side of a trade, rewards, and moves within the account. "tx" is uncategorized.
_MOVEMENTS = (
    *("send", "receive", "request", "tx"),
    *(f"{where}_{way}" for where in ("fiat", "pro", "exchange") for way in ("deposit", "withdrawal")),
)

# No call lists a coin's networks. Teller sends on these, and on any other where the wallet has a deposit address.
_USUAL_NETWORKS = {
    "BTC": ("bitcoin",),
    "DOGE": ("dogecoin",),
    "ETH": ("ethereum", "base", "arbitrum", "optimism"),
    "LTC": ("litecoin",),
    "SOL": ("solana",),
    "USDC": ("ethereum", "base", "arbitrum", "optimism", "polygon", "solana", "avacchain"),
    "USDT": ("ethereum",),
    "XLM": ("stellar",),
    "XRP": ("ripple",),
}
_ODD_NETWORKS = {"avacchain": "AVAXC", "eosio": "EOS"}

_NOT_FOUND = Meaning(NotFound, "Coinbase has no such order or pair.")
_UNVERIFIED = Meaning(NotPermitted, "Coinbase wants the account verified further before it does that. See its site.")


class _Reply(Shape):
    model_config = ConfigDict(alias_generator=None)  # Its keys are in snake case.


class _Value(_Reply):
    value: Number
    currency: Text


class _Wallet(_Reply):
    uuid: Text
    type: Text
    available_balance: _Value
    hold: _Value


class _Wallets(_Reply):
    accounts: list[_Wallet]
    has_next: bool = False


class _Position(_Reply):
    asset: Text
    account_type: str = ""
    total_balance_crypto: Number


class _Portfolio(_Reply):
    spot_positions: list[_Position] = Field([])


class _Futures(_Reply):
    cfm_usd_balance: _Value  # The total balance beside it has the spot dollars too.
    unrealized_pnl: Maybe[_Value] = None


class _Key(_Reply):
    can_trade: bool
    can_transfer: bool
    portfolio_uuid: Maybe[Id] = None


class _Money(_Reply):
    amount: Number
    currency: Text


class _Tagged(_Reply):
    destination_tag: Memo = None


class _Place(_Tagged):
    address: Maybe[Text] = None
    email: Maybe[Text] = None
    network: Maybe[Text] = None
    address_info: Maybe[_Tagged] = None

    @property
    def memo(self) -> str | None:
        return self.destination_tag or (self.address_info or self).destination_tag


class _OnNetwork(_Reply):
    hash: Maybe[Text] = None
    network_name: Maybe[Text] = None
    transaction_fee: Maybe[_Money] = None
    transaction_amount: Maybe[_Money] = None


class _Transaction(_Reply):
    id: Text
    type: Text
    status: Text
    amount: _Money  # The change in the wallet, so a send's is negative and has the fee in it.
    created_at: IsoTime
    network: Maybe[_OnNetwork] = None
    to: Maybe[_Place] = None

    def to_movement(self, coin: str) -> Movement:
        """ccxt takes the direction from what arrives, which is never negative, so it calls a send a deposit."""
        chain, to = self.network or _OnNetwork(), self.to or _Place()
        fee, arrives = (
            abs(one.amount) if one and one.currency == self.amount.currency and self.amount.amount < 0 else None
            for one in (chain.transaction_fee, chain.transaction_amount)
        )
        return Movement(
            id=self.id,
            coin=coin,
            amount=arrives or max(abs(self.amount.amount) - (fee or ZERO), ZERO),
            status=_MOVEMENT_STATUSES.get(self.status, MovementStatus.PENDING if chain.hash else MovementStatus.REVIEW),
            time=self.created_at,
            network=chain.network_name and _our_network(chain.network_name),
            address=to.address or to.email,
            memo=to.memo,
            fee=fee,
            transaction_id=chain.hash,
        )


class _Sent(_Reply):
    id: Text
    network: Maybe[_OnNetwork] = None


class _Coin(_Reply):
    exponent: Maybe[Step] = None


class _QuotedFill(_Reply):
    price: Positive
    size: Number


def _our_network(name: str) -> str:
    return _ODD_NETWORKS.get(name) or network_name(name)


def _receive_once(coin: str) -> str:
    return f"On Coinbase's own site, choose to receive {coin} on the network that you want. Then ask again."


def _error_in(reply: Any) -> Reported | None:
    match reply:
        case {"success": False} | {"results": [{"success": False}]}:
            failure = reply["results"][0] if "results" in reply else {**reply, **(reply.get("error_response") or {})}
            fields = ("new_order_failure_reason", "error", "preview_failure_reason", "failure_reason")
            reasons = (str(failure[field]).removeprefix("PREVIEW_") for field in fields if failure.get(field))
            code = next((reason for reason in reasons if not reason.endswith("FAILURE_REASON")), "NO_REASON")
            return Reported(code, str(failure.get("message") or code.replace("_", " ").lower()))
        case {"errors": [{"id": str(code)} as error, *_]} | ({"error": str(code)} as error):
            return Reported(code, str(error.get("message") or error.get("error_description") or code))
    return None


def _read_bare_401(library: Library) -> None:
    """A bad key gets one word of plain text."""

    def as_json(status: int, _reason: str, _url: str, _method: str, _headers: object, text: str, *_: object) -> str:
        return '{"error": "unauthorized"}' if status == 401 and not text.startswith("{") else text

    library.on_rest_response = as_json


def _with_restrictions(market: Market, row: Row) -> Market:
    product = row["info"]
    is_closed = product.get("status") in ("delisted", "offline") or any(
        map(product.get, ("is_disabled", "cancel_only", "view_only"))
    )
    takes_market_orders = not any(map(product.get, ("limit_only", "post_only", "auction_mode")))
    return replace(market, active=market.active and not is_closed, takes_market_orders=takes_market_orders)


def _order_list(method: str) -> ListCall:
    next_page = by_cursor("cursor", lambda reply: reply.get("has_next") and reply.get("cursor"))
    return ListCall(method, {"product_type": "SPOT"}, page_size=_PAGE, next_page=next_page)


async def _transactions(session: Reader, query: Query) -> Page:
    """The subject is a wallet's id. The call takes no times, so deposits and withdrawals share it."""
    asked = {"account_id": query.subject, "limit": query.size, **query.params}
    reply = await session.read("v2PrivateGetAccountsAccountIdTransactions", asked)
    found = checked(list[_Transaction], checked(dict[str, Any], reply).get("data"))
    return Page(
        [{"id": one.id, "timestamp": to_milliseconds(one.created_at), "info": one} for one in found], reply, query
    )


def _older_transactions(page: Page) -> Row | None:
    paging = page.reply.get("pagination") or {}
    has_more = page.rows and (paging.get("next_starting_after") or paging.get("next_uri"))
    if not has_more or page.rows[-1]["timestamp"] < min(page.query.start or 0, page.rows[0]["timestamp"] + 1):
        return None
    return {"starting_after": paging.get("next_starting_after") or page.rows[-1]["id"]}


_TRANSACTIONS = ListCall(_transactions, page_size=_PAGE, next_page=_older_transactions)


class Coinbase(Ccxt):
    quirks = Quirks(
        mend=_read_bare_401,
        # ccxt spreads the wallets' 10,000 calls an hour evenly, but they may come in bursts.
        rate_limits=RateLimits(by_key=True, cost=lambda path, params: None if path.startswith("brokerage/") else 1),
        errors=ErrorRules(
            find=_error_in,
            meanings={
                **dict.fromkeys(("INTERNAL", "DEADLINE_EXCEEDED", "DUPLICATE_CLIENT_ORDER_ID"), errors.UNCLEAR),
                **dict.fromkeys(("INSUFFICIENT_FUND", "INSUFFICIENT_FUNDS"), errors.NO_FUNDS),
                **dict.fromkeys(("ORDER_ENTRY_DISABLED", "UNTRADABLE_PRODUCT", "INELIGIBLE_PAIR"), errors.NOT_NOW),
                **dict.fromkeys(
                    ("UNKNOWN_CANCEL_ORDER", "DUPLICATE_CANCEL_REQUEST", "ORDER_IS_FULLY_FILLED"), errors.NO_ORDER
                ),
                **dict.fromkeys(
                    ("two_factor_required", "personal_details_required", "identity_verification_required"), _UNVERIFIED
                ),
                "GEOFENCING_RESTRICTION": errors.BLOCKED_REGION,
                "INVALID_PRODUCT_ID": errors.NO_MARKET,
                "NOT_FOUND": _NOT_FOUND,
                "invalid_scope": errors.KEY_LACKS_RIGHT,
            },
            is_refusal=lambda status, code: status < 500 and status not in (408, 409),
        ),
        amend_market=_with_restrictions,
        named_tickers=50,
        open_orders=_order_list("fetch_open_orders"),
        past_orders=[_order_list("fetch_orders")],
        fills=ListCall(
            "fetch_my_trades",
            page_size=_PAGE,
            next_page=by_cursor("cursor", lambda reply: len(reply.get("fills") or ()) >= _PAGE and reply.get("cursor")),
        ),
        client_id_field="client_order_id",
        transfer_wallets={SPOT: SPOT},
        other_wallets=(EARN, FUTURES),
    )
    caveats = (
        "A Coinbase key sees one portfolio, so add an account for each. Teller does not read vaults.",
        "Coinbase adds its fee to a withdrawal, and states it only afterwards, so leave enough for it.",
        "Teller cannot give Coinbase the details of a recipient, which some countries require for a withdrawal.",
    )

    async def key_info(self) -> KeyInfo:
        """Its one permission to transfer covers sending to any address."""
        key = await self._key()
        return KeyInfo(can_trade=key.can_trade, can_transfer=key.can_transfer, can_withdraw=key.can_transfer)

    async def read_ticker(self, symbol: str) -> Row:
        """One call has the best bid and ask, and another the day's figures."""

        async def day() -> Row:
            with suppress(ExchangeError):
                return (await self.read_tickers([symbol])).get(symbol, {})
            return {}

        latest, figures = await asyncio.gather(super().read_ticker(symbol), day())
        return {**figures, **{name: latest[name] for name in ("last", "bid", "ask") if latest[name]}}

    def amend_order(self, row: Row) -> Row:
        """ccxt reads the terms of only some kinds of order, and not of fill-or-kill or bracket orders."""
        order = row["info"]
        kinds = checked(dict[str, dict[str, Any] | None], order.get("order_configuration") or {})
        terms = {name: value for kind in kinds.values() for name, value in (kind or {}).items() if value}
        return {
            **row,
            "status": _ORDER_STATUSES.get(order.get("status")) or row["status"] or "open",
            "price": terms.get("limit_price"),
            "amount": terms.get("base_size") or row["amount"],
            "cost": order.get("filled_value") or row["cost"],
            "triggerPrice": terms.get("stop_price") or terms.get("stop_trigger_price"),
        }

    def amend_fill(self, row: Row) -> Row:
        """For a fill that is stated as a total, ccxt divides twice, which leaves a price that never was."""
        if not row["info"].get("size_in_quote"):
            return row
        fill = checked(_QuotedFill, row["info"])
        return {**row, "price": fill.price, "amount": f"{fill.size / fill.price:.8f}"}

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        if wallet == EARN:
            return await self._staked()
        if wallet == FUTURES:
            reply = checked(dict[str, Any], await self.session.read("v3PrivateGetBrokerageCfmBalanceSummary"))
            if not reply.get("balance_summary"):  # It was never opened.
                return []
            futures = checked(_Futures, reply["balance_summary"])
            parts = filter(None, (futures.cfm_usd_balance, futures.unrealized_pnl))
            return [self.balance(one.currency, free=one.value) for one in parts]
        return list(map(self._balance_in, await self._read_wallets()))

    async def read_movements(self, coin: str | None, since: datetime | None, *, withdrawals: bool) -> list[Movement]:
        assert coin
        reads = (read_history(self.session, _TRANSACTIONS, one.uuid, since) for one in await self._wallets_of(coin))
        rows = merged(await asyncio.gather(*reads))
        moves = (row["info"] for row in rows if row["info"].type in _MOVEMENTS)
        records = (one.to_movement(coin) for one in moves if (one.amount.amount < 0) == withdrawals)
        return as_whole_as(rows, newest_first(records, since))

    async def deposit_addresses(self, coin: str, network: str | None = None) -> list[Address]:
        places = await self._deposit_places(await self._main_wallet(coin))
        if not places:
            raise NotFound(f"This account has no {coin} address yet. {_receive_once(coin)}")
        names = [self._one_of(coin, network, places)] if network else places
        return [
            Address(coin=coin, network=_our_network(name), address=places[name].address or "", memo=places[name].memo)
            for name in names
        ]

    async def withdrawal_terms(self, to: Address, *, internal: bool = False) -> WithdrawalTerms:
        require(not internal, "such a withdrawal")
        wallet, usual = await self._main_wallet(to.coin), _USUAL_NETWORKS.get(to.coin, ())
        is_usual = network_name(to.network) in map(_our_network, usual)
        network = self._one_of(
            to.coin, to.network, usual if is_usual else [*usual, *await self._deposit_places(wallet)]
        )
        currency = self.session.library.currencies.get(await self.code_of(to.coin)) or {}
        step = checked(_Coin, currency.get("info") or {}).exponent
        return WithdrawalTerms(route=json.dumps([wallet.uuid, network]), fee_from_amount=False, step=step)

    async def send_withdrawal(self, code: str, to: Address, amount: Decimal, route: str) -> WithdrawalReceipt:
        """The network is always named, since Coinbase otherwise takes the coin's default one."""
        wallet_id, network = json.loads(route)
        params = {"account_id": wallet_id, "network": network, "idem": str(uuid4())} | (
            {"tag": to.memo} if to.memo else {}
        )
        check = partial(check_withdrawal, to, amount, network, code)
        reply = await self.session.act("withdraw", code, plain(amount), to.address, params, check=check)
        sent = checked(_Sent, reply["info"])
        fee = sent.network.transaction_fee if sent.network else None
        is_in_the_coin = fee and self.balance(fee.currency).coin == to.coin
        return WithdrawalReceipt(id=sent.id, fee=fee.amount if fee and is_in_the_coin else None)

    async def _key(self) -> _Key:
        return checked(_Key, await self.session.read("v3PrivateGetBrokerageKeyPermissions"))

    async def _staked(self) -> list[Balance]:
        """Only the portfolio's breakdown has these."""
        if not (portfolio := (await self._key()).portfolio_uuid):
            raise unexpected_form()
        reply = await self.session.read("v3PrivateGetBrokeragePortfoliosPortfolioUuid", {"portfolio_uuid": portfolio})
        positions = checked(_Portfolio, checked(dict[str, Any], reply).get("breakdown")).spot_positions
        staked = (one for one in positions if one.account_type == "ACCOUNT_TYPE_STAKED_FUNDS")
        return [self.balance(one.asset, held=one.total_balance_crypto) for one in staked]

    @cached_property
    def _known_wallets(self) -> list[_Wallet]:
        """As last read. ccxt's own list is read once, and only its first page, so it misses new coins."""
        return []

    async def _read_wallets(self) -> list[_Wallet]:
        reply = checked(_Wallets, (await self.session.read("fetch_balance", {"v3": True}))["info"])
        if reply.has_next:  # ccxt gave up on the pages.
            raise unexpected_form()
        self._known_wallets[:] = wallets = [one for one in reply.accounts if one.type in _SPOT_WALLETS]
        return wallets

    async def _wallets_of(self, coin: str) -> list[_Wallet]:
        def among(wallets: list[_Wallet]) -> list[_Wallet]:
            return [one for one in wallets if self._balance_in(one).coin == coin]

        return among(self._known_wallets) or among(await self._read_wallets())

    async def _main_wallet(self, coin: str) -> _Wallet:
        if not (wallets := await self._wallets_of(coin)):
            raise NotFound(f"This account has no {coin} wallet yet. {_receive_once(coin)}")
        return max(wallets, key=lambda one: one.available_balance.value)

    def _balance_in(self, wallet: _Wallet) -> Balance:
        free = wallet.available_balance
        return self.balance(free.currency, free=free.value, held=wallet.hold.value)

    async def _deposit_places(self, wallet: _Wallet) -> dict[str, _Place]:
        """The newest address on each network, by Coinbase's name for that."""
        asked = {"account_id": wallet.uuid, "limit": _PAGE}
        reply = checked(dict[str, Any], await self.session.read("v2PrivateGetAccountsAccountIdAddresses", asked))
        places = reversed(checked(list[_Place], reply.get("data")))
        return {one.network: one for one in places if one.network and one.address}

    @staticmethod
    def _one_of(coin: str, wanted: str, networks: Iterable[str]) -> str:
        try:
            return one_network(coin, wanted, {name: {_our_network(name)} for name in networks})
        except NotFound as error:
            raise NotFound(f"{error} {_receive_once(coin)}") from None


ADAPTERS = {"coinbase": Coinbase}
