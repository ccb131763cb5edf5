"""MEXC."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import timedelta
from typing import Annotated, Any

from pydantic import Field

from exchanges.base import Can
from exchanges.ccxt import Library, Row, errors
from exchanges.ccxt.adapter import Ccxt
from exchanges.ccxt.paging import Fetch, ListCall, Page, Query, Reader
from exchanges.ccxt.quirks import Quirks, RateLimits
from exchanges.ccxt.structures import AddressRow, Network, TickerRow
from exchanges.common.shapes import Amount, Id, Maybe, Memo, Number, Shape, Step, Text, checked
from exchanges.errors import NotFound, NotPermitted, RateLimited, Refused
from exchanges.model import FUTURES, SPOT, Balance, KeyInfo, Market, Ticker, WithdrawalTerms

_PAGE, _FILLS_PAGE = 1000, 100
_WEIGHT_A_SECOND = 30
_FEW_TICKERS = 2
_NO_FUTURES_ACCOUNT = "1000"
_NO_SIDE_OPEN = "4"
_MAY_HAVE_ACTED = ("500", "501", "503", "504", "10103", "10259", "20002", "730000")
_DEPOSIT_STATUSES = {"8": "failed", "10": "failed", "12": "ok"}  # Refunded, invalid and completed.


def _error_in(reply: Any) -> errors.Reported | None:
    match reply:
        case {"code": code} if str(code) not in ("0", "200"):
            return errors.Reported(str(code), str(reply.get("msg") or reply.get("message") or ""))
    return None


def _is_trading(listing: Row) -> bool:
    """ccxt calls a pair closed if only the API may not trade it. Such a pair still has a price."""
    return str(listing.get("status")) in ("1", "ENABLED") and str(listing.get("tradeSideType")) != _NO_SIDE_OPEN


def _mend(library: Library) -> None:
    async def spot_markets(params: Row) -> list[Row]:
        return [{**row, "active": _is_trading(row["info"])} for row in await library.fetch_spot_markets(params)]

    library.fetch_markets = spot_markets  # ccxt ignores its own option for this.
    library.timeframes = library.options["timeframes"][SPOT]
    library.rateLimit = 1000 / _WEIGHT_A_SECOND


def _cost(path: str, params: Any) -> float | None:
    """As MEXC's documents have it. ccxt weighs one ticker like them all."""
    return (1 if "symbol" in params else 40) if path == "ticker/24hr" else None


def _amend_market(market: Market, row: Row) -> Market:
    return replace(market, takes_market_orders="MARKET" in (row["info"].get("orderTypes") or ["MARKET"]))


def _by_week(fetch: Fetch, **settings: Any) -> ListCall:
    return ListCall(fetch, days_at_once=7, needs_end=True, **settings)


def _records(method: str) -> Fetch:
    """ccxt passes `until` on under that name, and gives a deposit no id, though one transaction can hold several."""

    async def fetch(session: Reader, query: Query) -> Page:
        rows, reply = await session.read_with_reply(method, None, query.start, query.size, {"endTime": query.end})
        checked(list[Any], reply)
        return Page([{**row, "id": row["id"] or row["info"].get("txId")} for row in rows], reply, query)

    return fetch


class _InternalTransfer(Shape):
    tran_id: Maybe[Text] = None
    asset: Text
    amount: Amount
    to_account: Text
    status: Text
    timestamp: int


class _InternalTransfers(Shape):
    data: list[_InternalTransfer] | None
    total_page_num: int = 1


async def _sent_to_other_users(session: Reader, query: Query) -> Page:
    """The list does not say which way a transfer went. Any that is not to our own user id counts as sent."""
    asked = {"startTime": query.start, "endTime": query.end, **query.params}
    try:
        listed = checked(_InternalTransfers, await session.read("spotPrivateGetCapitalTransferInternal", asked))
    except NotPermitted:  # Such a transfer then shows only as a fall in the balance.
        listed = _InternalTransfers(data=[])
    transfers = listed.data or []
    has_user_ids = any(one.to_account.isdigit() for one in transfers)
    ours = checked(_User, await session.read("spotPrivateGetUid")).uid if has_user_ids else None
    rows = [
        {
            "id": one.tran_id,
            "currency": session.library.safe_currency_code(one.asset),
            "amount": one.amount,
            "address": one.to_account,
            "status": {"SUCCESS": "ok", "FAILED": "failed"}.get(one.status),
            "timestamp": one.timestamp,
        }
        for one in transfers
        if one.to_account != ours
    ]
    return Page(rows, listed, query)


def _next_transfers(page: Page) -> Row | None:
    number = page.query.params.get("page", 1)
    return {"page": number + 1} if number < page.reply.total_page_num else None


class _User(Shape):
    uid: Id


class _Key(Shape):
    permissions: str
    ip_white_list: str | None = None
    remaining_validity: Maybe[Annotated[int, Field(le=36_500)]] = None  # In days, or -999 for never.


class _FuturesAsset(Shape):
    currency: Text
    equity: Number  # With the positions' margin and results, which ccxt leaves out.


class _Futures(Shape):
    data: list[_FuturesAsset]


class _DepositAddress(Shape):
    address: Maybe[Text] = None
    memo: Memo = None
    network: Maybe[Text] = None  # Its name for people.
    net_work: Maybe[Text] = None  # Its code.


class _Terms(Shape):
    withdraw_integer_multiple: Maybe[Step] = None  # Despite its name, a count of decimal places.


class Mexc(Ccxt):
    quirks = Quirks(
        mend=_mend,
        rate_limits=RateLimits(burst_seconds=10, cost=_cost),
        errors=errors.ErrorRules(
            find=_error_in,
            meanings={
                **dict.fromkeys(_MAY_HAVE_ACTED, errors.UNCLEAR),
                **dict.fromkeys(("-2011", "-2013"), errors.NO_ORDER),
                **dict.fromkeys(("10072", "700006"), errors.BAD_KEY),
                **dict.fromkeys(("30020", "700007"), errors.KEY_LACKS_RIGHT),
                **dict.fromkeys(("604", "801", "11444", "30000", "30016", "30018"), errors.NOT_NOW),
                **dict.fromkeys(("26", "60005", "157005"), errors.REFUSED),
                "10073": errors.STALE_TIME,
                "10212": errors.NOT_ALLOW_LISTED,
                "30005": errors.NO_FUNDS,
            },
            is_refusal=lambda status, code: 400 <= status < 500 or (len(code) == 5 and code.startswith(("10", "30"))),
        ),
        amend_market=_amend_market,
        single_tickers=40,
        all_open_orders=True,
        past_orders=[ListCall("fetch_orders", page_size=_PAGE, days_kept=7, needs_end=True)],
        fills=ListCall("fetch_my_trades", page_size=_FILLS_PAGE, days_kept=30, needs_end=True),
        finds_client_ids=True,
        transfer_wallets={SPOT: SPOT},
        other_wallets=(FUTURES,),
        any_coin=True,
        deposits=[_by_week(_records("fetch_deposits"), page_size=_PAGE)],
        withdrawals=[
            _by_week(_records("fetch_withdrawals"), page_size=_PAGE),
            _by_week(_sent_to_other_users, next_page=_next_transfers),
        ],
        fee_from_amount=True,
    )
    caveats = (
        "MEXC's API does not show Earn balances, and may leave out stop orders that were placed on its site.",
        "MEXC gives only the last 7 days of orders and the last 30 days of fills.",
        "MEXC does not say which way a transfer between its users went. One that reaches this account by email "
        "address or phone number can raise the alarm, so have others send to its user id.",
    )
    _are_single_tickers_dear = False

    def abilities(self) -> dict[Can, bool]:
        """Its spot streams are in Protocol Buffers, which ccxt cannot read without a further library."""
        return super().abilities() | {Can.STREAM_ORDERS: False, Can.STREAM_PRICES: False}

    async def tickers(self, markets: Collection[Market]) -> dict[str, Ticker]:
        """ccxt may be right about a ticker's weight. So once MEXC says to slow down, several are read in one call."""
        if self._are_single_tickers_dear and len(markets) > _FEW_TICKERS:
            rows = await self.read_tickers(None)
            found = {one.symbol: checked(TickerRow, rows[one.id]) for one in markets if one.active and one.id in rows}
            return {symbol: row.to_ticker(row.last) for symbol, row in found.items() if row.last}
        try:
            return await super().tickers(markets)
        except RateLimited:
            self._are_single_tickers_dear = True
            raise

    async def key_info(self) -> KeyInfo:
        reply = await self.session.read("spotPrivateGetApiKeyInfo", {"accessKey": self.session.library.apiKey})
        key = checked(_Key, reply)
        addresses = tuple((key.ip_white_list or "").replace(",", " ").split())
        days = key.remaining_validity
        return KeyInfo(
            can_trade="SPOT_DEAL_W" in key.permissions,
            can_transfer="SPOT_TRANSFER_W" in key.permissions,
            # MEXC's documents do not promise that this list names the rights to withdrawals.
            can_withdraw="SPOT_WITHDRAW_W" in key.permissions if "SPOT_WITHDRAW" in key.permissions else None,
            is_ip_bound=bool(addresses),
            ip_addresses=addresses,
            expires=None if days is None else days >= 0,
            expires_at=None if days is None or days < 0 else await self.session.now() + timedelta(days),
        )

    async def read_wallet(self, wallet: str) -> Iterable[Balance]:
        if wallet == SPOT:
            return await super().read_wallet(wallet)
        try:
            reply = await self.session.read("contractPrivateGetAccountAssets")
        except Refused as refusal:
            if refusal.code == _NO_FUTURES_ACCOUNT:
                return []
            raise
        return [self.balance(one.currency, free=one.equity) for one in checked(_Futures, reply).data]

    def amend_order(self, row: Row) -> Row:
        """The call for one order may spell two fields in its own way."""
        info = row["info"]
        row = {**row, "amount": info.get("Qty") or row["amount"], "cost": info.get("cumulativeQuoteQty") or row["cost"]}
        return {**row, "type": "market", "isTriggerOrder": True} if row["type"] == "STOP_MARKET_ORDER" else row

    def amend_movement(self, row: Row, *, is_withdrawal: bool) -> Row:
        if is_withdrawal:  # ccxt takes the fee off the amount, and loses the amount if there is no fee.
            return row if row["amount"] is not None else {**row, "amount": row["info"].get("amount")}
        return {**row, "status": _DEPOSIT_STATUSES.get(row["status"], row["status"])}

    def amend_terms(self, terms: WithdrawalTerms, offer: Network) -> WithdrawalTerms:
        return replace(terms, step=checked(_Terms, offer.info).withdraw_integer_multiple)

    async def read_deposit_address(self, code: str, name: str, offer: Network) -> AddressRow:
        """One call lists those that have been made, on every network."""
        asked = {"coin": self.session.library.currencies[code]["id"]}
        for row in checked(
            list[_DepositAddress], await self.session.read("spotPrivateGetCapitalDepositAddress", asked)
        ):
            is_on_it = row.net_work == offer.id if row.net_work else row.network == offer.info.get("network", offer.id)
            if is_on_it and row.address:
                return AddressRow(address=row.address, tag=row.memo)
        raise NotFound(f"The account has no such address for {code} yet. Make one on MEXC's own site, and ask again.")


ADAPTERS = {"mexc": Mexc}
