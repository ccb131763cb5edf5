"""Turns what a person asked for into an order that the exchange will take, and the preview that explains it."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

from bot.desk.books.portfolio import balance_of
from bot.desk.controls.policy import policy_of
from bot.desk.markets.price_reader import Prices
from bot.desk.orders.placing import OrderPlan, Rung
from bot.desk.orders.quotes import Quote, read_quote
from bot.desk.orders.stops.triggers import Kind, Level, Triggers
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import Appraisal, Draft
from bot.desk.text.message import text
from bot.desk.text.numbers import round_down, round_up, show, show_percent
from exchanges.base import Exchange
from exchanges.errors import Unsupported
from exchanges.model import ZERO, Market, MarketBuy, Side, TimeInForce
from storage.tables import Account

MOST_RUNGS = 50
_BUY_ALLOWANCE = Decimal("0.05")  # Stands in for the band, where that is off, in what a held buy may spend.
_FAR = Decimal("0.5")  # A trigger further than this from the market may be a slip of the finger.
_TIMES_IN_FORCE = {
    TimeInForce.IOC: "What does not fill at once is cancelled",
    TimeInForce.FOK: "Fills whole at once, or not at all",
    TimeInForce.POST: "Cancelled if it would fill at once",
}


@dataclass(frozen=True, slots=True)
class Amount:
    """Exactly one is set."""

    size: Decimal | None = None  # In the base coin.
    total: Decimal | None = None  # In the quote coin.
    share: Decimal | None = None  # Of what is free, from 0 to 1.


@dataclass(slots=True)
class Sizer:
    """Sizes one request, and notes each way in which it departs from what was typed."""

    exchange: Exchange
    account: Account
    quote: Quote
    side: Side
    free: Decimal  # Of the coin that is given up.
    notes: list[str] = field(default_factory=list)

    @classmethod
    async def read(
        cls, exchange: Exchange, prices: Prices, account: Account, market: Market, side: Side, *, with_book: bool
    ) -> Self:
        if not market.active:
            raise Refusal(f"{exchange.title} is not trading {market.symbol} through its API at present.")
        quote, balances = await asyncio.gather(
            read_quote(exchange, prices, market, side, with_book=with_book), exchange.balances()
        )
        return cls(exchange, account, quote, side, balance_of(balances, _given_up(market, side)).free)

    @property
    def market(self) -> Market:
        return self.quote.market

    def limit(self, amount: Amount, typed_price: Decimal, time_in_force: TimeInForce) -> Draft:
        if time_in_force not in self.market.times_in_force:
            raise Unsupported(f"{time_in_force} orders")
        price = self._price(typed_price)
        size = self._size(self._in_base(amount, price), typed=amount.size is not None)
        terms = f"Limit {show(price)} {self.market.quote} · {self.quote.distance(price)}"
        lines = [terms, _TIMES_IN_FORCE.get(time_in_force), *self._cost(size, size * price)]
        self._check_bounds(size, size * price)
        return self._draft([Rung(price=price, size=size)], f"{show(size)} {self.market.base}", lines, time_in_force)

    def at_market(self, amount: Amount, time_in_force: TimeInForce) -> Draft:
        if time_in_force is not TimeInForce.GTC:
            raise Refusal(f"Only a limit order can be {time_in_force}. Give a price too.")
        market, sizing = self.market, self.exchange.market_buy
        amount = self._without_share(amount)
        if self.side is Side.BUY and sizing is MarketBuy.NEVER:
            return self._through_the_book(amount)
        if not market.takes_market_orders:
            raise Refusal(f"{market.symbol} takes no market orders. Give a price, as in: at {show(self.quote.last)}")
        size = self._size(amount.size, typed=True) if amount.size is not None else None
        sweep = self.quote.sweep(self.side, size=size, total=amount.total)
        if self.side is Side.BUY and (sizing is MarketBuy.BY_TOTAL or (size is None and sizing is MarketBuy.EITHER)):
            total = round_up(sweep.total, market.total_step) if size else self._total(amount.total or ZERO)
            rung = Rung(total=total)
            if size:
                self.notes.append(f"This exchange sizes market buys in {market.quote}, so the size is an estimate.")
            size = size or round_down(sweep.size, market.size_step)
        else:
            size = size or self._size(sweep.size, typed=False)
            total = round_up(self.quote.sweep(self.side, size=size).total, market.total_step)
            rung = Rung(size=size)
        average = round_down(sweep.total / sweep.size, market.price_step)
        terms = f"Market order, at about {show(average)} {market.quote} · {self.quote.distance(average)}"
        lines = [terms, *self._cost(size, total, estimated=rung.total is None)]
        self._check_bounds(size, total)
        return self._draft([rung], f"{'about ' if rung.size is None else ''}{show(size)} {market.base}", lines)

    def ladder(self, amount: Amount, first: Decimal, last: Decimal, count: int) -> Draft:
        if not 2 <= count <= MOST_RUNGS:
            raise Refusal(f"A ladder has from 2 to {MOST_RUNGS} orders.")
        prices = [self._price(first + (last - first) * index / (count - 1), note=False) for index in range(count)]
        if len(set(prices)) < count:
            raise Refusal(
                f"Those prices are too close for {count} orders: they go in steps of {show(self.market.price_step)}."
            )
        whole = self._in_base(amount, sum(prices, ZERO) / count)
        each = self._size(whole / count, typed=False)
        if amount.size and each * count != whole:
            self.notes.append(f"Size rounded down from {show(whole)}, to split it evenly.")
        self._check_bounds(each, each * min(prices))
        lines = [
            f"{count} limit orders of {show(each)} {self.market.base}",
            *(f"{show(price)} {self.market.quote} · {self.quote.distance(price)}" for price in prices),
            *self._cost(each * count, each * sum(prices, ZERO)),
        ]
        return self._draft(
            [Rung(price=price, size=each) for price in prices], f"{show(each * count)} {self.market.base}", lines
        )

    def held(
        self, amount: Amount, typed: Triggers, typed_limit: Decimal | None = None, *, best: Decimal | None = None
    ) -> Draft:
        """An order that Teller holds until one of its triggers is reached. The limit price belongs to the stop."""
        market, quote, buys = self.market, self.quote, self.side is Side.BUY
        triggers = self._triggers(typed, has_limit=bool(typed_limit))
        levels, limit = (
            triggers.levels(self.side, best or quote.last),
            self._price(typed_limit) if typed_limit else None,
        )
        prices = [limit if limit and level.kind is Kind.STOP else level.price for level in levels]
        amount, dearest = self._without_share(amount), max(prices)
        size = self._size(self._in_base(amount, dearest), typed=amount.size is not None)
        spends = self._total(amount.total) if buys and amount.total and not limit else None
        total = spends or round_up(size * (dearest if buys else prices[0]), market.total_step)
        self._check_bounds(size, spends or size * min(prices))
        band = policy_of(self.account).price_band
        allowance = _BUY_ALLOWANCE if band is None else band
        most = (amount.total or round_down(total * (1 + allowance), market.total_step)) if buys else None
        lines = [
            *(self._when(level, limit, triggers.trail) for level in levels),
            "Whichever comes first drops the other." if len(levels) > 1 else None,
            *self._cost(size, total, estimated=not spends),
            f"It never spends more than {show(most)} {market.quote}." if most else None,
            self._thin_market_warning(levels[0], band),
            "Teller holds this order: it does not work while Teller is down, and reserves no funds.",
        ]
        plan = OrderPlan(
            symbol=market.symbol,
            side=self.side,
            rungs=(Rung(total=spends) if spends else Rung(price=limit, size=size),),
            previewed_price=quote.last,
            triggers=triggers,
            most_spent=most,
        )
        # The band is held against the market as it fires. For now, only a limit price can be held against its stop.
        trade = quote.for_the_band(self.side, prices[0], None).model_copy(
            update={"last": levels[0].price, "cross": None}
        )
        value = quote.quote_price.value_of(total) if buys else quote.base_price.value_of(size)
        what = f"{market.base} for {show(spends)} {market.quote}" if spends else f"{show(size)} {market.base}"
        title = f"{self.side.title()} {what} on {self.account.name} ({self.exchange.title}), {triggers.describe(limit)}"
        return Draft(plan, text(title, *lines, *self.notes, *quote.warnings), self.account, Appraisal(value, trade))

    def _thin_market_warning(self, level: Level, band: Decimal | None) -> str | None:
        if band is None or level.kind is Kind.TARGET or not self.quote.is_unsure_at(level.price):
            return None
        return (
            f"⚠️ Little is traded here, so it may not fire while the price is more than {show_percent(band)} "
            f"{'above' if self.side is Side.BUY else 'below'} the last day's median."
        )

    def _triggers(self, typed: Triggers, *, has_limit: bool) -> Triggers:
        if typed.stop and typed.trail:
            raise Refusal("Give a stop or a trail, not both. A trail is a stop that moves.")
        if has_limit and not typed.stop:
            raise Refusal("Only a stop takes a limit price. Leave out “at”: a target or a trail trades at the market.")
        if typed.trail and typed.trail >= 1:
            raise Refusal("A trail must be less than 100%, as in: trail 3%")
        stop, target = (self._price(price) if price else None for price in (typed.stop, typed.target))
        triggers, last = Triggers(stop=stop, target=target, trail=typed.trail), self.quote.last
        for level in triggers.levels(self.side, last):
            if level.is_reached_at(last):
                raise Refusal(
                    f"That {level.kind} is already passed: {self.market.symbol} is {show(last)} now. "
                    f"A {level.kind} to {self.side} goes {'above' if level.is_upward else 'below'} the price."
                )
            if abs(level.price - last) > last * _FAR:
                self.notes.append(f"⚠️ The {level.kind} is far from the price now, {show(last)}. Check it.")
        return triggers

    def _when(self, level: Level, limit: Decimal | None, trail: Decimal | None) -> str:
        how = f"at {show(limit)} or better" if limit and level.kind is Kind.STOP else "at the market"
        price = round_down(level.price, self.market.price_step)
        where = f"to {show(price)} {self.market.quote}"
        if trail and level.kind is Kind.TRAIL:
            where = f"{show(trail * 100)}% from its {'lowest' if level.is_upward else 'highest'}, for now {where}"
        moves = "rises" if level.is_upward else "falls"
        return f"{self.side.title()}s {how} if the price {moves} {where} · {self.quote.distance(price)}"

    def _through_the_book(self, amount: Amount) -> Draft:
        worst = self.quote.sweep(self.side, size=amount.size, total=amount.total).worst_price
        price = self.quote.past_the_book(self.side, worst, policy_of(self.account).price_band)
        self.notes.append(
            "This exchange has no safe market buy, so this is a limit order priced through the book. "
            "If the price runs away, the rest stays open."
        )
        return self.limit(amount, price, TimeInForce.GTC)

    def _without_share(self, amount: Amount) -> Amount:
        if amount.share is None:
            return amount
        if not self.free:
            raise Refusal(f"{self.account.name} has no free {_given_up(self.market, self.side)}.")
        part = self.free * amount.share
        return Amount(total=part) if self.side is Side.BUY else Amount(size=part)

    def _in_base(self, amount: Amount, price: Decimal) -> Decimal:
        amount = self._without_share(amount)
        return amount.size if amount.size is not None else (amount.total or ZERO) / price

    def _price(self, typed: Decimal, *, note: bool = True) -> Decimal:
        """Rounds in our favour: a buyer never pays more than was typed, and a seller never takes less."""
        step = self.market.price_step
        price = round_down(typed, step) if self.side is Side.BUY else round_up(typed, step)
        if not price:
            raise Refusal(f"The lowest price on {self.market.symbol} is {show(step)}.")
        if note and price != typed:
            self.notes.append(f"Price rounded {'down' if price < typed else 'up'} from {show(typed)}.")
        return price

    def _size(self, wanted: Decimal, *, typed: bool) -> Decimal:
        size = round_down(wanted, self.market.size_step)
        if not size or size < self.market.min_size:
            least = max(self.market.min_size, self.market.size_step)
            raise Refusal(
                f"That is too small. The minimum on {self.market.symbol} is {show(least)} {self.market.base} an order."
            )
        if typed and size != wanted:
            self.notes.append(f"Size rounded down from {show(wanted)}.")
        return size

    def _total(self, wanted: Decimal) -> Decimal:
        total = round_down(wanted, self.market.total_step)
        if total != wanted:
            self.notes.append(f"Total rounded down from {show(wanted)}.")
        return total

    def _check_bounds(self, size: Decimal, total: Decimal) -> None:
        market = self.market
        self._size(size, typed=False)
        if market.max_size and size > market.max_size:
            raise Refusal(
                f"That is too large. The maximum on {market.symbol} is {show(market.max_size)} {market.base} an order."
            )
        if total < market.min_total:
            raise Refusal(
                f"That is too small: {show(total)} {market.quote}. "
                f"The minimum on {market.symbol} is {show(market.min_total)} {market.quote} an order."
            )

    def _cost(self, size: Decimal, total: Decimal, *, estimated: bool = False) -> list[str]:
        coin = _given_up(self.market, self.side)
        needed = total if self.side is Side.BUY else size
        if needed > self.free:
            raise Refusal(
                f"Not enough {coin}: that takes {show(needed)}, and {self.account.name} has {show(self.free)} free."
            )
        line = f"Total {'about ' if estimated else ''}{show(total)} {self.market.quote}"
        if self.side is Side.BUY:
            return [f"{line} of {show(self.free)} free"]
        return [line, f"Sells {show(size)} {coin} of {show(self.free)} free"]

    def _draft(
        self, rungs: list[Rung], what: str, lines: Sequence[str | None], time_in_force: TimeInForce = TimeInForce.GTC
    ) -> Draft:
        plan = OrderPlan(
            symbol=self.market.symbol,
            side=self.side,
            rungs=tuple(rungs),
            time_in_force=time_in_force,
            previewed_price=self.quote.last,
        )
        title = f"{self.side.title()} {what} on {self.account.name} ({self.exchange.title})"
        return Draft(
            plan,
            text(title, *lines, *self.notes, *self.quote.warnings),
            self.account,
            plan.appraise(self.quote),
        )


def _given_up(market: Market, side: Side) -> str:
    return market.quote if side is Side.BUY else market.base
