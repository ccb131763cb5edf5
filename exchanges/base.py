"""The interface of an exchange adapter. Abstract methods are required, and the rest raise `Unsupported` by default."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, Collection, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from enum import Enum, auto

from exchanges.errors import ExchangeError, NotFound, NotSent, Unsupported
from exchanges.model import (
    SPOT,
    Address,
    Balance,
    Book,
    Candle,
    Fill,
    KeyInfo,
    LedgerEntry,
    Market,
    MarketBuy,
    Movement,
    NewOrder,
    Order,
    Profile,
    Rebate,
    Ticker,
    Trade,
    WithdrawalReceipt,
    WithdrawalTerms,
)


class Can(Enum):
    """An exchange's capabilities, which callers check before they call."""

    ALL_PRICES = auto()  # `prices` costs one call, however many markets it is asked for.
    GET_ORDER = auto()
    CLIENT_IDS = auto()
    PAST_ORDERS = auto()
    FILLS = auto()
    ANY_MARKET = auto()  # Open orders, past orders and fills can be listed without naming a market.
    PLACE_BATCH = auto()
    CANCEL_BATCH = auto()
    CANCEL_ALL = auto()
    TRANSFER = auto()
    FUNDING_RECORDS = auto()
    WITHDRAW = auto()
    WITHDRAW_INTERNAL = auto()
    STREAM_ORDERS = auto()
    STREAM_PRICES = auto()
    ALL_OPEN_ORDERS = auto()  # Open orders, at least, can be listed without naming a market.
    ANY_COIN = auto()  # Deposits and withdrawals can be listed without naming a coin.
    STOP_LIMIT = auto()  # `place` takes a trigger price. The order keeps its id and client id until it has filled.
    AMEND = auto()


class Exchange(ABC):
    """One account on one exchange.

    Every failure is an `ExchangeError`. A method under "Moving money" makes exactly one such call on the wire and never
    repeats it. Lists of history are newest first, have no duplicates, and follow paging back to `since`, or to its
    end if that is `None`. A list that could not be followed that far is a `PartialList`.
    """

    title: str
    capabilities: frozenset[Can] = frozenset()
    market_buy: MarketBuy
    intervals: tuple[str, ...] = ()  # Keys of `INTERVALS`.
    funds_wallet: str = SPOT  # Where deposits arrive and withdrawals leave.
    poll_seconds: float = 0  # The shortest time between polls that leaves room in its rate limits.
    balances_version: int = 0  # Raised when its balances come to count other funds, so that old ones are not compared.
    caveats: tuple[str, ...] = ()  # What else Teller cannot do there, in sentences for whoever adds an account.

    def can(self, capability: Can) -> bool:
        is_implied = capability is Can.ALL_OPEN_ORDERS and Can.ANY_MARKET in self.capabilities
        return is_implied or capability in self.capabilities

    async def check_wallets(self, *names: str) -> None:
        wallets = await self.wallets()
        for name in names:
            if name not in wallets:
                raise NotFound(f"{self.title} has no wallet named {name}. It has: {', '.join(wallets)}.")

    def check_interval(self, interval: str) -> None:
        if interval not in self.intervals:
            raise NotSent(f"{self.title} has no {interval} candles. It has: {', '.join(self.intervals)}.")

    @abstractmethod
    async def markets(self) -> Mapping[str, Market]:
        """By symbol. Cached, and shared by the accounts on one host."""

    @abstractmethod
    async def ticker(self, market: Market) -> Ticker: ...

    @abstractmethod
    async def balances(self, wallet: str = SPOT) -> list[Balance]:
        """Coins with nothing free or held are left out."""

    @abstractmethod
    async def open_orders(self, market: Market | None) -> list[Order]:
        """Trigger orders too. `None` needs `Can.ALL_OPEN_ORDERS`, and in `past_orders` and `fills` `Can.ANY_MARKET`.

        An order on a pair that the exchange no longer lists may have the exchange's own name for it as its symbol.
        """

    @abstractmethod
    async def prices(self, markets: Collection[Market]) -> dict[str, Decimal]:
        """Last prices by symbol, in the fewest calls. A market with no price is left out."""

    # Reading.

    async def refresh_markets(self) -> Mapping[str, Market]:
        """Reads the markets again, unless that was just done. It is for when a pair seems to be missing."""
        return await self.markets()

    async def tickers(self, markets: Collection[Market]) -> dict[str, Ticker]:
        """By symbol, in the fewest bytes. A market with no price is left out."""
        found = {}

        async def read(market: Market) -> None:
            with suppress(NotFound):
                found[market.symbol] = await self.ticker(market)

        await asyncio.gather(*map(read, markets))
        return found

    async def server_time(self) -> datetime:
        raise Unsupported("telling the time")

    async def depth(self, market: Market) -> Book:
        raise Unsupported("showing the order book")

    async def trades(self, market: Market) -> list[Trade]:
        raise Unsupported("listing a market's trades")

    async def candles(self, market: Market, interval: str, count: int) -> list[Candle]:
        """The latest `count` at most, oldest first."""
        raise Unsupported("giving candles")

    async def wallets(self) -> list[str]:
        """The wallets that `transfer` accepts: one-word, lower-case names, `spot` first."""
        return [SPOT]

    async def all_wallets(self) -> list[str]:
        """The same, and those that can only be read, such as `earn`. No two hold the same funds, but see `Balance`.

        For any but spot, `balances` may be unsupported, or refused to this key. One that was never opened is empty.
        """
        return await self.wallets()

    async def order(self, market: Market | None, order_id: str) -> Order:
        """Raises `NotFound` if the exchange does not know it. `None` needs `Can.ANY_MARKET`."""
        raise Unsupported("looking up one order")

    async def orders(self, market: Market | None, order_ids: Sequence[str]) -> list[Order]:
        """Those of the orders that the exchange knows, in the fewest calls. Works wherever `order` does."""
        raise Unsupported("looking up orders by id")

    async def order_by_client_id(self, market: Market, client_id: str) -> Order:
        raise Unsupported("looking up an order by its client id")

    async def past_orders(self, market: Market | None, since: datetime | None = None) -> list[Order]:
        """Orders that are no longer open, by the time they were placed."""
        raise Unsupported("listing past orders")

    async def fills(self, market: Market | None, since: datetime | None = None) -> list[Fill]:
        raise Unsupported("listing an account's fills")

    async def deposit_addresses(self, coin: str, network: str | None = None) -> list[Address]:
        """One for each network that takes the coin, or for the one named."""
        raise Unsupported("giving deposit addresses")

    async def deposits(self, coin: str, since: datetime | None = None) -> list[Movement]:
        raise Unsupported("listing deposits")

    async def withdrawals(self, coin: str, since: datetime | None = None) -> list[Movement]:
        raise Unsupported("listing withdrawals")

    async def all_deposits(self, since: datetime | None = None) -> list[Movement]:
        """Of every coin. This and `all_withdrawals` need `Can.ANY_COIN`."""
        raise Unsupported("listing every coin's deposits at once")

    async def all_withdrawals(self, since: datetime | None = None) -> list[Movement]:
        raise Unsupported("listing every coin's withdrawals at once")

    async def approved_addresses(self, coin: str) -> list[Address]:
        """The withdrawal addresses saved at the exchange itself."""
        raise Unsupported("listing its saved withdrawal addresses")

    async def withdrawal_terms(self, to: Address, *, internal: bool = False) -> WithdrawalTerms:
        """Raises `Refused` or `NotSent` unless the exchange will send the coin there, on that very network."""
        raise Unsupported("withdrawing")

    async def ledger(self, coin: str, since: datetime) -> list[LedgerEntry]:
        raise Unsupported("listing balance changes")

    async def rebates(self) -> list[Rebate]:
        raise Unsupported("listing rebates")

    async def profile(self) -> Profile:
        raise Unsupported("saying whose key it is")

    async def key_info(self) -> KeyInfo:
        raise Unsupported("saying what a key may do")

    # Streams. They are only hints of when to read, so what they miss does no harm.

    def stream_orders(self) -> AsyncGenerator[None, None]:
        """Yields whenever one of the account's orders changes."""
        raise Unsupported("streaming orders")

    def stream_prices(self, markets: Collection[Market]) -> AsyncGenerator[Mapping[str, Decimal], None]:
        """Yields the last prices that have changed, by symbol."""
        raise Unsupported("streaming prices")

    # Moving money.

    async def place(self, market: Market, order: NewOrder) -> str:
        """Returns the exchange's id for the order. Without `Can.STOP_LIMIT`, a trigger price is `Unsupported`."""
        raise Unsupported("placing orders")

    async def place_batch(self, market: Market, orders: Sequence[NewOrder]) -> list[str]:
        """Up to 100 limit orders, all or none. Returns their ids in the same order."""
        raise Unsupported("placing several orders at once")

    async def amend(self, market: Market, order_id: str, *, price: Decimal, size: Decimal, client_id: str) -> str:
        """Changes an open limit order in one step, and returns the id that it has afterwards.

        `size` is its new total, with whatever has filled by then. `client_id` names the amendment where the exchange
        takes such a name. The order keeps its own.
        """
        raise Unsupported("amending orders")

    async def cancel(self, market: Market, order_id: str) -> None:
        raise Unsupported("cancelling orders")

    async def cancel_batch(self, market: Market, order_ids: Sequence[str]) -> Mapping[str, ExchangeError]:
        """Up to 100 orders. Returns the error for each one that the exchange says it did not cancel."""
        raise Unsupported("cancelling several orders at once")

    async def cancel_all(self, market: Market) -> None:
        raise Unsupported("cancelling all orders at once")

    async def transfer(self, coin: str, amount: Decimal, source: str, target: str, client_id: str) -> None:
        raise Unsupported("moving funds between wallets")

    async def withdraw(self, to: Address, amount: Decimal, route: str, *, internal: bool = False) -> WithdrawalReceipt:
        raise Unsupported("withdrawing")
