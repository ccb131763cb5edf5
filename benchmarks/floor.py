"""Only the input and output of a /balance: two durable commits, two calls to the exchange, and Telegram's.

It checks no role, signs, seals and parses nothing, and uses `sqlite3` and aiohttp with nothing above them.
"""

import asyncio
import sqlite3
import sys

import aiohttp
from telegram import Bot

from bot.chat.telegram.symptoms import Symptom
from bot.chat.telegram.transport import Transport


async def serve(token, telegram_url, exchange_url, path):
    db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE log (line)")

    async def commit(line):
        await asyncio.to_thread(db.execute, "INSERT INTO log VALUES (?)", [line])

    async def read():
        async with http.get(f"{exchange_url}/v1/spot/public/ticker") as response:
            response.raise_for_status()
            await response.read()

    async def answer(update):
        await asyncio.gather(read(), read())
        await commit("answered")
        await bot.send_message(update.message.chat_id, "Total")

    transport, offset = Transport(None, Symptom()), None
    bot = Bot(token, base_url=f"{telegram_url}/bot", request=transport, get_updates_request=transport)
    await transport.initialize()
    async with aiohttp.ClientSession() as http, asyncio.TaskGroup() as answers:
        while True:
            for update in await bot.get_updates(offset, timeout=25):
                await commit("received")
                answers.create_task(answer(update))
                offset = update.update_id + 1


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
