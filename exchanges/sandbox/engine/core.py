"""The exchange as a whole: its markets and accounts."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from random import Random

from exchanges.model import ZERO, Side
from exchanges.sandbox.engine.clock import Clock
from exchanges.sandbox.engine.funding import Funding
from exchanges.sandbox.engine.market import Market, round_down
from exchanges.sandbox.engine.records import Account
from exchanges.sandbox.engine.refusal import Reason, Refusal
from exchanges.sandbox.engine.trading import Trading

_MIN_ORDER_USDT = Decimal(5)
_LEVEL_USDT = Decimal(30_000)
_STEP_VOLATILITY = 0.0004


class Engine:
    def __init__(self, clock: Clock, order_ids: Iterator[str]) -> None:
        self.clock = clock
        self.markets: dict[str, Market] = {}
        self.coins: dict[str, int] = {}  # With the number that the exchange gives each.
        self.accounts: dict[str, Account] = {}  # By API key.
        self.trading = Trading(self.markets, clock, order_ids)
        self.funding = Funding(clock)

    def open_account(self, key: str, secret: str, password: str | None, balances: Mapping[str, Decimal]) -> Account:
        if key in self.accounts:
            raise ValueError("The sandbox already has an account with this key")
        user_id = 10_000_001 + len(self.accounts)
        account = Account(user_id=user_id, secret=secret, password=password, opened=self.clock.now())
        for coin, amount in balances.items():
            self.list_coin(coin)
            account.ledger.add(coin, amount)
        self.accounts[key] = account
        return account

    def account(self, key: str) -> Account:
        account = self.accounts.get(key)
        if account is None:
            raise Refusal(Reason.UNKNOWN_KEY)
        if account.disabled:
            raise Refusal(Reason.DISABLED_KEY)
        return account

    def list_coin(self, coin: str) -> None:
        self.coins.setdefault(coin, len(self.coins) + 1)

    def list_market(
        self,
        symbol: str,
        price: Decimal,
        *,
        price_step: Decimal | None,
        size_step: Decimal | None,
        min_size: Decimal | None,
        min_total: Decimal | None,
        levels: int,
        level_size: Decimal | None,
        spacing: Decimal,
    ) -> Market:
        """What is `None` is chosen to suit the price."""
        base, _, quote = symbol.partition("/")
        if not (base and quote and price > 0):
            raise ValueError(f"A market needs a BASE/QUOTE symbol and a price above zero, not {symbol} at {price}")
        quote_usdt = self.usdt_price(quote) or 1
        base_usdt = price * quote_usdt
        size_step = size_step or Decimal(1).scaleb(min(-1, -1 - base_usdt.adjusted()))
        market = Market(
            base=base,
            quote=quote,
            price=price,
            price_step=price_step or Decimal(1).scaleb(min(-2, price.adjusted() - 3)),
            size_step=size_step,
            min_size=size_step * 10 if min_size is None else min_size,
            max_size=Decimal(10) ** (8 - base_usdt.adjusted()),
            min_total=_one_digit(_MIN_ORDER_USDT / quote_usdt) if min_total is None else min_total,
            levels=levels,
            level_size=level_size or _LEVEL_USDT / base_usdt,
            even=level_size is not None,
            spacing=spacing,
            clock=self.clock,
        )
        self.list_coin(base)
        self.list_coin(quote)
        self.markets[symbol] = market
        self.trading.fill_crossed(market)
        return market

    def usdt_price(self, coin: str) -> Decimal:
        """Zero for a coin with no USDT market."""
        if coin == "USDT":
            return Decimal(1)
        market = self.markets.get(f"{coin}/USDT")
        return market.price if market else ZERO

    def set_price(self, market: Market, price: Decimal) -> None:
        if price <= 0:
            raise ValueError(f"A price is above zero, not {price}")
        side = Side.BUY if price >= market.price else Side.SELL
        market.price = price
        market.record_trade(side, price, market.min_size or market.size_step, self.clock.now())
        self.trading.fill_crossed(market)

    def step(self, rng: Random) -> None:
        for market in self.markets.values():
            moved = market.price * Decimal(rng.gauss(1, _STEP_VOLATILITY)) + market.price_step / 2
            self.set_price(market, max(market.price_step, round_down(moved, market.price_step)))
        self.funding.advance(rng)


def _one_digit(amount: Decimal) -> Decimal:
    return round(amount, -amount.adjusted())
