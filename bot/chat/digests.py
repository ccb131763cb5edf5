"""A digest as a message."""

import asyncio

from bot.chat import pictures
from bot.chat.reply import Block, Reply, blocks_of, lines
from bot.watch.digest import Digest


async def show_digest(digest: Digest, *below: Block) -> Reply:
    blocks = [*(lines(*blocks_of(section), "") for section in digest.sections), *below]
    if len(digest.points) < 2:
        return Reply(blocks)
    return Reply(blocks, picture=await asyncio.to_thread(pictures.value_history, "Value in USDT", digest.points))
