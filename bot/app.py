"""The one place where the parts are wired together."""

import asyncio
import logging
from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta

from bot.chat.commands import COMMANDS
from bot.chat.inbound.backlog import Backlog
from bot.chat.inbound.dispatch import Dispatcher
from bot.chat.inbound.open_questions import OpenQuestions
from bot.chat.inbound.polling import poll
from bot.chat.inbound.route import Router
from bot.chat.inbound.store import UpdateStore
from bot.chat.inbound.webhook import Webhook
from bot.chat.outbound.button_data import ButtonData
from bot.chat.outbound.outbox_delivery import OutboxDelivery
from bot.chat.outbound.send import Messenger
from bot.chat.telegram.api import TelegramApi
from bot.chat.telegram.flood_limits import FloodLimiter
from bot.desk.accounts.connections import Connections
from bot.desk.controls import after_upgrade, daily_limits, tampering
from bot.desk.desk import Desk
from bot.desk.onboarding import totp_enrolment
from bot.desk.orders.list_orders import OrderLister
from bot.desk.requests import pipeline
from bot.desk.requests.sender import Sender
from bot.desk.team import membership
from bot.service.health import Health
from bot.service.heartbeat import beat
from bot.service.listener import listening
from bot.service.logs import Redactor
from bot.service.metrics import Metrics
from bot.settings import Settings, key_bytes
from bot.tasks import KeyedTasks, first_of, logged, repeat, until_stored
from bot.watch import value_history
from bot.watch.watcher import Watcher
from exchanges.http.host import Hosts
from exchanges.http.transport import OnCall
from storage import inbox, outbox
from storage.audit import SYSTEM
from storage.database import Clock, Database, system_clock
from storage.leader_lock import Lease, lease_on
from storage.transaction import Tx

log = logging.getLogger(__name__)

TIDY_TOPIC = "tidy"
_TIDY_SECONDS = 60
_FAREWELL_SECONDS = 3


def open_database(settings: Settings, now: Clock = system_clock, *, create: bool = True) -> Database:
    return Database(settings.database_url.get_secret_value(), key_bytes(settings.master_key), now, create=create)


def open_telegram(settings: Settings) -> TelegramApi:
    return TelegramApi(settings.token, settings.telegram_api_url, settings.telegram_proxy)


@asynccontextmanager
async def open_connections(
    settings: Settings,
    db: Database,
    redactor: Redactor,
    only_urls: Mapping[str, str] | None = None,
    on_call: OnCall | None = None,
) -> AsyncIterator[Connections]:
    proxy = settings.exchange_proxy.url if settings.exchange_proxy else None
    hosts = Hosts(settings.http_timeout_seconds, db.now, on_call=on_call, proxy=proxy)
    try:
        yield Connections(hosts, db.vault, redactor.hide_connection, only_urls)
    finally:
        await hosts.aclose()


async def serve(
    settings: Settings,
    db: Database,
    redactor: Redactor,
    stop: asyncio.Event,
    flood_limiter: FloodLimiter | None = None,
    only_urls: Mapping[str, str] | None = None,
    *,
    watching: bool = True,
) -> None:
    """Runs the bot until `stop` is set, then finishes what is in flight. It stands by while another is active."""
    settings.require("bot_token", "owners", *(["listen"] if settings.webhook_url else []))
    async with AsyncExitStack() as stack:
        lease = await stack.enter_async_context(lease_on(db))
        api = await stack.enter_async_context(open_telegram(settings))
        update_store, metrics = UpdateStore(db, api), Metrics()
        webhook = Webhook(db, api, update_store, settings.webhook_url) if settings.webhook_url else None
        flood_limiter = flood_limiter or FloodLimiter()
        health = Health(db, api.symptoms, Messenger(api, ButtonData(), flood_limiter), settings.owners)
        if settings.listen:
            await stack.enter_async_context(listening(settings.listen, db, health, metrics, webhook))
        connections = await stack.enter_async_context(
            open_connections(settings, db, redactor, only_urls, metrics.exchange_called)
        )
        bot = _Bot(settings, api, update_store, webhook, connections, health, metrics, flood_limiter, watching)
        background = KeyedTasks()
        stack.push_async_callback(background.cancel)
        background.start("health", health.watch)
        await first_of(stop.wait(), lease.attend(), api.introduce())
        health.is_starting = False
        background.start("menu", api.set_menu, [(each.name, each.summary) for each in COMMANDS.by_name.values()])
        while not stop.is_set():
            await first_of(stop.wait(), lease.won())
            if not stop.is_set():
                await first_of(lease.lost(), bot.act(db, lease, stop))


@dataclass(frozen=True, slots=True)
class _Bot:
    """The parts that last as long as the process. The rest are rebuilt each time that it becomes active."""

    settings: Settings
    api: TelegramApi
    update_store: UpdateStore
    webhook: Webhook | None
    connections: Connections
    health: Health
    metrics: Metrics
    flood_limiter: FloodLimiter
    watching: bool

    async def act(self, shared: Database, lease: Lease, stop: asyncio.Event) -> None:
        db = await until_stored(lambda: shared.begin_epoch(fenced=lease.can_pass))
        log.info("Active")
        self.health.became_active()
        try:
            await first_of(db.superseded.wait(), self._work(db, stop))
        finally:
            self.metrics.desk, self.health.is_active = None, False
            log.info("No longer active")

    async def _work(self, db: Database, stop: asyncio.Event) -> None:
        buttons, questions = ButtonData(), OpenQuestions(db.now)
        messenger = Messenger(self.api, buttons, self.flood_limiter)
        tamper_check = tampering.TamperCheck(db, self.settings.owners, messenger.try_to_tell)
        await logged(tamper_check.check_if_due)  # First, since the start puts the owners right.
        await until_stored(lambda: db.write(_start, self.settings))
        confirm_life = timedelta(seconds=self.settings.confirm_seconds)
        orders = OrderLister(db, self.connections)
        self.metrics.desk = desk = Desk(db, self.connections, orders, confirm_life, self.settings.currency)
        router = Router(desk, COMMANDS, self.api, buttons, questions)
        dispatcher = Dispatcher(db, router, messenger, self.metrics.command_handled)
        backlog, delivery = Backlog(db, self.update_store, dispatcher, questions), OutboxDelivery(desk, messenger)
        sender = Sender(desk, dispatcher.tell, can_hear=lambda: backlog.is_up_to_date)
        watcher = Watcher(desk, self.settings.poll_seconds, backlog.caught_up)

        heartbeat_url = self.settings.heartbeat_url

        async def send_once_caught_up() -> None:
            await backlog.caught_up.wait()  # A /freeze may be among the updates that came while the bot was down.
            await sender.run()

        async with AsyncExitStack() as stack:
            for part in (desk.orders, delivery, watcher, dispatcher, sender):
                stack.push_async_callback(part.cancel)
            await first_of(
                stop.wait(),
                self.webhook.feed(db, backlog) if self.webhook else poll(self.api, backlog),
                send_once_caught_up(),
                delivery.run(),
                repeat(tamper_check.check_if_due, lambda: asyncio.sleep(1)),
                *([beat(heartbeat_url.get_secret_value(), self.health, backlog.caught_up)] if heartbeat_url else []),
                *([watcher.run()] if self.watching else []),
                repeat(lambda: db.write(_tidy), lambda: db.woken(TIDY_TOPIC, at_latest=_TIDY_SECONDS)),
            )
            log.info("Stopping")
            await watcher.cancel()
            with suppress(TimeoutError):
                async with asyncio.timeout(_FAREWELL_SECONDS):
                    await dispatcher.finish()
            if backlog.caught_up.is_set():
                await sender.finish()
            with suppress(TimeoutError):
                async with asyncio.timeout(_FAREWELL_SECONDS):
                    await delivery.finish()


def _start(tx: Tx, settings: Settings) -> None:
    tx.audit(SYSTEM, "start", None, "done")
    membership.set_owners(tx, SYSTEM, settings.owners)
    after_upgrade.finish(tx)
    pipeline.review_waiting(tx)


def _tidy(tx: Tx) -> None:
    inbox.prune(tx)
    outbox.prune(tx)
    daily_limits.prune(tx)
    value_history.prune(tx)
    totp_enrolment.drop_unproven(tx)
