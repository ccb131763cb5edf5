"""How an order reads, wherever it is shown."""

from bot.desk.numbers import show
from exchanges.model import Order, OrderStatus


def describe(order: Order) -> str:
    """Such as "Buy 0.01 BTC/USDT at 58,000"."""
    size = order.size or order.filled
    what = f"{order.symbol} for {show(order.total)}" if order.total else f"{show(size)} {order.symbol}"
    return f"{order.side.title()} {what} at {show(order.price) if order.price else 'market'}"


def progress(order: Order) -> str:
    """Such as "open, 0.004 filled"."""
    partly = order.filled and order.status is not OrderStatus.FILLED
    return f"{order.status}, {show(order.filled)} filled" if partly else order.status
