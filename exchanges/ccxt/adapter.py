"""An exchange that ccxt knows as an `Exchange`, for spot trading. Each of the `majors` is a subclass."""

from collections.abc import AsyncGenerator, Collection, Mapping
from decimal import Decimal

from exchanges.base import Can
from exchanges.ccxt import CcxtOptions
from exchanges.ccxt.funding import Funding
from exchanges.ccxt.market_data import MarketData, last_prices
from exchanges.ccxt.orders import Orders
from exchanges.ccxt.session import Session
from exchanges.common.adapter import Link
from exchanges.model import Market, MarketBuy


class Ccxt(MarketData, Orders, Funding):
    def __init__(self, exchange_id: str, link: Link, options: CcxtOptions) -> None:
        self.session = Session(exchange_id, link, options, self.quirks)
        self.title = link.title
        self.capabilities = frozenset(can for can, is_able in self.abilities().items() if is_able)
        self.market_buy = self._market_buy()
        self.intervals = self.offered_intervals()
        self.balances_version = 1
        self.funds_wallet = self.quirks.funds_wallet
        self.poll_seconds = self.quirks.poll_seconds / float(options.rate_factor)

    def abilities(self) -> dict[Can, bool]:
        has, quirks = self.session.has, self.quirks
        return {
            Can.ALL_PRICES: has("fetchTickers"),
            Can.GET_ORDER: has("fetchOrder"),
            Can.CLIENT_IDS: quirks.finds_client_ids,
            Can.PAST_ORDERS: bool(self.past_order_lists()),
            Can.FILLS: has("fetchMyTrades"),
            Can.ANY_MARKET: self.lists_any_market(),
            Can.ALL_OPEN_ORDERS: quirks.all_open_orders,
            Can.STOP_LIMIT: quirks.stop_limit is not None,
            Can.AMEND: quirks.amends,
            Can.TRANSFER: len(self.transfer_wallets()) > 1,
            Can.FUNDING_RECORDS: has("fetchDeposits", "fetchWithdrawals"),
            Can.ANY_COIN: quirks.any_coin,
            Can.WITHDRAW: has("withdraw"),
            Can.STREAM_ORDERS: has("watchOrders"),
            Can.STREAM_PRICES: has("watchTickers"),
        }

    async def stream_orders(self) -> AsyncGenerator[None, None]:
        try:
            while True:
                await self.session.listen("watch_orders")
                yield
        finally:
            await self.session.library.close_ws_clients()

    async def stream_prices(self, markets: Collection[Market]) -> AsyncGenerator[Mapping[str, Decimal], None]:
        symbols = [market.id for market in markets]
        while True:
            yield last_prices(markets, await self.session.listen("watch_tickers", symbols))

    def _market_buy(self) -> MarketBuy:
        if self.quirks.buys_by_size:
            return MarketBuy.EITHER
        return MarketBuy.BY_TOTAL if self.session.has("createMarketBuyOrderWithCost") else MarketBuy.NEVER
