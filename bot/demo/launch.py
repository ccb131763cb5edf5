"""The three ways to try Teller with play money."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from rich.console import Console

from bot.demo.botapi import BotApi
from bot.demo.page import ChatPage
from bot.demo.team import GROUP_ID, OWNER, form_team
from bot.demo.tour import Tour
from bot.demo.world import World, open_world
from bot.desk.accounts import accounts
from bot.desk.controls import policy
from bot.desk.team import totp
from bot.settings import load_settings, validate, with_telegram_proxy
from storage.audit import CLI

_HISTORY = 2000


@asynccontextmanager
async def local_demo(stop: asyncio.Event) -> AsyncIterator[tuple[World, BotApi, ChatPage]]:
    """Everything on loopback. It reads no setting, so it can touch nothing real."""
    token = f"1:{secrets.token_hex(16)}"
    async with BotApi(token, history=_HISTORY) as api:
        local = {"bot_token": token, "owners": [OWNER.id], "telegram_api_url": api.url, "poll_seconds": 1}
        async with (
            open_world(lambda fixed: validate(fixed | local)) as world,
            ChatPage(api, form_team(world.db), GROUP_ID) as page,
            world.running_bot(stop),
        ):
            yield world, api, page


async def in_browser(stop: asyncio.Event, show: Callable[[str], None]) -> None:
    async with local_demo(stop) as (world, _, page):
        show(f"Teller's demo is running, with play money. Open {page.url}\nCtrl-C ends it, and nothing is kept.")
        await world.move_prices_until(stop)


async def tour(console: Console) -> None:
    async with local_demo(asyncio.Event()) as (world, api, _):
        await Tour(world, api, console).play()


async def in_telegram(
    stop: asyncio.Event, show: Callable[[str], None], show_enrolment: Callable[[bytes, int], None]
) -> None:
    # The sandboxes are inside this process, where no proxy for exchanges could reach them.
    async with open_world(lambda fixed: with_telegram_proxy(load_settings(**fixed, exchange_proxy=None))) as world:
        world.settings.require("bot_token", "owners")
        with world.db.writing() as tx:
            keys = {owner: totp.enrol(tx, CLI, owner, totp.Stage.ACTIVE) for owner in world.settings.owners}
            for account in accounts.all_accounts(tx) if len(keys) == 1 else ():
                policy.set_policy(tx, CLI, account, policy.key_named("approvals"), "0")
        for owner, key in keys.items():
            show_enrolment(key, owner)
        async with world.running_bot(stop):
            show("Send /start to your bot. Its five accounts hold play money. Ctrl-C ends it, and nothing is kept.")
            await world.move_prices_until(stop)
