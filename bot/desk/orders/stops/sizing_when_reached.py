"""Works out the order to send once a held order's price is reached, from one round of reads."""

import asyncio
from datetime import datetime, timedelta
from decimal import Decimal

from bot.desk.books.portfolio import balance_of
from bot.desk.markets.pairs import market_of
from bot.desk.markets.price_reader import Prices
from bot.desk.orders import lost_orders
from bot.desk.orders.placing import OrderPlan, Rung
from bot.desk.orders.quotes import Quote, read_quote
from bot.desk.orders.stops.earmarks import Earmark, NotYet
from bot.desk.orders.stops.triggers import Hold, Kind
from bot.desk.refusal import Refusal
from bot.desk.requests.plan import Prepared
from bot.desk.text.numbers import round_down, round_up, show, show_duration
from exchanges.base import Exchange
from exchanges.model import ZERO, MarketBuy, Side


class NothingToTrade(Refusal):
    """Trying again could one day trade funds that were never meant, so this ends the order."""


async def prepare(
    plan: OrderPlan,
    hold: Hold,
    exchange: Exchange,
    prices: Prices,
    now: datetime,
    *,
    band: Decimal | None,
    earmark: Earmark,
) -> Prepared:
    assert hold.reached
    assert hold.due_since
    market, level = await market_of(exchange, plan.symbol), hold.reached
    if not market.active:
        raise Refusal(f"{exchange.title} is not trading {market.symbol} at present.")
    quote, balances, baseline = await asyncio.gather(
        read_quote(exchange, prices, market, plan.side, with_book=True),
        exchange.balances(),
        lost_orders.read_baseline(exchange, market, None, now),
    )
    if not (offers := quote.book.asks if plan.side is Side.BUY else quote.book.bids):
        raise Refusal(f"The {market.symbol} book has nothing to trade against.")
    if not level.is_reached_at(offers[0].price):  # A stray trade was printed at the trigger.
        raise NotYet(f"The book was at {show(offers[0].price)}, short of the {level.kind}.")

    meant = plan.rungs[0] if level.kind is Kind.STOP else plan.rungs[0].model_copy(update={"price": None})
    if plan.side is Side.SELL:
        free = balance_of(balances, market.base).free
        rung, shortfall = _sale(meant, quote, free, band)
        earmark(market.base, rung.size or ZERO, free=free)
    else:
        free = balance_of(balances, market.quote).free
        rung, shortfall = _purchase(meant, quote, free, plan.most_spent or ZERO, exchange.market_buy, band)
        earmark(market.quote, rung.total or (rung.size or ZERO) * (rung.price or ZERO), free=free)
    late = show_duration(now - hold.due_since + timedelta(seconds=1))
    story = (
        f"The {level.kind} at {show(round_down(level.price, market.price_step))} fired, at most {late} late. "
        f"The price was {show(offers[0].price)}."
    )
    fired = plan.model_copy(update={"rungs": (rung,), "how_fired": tuple(filter(None, (story, shortfall)))})
    return Prepared(baseline, fired.appraise(quote), fired)


def _sale(meant: Rung, quote: Quote, free: Decimal, band: Decimal | None) -> tuple[Rung, str | None]:
    market, price = quote.market, meant.price
    size = round_down(min(meant.size or ZERO, free), market.size_step)
    shortfall = f"Only {show(free)} {market.base} was free" if free < (meant.size or ZERO) else None
    _require_enough(quote, size, price or quote.last, shortfall)
    if not (price or market.takes_market_orders):
        price = quote.past_the_book(Side.SELL, quote.sweep(Side.SELL, size=size).worst_price, band)
    return Rung(price=price, size=size), shortfall and f"{shortfall}, so it sells {show(size)}."


def _purchase(
    meant: Rung, quote: Quote, free: Decimal, most: Decimal, sizing: MarketBuy, band: Decimal | None
) -> tuple[Rung, str | None]:
    """A market buy by size could cost anything, so it goes by its total or as a limit order through the book."""
    market, budget = quote.market, min(free, most)
    why_less = f"Only {show(free)} {market.quote} was free"
    if most <= free:
        why_less = f"It may spend no more than {show(most)} {market.quote}"
    price, size = meant.price, meant.size or ZERO
    if not price:
        sweep = quote.sweep(Side.BUY, size=meant.size, total=meant.total)
        goes_by_total = sizing is MarketBuy.BY_TOTAL or (sizing is MarketBuy.EITHER and meant.total)
        if goes_by_total and market.takes_market_orders:
            wanted = meant.total or round_up(sweep.total, market.total_step)
            total = round_down(min(wanted, budget), market.total_step)
            _require_enough(quote, total / quote.last, quote.last, why_less if total < wanted else None)
            return Rung(total=total), f"{why_less}, so it buys less." if total < wanted else None
        price = quote.past_the_book(Side.BUY, sweep.worst_price, band)
        size = meant.size or round_down((meant.total or ZERO) / price, market.size_step)
    affordable = round_down(min(size, budget / price), market.size_step)
    _require_enough(quote, affordable, price, why_less if affordable < size else None)
    shortfall = f"{why_less}, so it buys {show(affordable)}." if affordable < size else None
    return Rung(price=price, size=affordable), shortfall


def _require_enough(quote: Quote, size: Decimal, price: Decimal, why_less: str | None) -> None:
    market = quote.market
    if not size or size < market.min_size or size * price < market.min_total - market.total_step / 2:
        raise NothingToTrade(f"{why_less or 'At this price it is too small'}: the exchange takes no order that small.")
