"""Refuses an order that would trade too far through its own market, or through its coins' reference prices."""

from decimal import Decimal

from pydantic import BaseModel, ConfigDict

from bot.desk.refusal import Refusal
from bot.desk.text.numbers import round_down, show, show_percent
from exchanges.model import Side


class TradePrices(BaseModel):
    """The prices are in the pair's quote coin."""

    model_config = ConfigDict(frozen=True)

    side: Side
    quote_coin: str
    price_step: Decimal
    worst: Decimal  # The furthest at which the order could trade.
    last: Decimal
    previewed: Decimal | None = None  # The last price at the preview, for a market order.
    cross: Decimal | None = None  # Of both coins' reference prices.
    why_no_cross: str | None = None  # Set if there ought to be one.
    whole_value: Decimal | None = None  # In USDT, of an amended order, of which only the increase is counted.


def through(side: Side, price: Decimal, market: Decimal) -> Decimal:
    """How much worse than the market the price is for us, as a fraction. Negative if it is better."""
    return (price - market) / market * (1 if side is Side.BUY else -1)


def distance(price: Decimal, market: Decimal) -> str:
    return f"{show_percent(abs(price - market) / market)} {'above' if price > market else 'below'}"


def check(trade: TradePrices, band: Decimal) -> None:
    if trade.previewed and (drift := -through(trade.side, trade.previewed, trade.last)) > band:
        raise Refusal(f"The price has moved {show_percent(drift)} against you since the preview. Ask again.")
    for name, market in (("market", trade.last), ("the reference price", trade.cross)):
        if market and through(trade.side, trade.worst, market) > band:
            raise Refusal(
                f"That would {trade.side} as far as {show(trade.worst)} {trade.quote_coin}, "
                f"{distance(trade.worst, market)} {name} ({show(round_down(market, trade.price_step) or market)}). "
                f"The account's price-band allows {show_percent(band)}."
            )
    if trade.why_no_cross:
        raise Refusal(f"{trade.why_no_cross} The order cannot be checked against the price-band, so it is refused.")
