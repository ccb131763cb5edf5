"""Refuses an order that would trade too far through its own market, or through its coins' reference prices."""

from decimal import Decimal

from pydantic import BaseModel, ConfigDict

from bot.desk.refusal import Refusal
from bot.desk.text.numbers import round_down, show, show_percent
from exchanges.model import Side

_WIDEST_STOP_BAND = Decimal("0.05")
_BANDS_TO_A_TRIGGER = 3  # How far from the market a stop at the exchange may be.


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
    trigger: Decimal | None = None  # Of a stop that the exchange is to hold.
    is_liquid: bool = False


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


def stop_band(band: Decimal | None) -> Decimal:
    """No gate sees a stop fire at the exchange, so it has a band even where the account's is wider, or off."""
    return _WIDEST_STOP_BAND if band is None else min(band, _WIDEST_STOP_BAND)


def why_no_stop_at_exchange(trade: TradePrices, band: Decimal | None) -> str | None:
    """Whoever can push a market to the trigger can be the other side of the trade, so the trigger is bounded too."""
    assert trade.trigger
    band = stop_band(band)
    if through(trade.side, trade.trigger, trade.last) <= 0:
        return f"The stop at {show(trade.trigger)} is already passed: the price is {show(trade.last)} now."
    if not (trade.is_liquid and trade.cross) or trade.why_no_cross:
        return "Teller cannot be sure of this pair's price just now, so the exchange may not hold the stop."
    if through(trade.side, trade.worst, trade.trigger) > band:
        return f"The limit of a stop at the exchange must be within {show_percent(band)} of its stop price."
    reach = band * _BANDS_TO_A_TRIGGER
    if any(through(trade.side, trade.trigger, market) > reach for market in (trade.last, trade.cross)):
        return f"A stop at the exchange must be within {show_percent(reach)} of the market."
    return None
