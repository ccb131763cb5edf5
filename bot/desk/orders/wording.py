"""How an order reads, wherever it is shown."""

from collections.abc import Mapping

from bot.desk.text.numbers import show
from exchanges.model import Market, Order, OrderStatus


def describe(order: Order) -> str:
    """Such as "Buy 0.01 BTC/USDT at 58,000"."""
    size = order.size or order.filled
    what = f"{order.symbol} for {show(order.total)}" if order.total else f"{show(size)} {order.symbol}"
    terms = f"{order.side.title()} {what if size or order.total else order.symbol}"
    terms += f" at {show(order.price) if order.price else 'market'}"
    if order.trigger_price:
        return f"{terms}, with a trigger at {show(order.trigger_price)}"
    return f"{terms}, with a trigger" if order.is_trigger_order else terms


def coins_of(symbol: str) -> tuple[str, str]:
    """The base and the quote. The exchange's own name for a delisted pair stands in for the base."""
    base, _, quote = symbol.partition("/")
    return base, quote


def pair_trouble(symbol: str, markets: Mapping[str, Market]) -> str | None:
    if symbol not in markets:
        return f"{symbol} is delisted"
    return None if markets[symbol].active else f"Trading in {symbol} is halted"


def progress(order: Order) -> str:
    """Such as "open, 0.004 filled"."""
    partly = order.filled and order.status is not OrderStatus.FILLED
    return f"{order.status}, {show(order.filled)} filled" if partly else order.status
