"""A digest as a message."""

import asyncio

from bot.chat.views import pictures
from bot.chat.views.reply import Block, Reply, blocks_of, lines
from bot.desk.desk import Desk
from bot.desk.markets.pairs import USDT
from bot.desk.markets.reference_price import ONE
from bot.watch.digest import Digest


async def show_digest(digest: Digest, desk: Desk, *below: Block) -> Reply:
    """Shows values in the team's currency, or in USDT if that currency has no price."""
    wanted = desk.currency
    price = await desk.prices.rate(wanted)
    currency, rate = (wanted, price.value) if price else (USDT, ONE.value)
    value = digest.value(currency, rate)
    if not price and digest.history.latest:
        value = value.plus(f"There is no price for {wanted} now, so values are in USDT.")
    blocks = [*(lines(*blocks_of(section), "") for section in (value, *digest.sections)), *below]
    points = [(time, usdt / rate) for time, usdt in digest.history.points]
    if len(points) < 2:
        return Reply(blocks)
    return Reply(
        blocks, picture=await asyncio.to_thread(pictures.value_history, f"Value in {currency}", points, currency)
    )
