"""The one place where the parts are wired together."""

import asyncio
import logging
from collections.abc import AsyncIterator, Coroutine, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from datetime import timedelta
from typing import Any

from bot.chat.api import TelegramApi
from bot.chat.buttons import Buttons
from bot.chat.commands import COMMANDS
from bot.chat.courier import Courier
from bot.chat.delivery import Delivery
from bot.chat.dispatcher import Dispatcher
from bot.chat.intake import Intake
from bot.chat.pacing import Pacer
from bot.chat.polling import poll
from bot.chat.questions import Questions
from bot.chat.router import Router
from bot.desk import enrolment
from bot.desk.connections import Connections
from bot.desk.desk import Desk
from bot.desk.orders.listing import OrderLister
from bot.desk.requests import pipeline
from bot.desk.requests.sender import Sender
from bot.desk.team import roster
from bot.logs import Redactor
from bot.settings import Settings, key_bytes
from bot.tasks import repeat
from bot.watch import snapshots
from bot.watch.watcher import Watcher
from exchanges.http.host import Hosts
from storage import inbox, outbox
from storage.audit import SYSTEM
from storage.database import Clock, Database, system_clock
from storage.run_lock import run_lock
from storage.transaction import Tx

log = logging.getLogger(__name__)

TIDY_TOPIC = "tidy"
_TIDY_SECONDS = 60
_FAREWELL_SECONDS = 3


def open_database(settings: Settings, now: Clock = system_clock) -> Database:
    return Database(settings.database_url.get_secret_value(), key_bytes(settings.master_key), now)


@asynccontextmanager
async def open_connections(
    settings: Settings, db: Database, redactor: Redactor, only_urls: Mapping[str, str] | None = None
) -> AsyncIterator[Connections]:
    hosts = Hosts(settings.http_timeout_seconds, db.now)
    try:
        yield Connections(hosts, db.vault, redactor.hide_credentials, only_urls)
    finally:
        await hosts.aclose()


async def serve(
    settings: Settings,
    db: Database,
    redactor: Redactor,
    stop: asyncio.Event,
    pacer: Pacer | None = None,
    only_urls: Mapping[str, str] | None = None,
    *,
    watching: bool = True,
) -> None:
    """Runs the bot until `stop` is set, and then finishes what is in flight."""
    settings.require("bot_token", "owners")
    async with AsyncExitStack() as stack:
        stack.enter_context(run_lock(db))
        await db.write(_start, settings)
        connections = await stack.enter_async_context(open_connections(settings, db, redactor, only_urls))
        api = await stack.enter_async_context(TelegramApi(settings.token, settings.telegram_api_url))
        desk = Desk(db, connections, OrderLister(db, connections), timedelta(seconds=settings.confirm_seconds))
        buttons, questions = Buttons(), Questions(db.now)
        courier = Courier(api, buttons, pacer or Pacer())
        dispatcher = Dispatcher(db, Router(desk, COMMANDS, api, buttons, questions), courier)
        intake = Intake(db, api, dispatcher, questions)
        sender, delivery = Sender(db, connections, dispatcher.tell), Delivery(db, courier)
        watcher = Watcher(desk, settings.poll_seconds)
        for part in (desk.orders, delivery, sender, dispatcher, watcher):
            stack.push_async_callback(part.cancel)

        async def send_once_caught_up() -> None:
            await intake.caught_up.wait()  # A /freeze may be among the updates that came while the bot was down.
            await sender.run()

        await _run_until(
            stop,
            poll(api, intake, COMMANDS),
            send_once_caught_up(),
            delivery.run(),
            *([watcher.run()] if watching else []),
            repeat(lambda: db.write(_tidy), lambda: db.woken(TIDY_TOPIC, at_latest=_TIDY_SECONDS)),
        )
        log.info("Stopping")
        await watcher.cancel()
        with suppress(TimeoutError):
            await asyncio.wait_for(dispatcher.finish(), _FAREWELL_SECONDS)
        if intake.caught_up.is_set():
            await sender.finish()
        with suppress(TimeoutError):
            await asyncio.wait_for(delivery.finish(), _FAREWELL_SECONDS)


async def _run_until(stop: asyncio.Event, *work: Coroutine[Any, Any, None]) -> None:
    """Raises if any of the work does."""
    tasks = [asyncio.create_task(each) for each in (*work, stop.wait())]
    try:
        ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
    for task in ended:
        task.result()


def _start(tx: Tx, settings: Settings) -> None:
    tx.audit(SYSTEM, "start", None, "done")
    roster.set_owners(tx, SYSTEM, settings.owners)
    pipeline.review_waiting(tx)


def _tidy(tx: Tx) -> None:
    inbox.prune(tx)
    outbox.prune(tx)
    snapshots.prune(tx)
    enrolment.drop_unproven(tx)
