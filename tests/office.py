"""The real bot in this process, between a local Bot API and sandbox exchanges, on a clock that tests can move."""

import asyncio
import os
import sys
from contextlib import AsyncExitStack, suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlmodel import col

from bot.app import TIDY_TOPIC, open_database, serve
from bot.chat.telegram.flood_limits import FloodLimiter
from bot.demo.botapi import BotApi, User
from bot.demo.team import current_code
from bot.demo.world import COLD
from bot.desk.accounts import accounts
from bot.desk.controls import policy
from bot.desk.funds import addresses
from bot.desk.requests import outcomes, pipeline, states
from bot.desk.team import groups, membership, totp
from bot.desk.team.access import Place, Role
from bot.service.logs import Redactor
from bot.settings import validate, variable
from exchanges.model import Credentials
from exchanges.registry import Connection
from exchanges.sandbox import Sandbox
from storage import inbox, outbox
from storage.audit import CLI
from storage.tables import AuditEvent, Authenticator, Request, Watched
from storage.vault import new_master_key

EXCHANGES = ("ubitex", "ubiex", "hibt", "upex", "unidax")
THROUGH_CCXT = ("ccxt:binance", "ccxt:kraken")
TOKEN = "7001:marker-bot-token"
KEY, SECRET, PASSWORD = "marker-api-key", "marker0api0secret000", "marker-fund-password"
BALANCES = {"USDT": "25000.75", "BTC": "1.2345"}
GROUP = -1001234567890

OWNER = User(5_000_000_001, "Owner")
TREASURER = User(5_000_000_002, "Treasurer")
TRADER = User(5_000_000_003, "Trader")
VIEWER = User(5_000_000_004, "Viewer")
ADMIN = User(5_000_000_005, "Admin")
STRANGER = User(5_000_000_099, "Stranger")
ROLES = {TREASURER: Role.TREASURER, TRADER: Role.TRADER, VIEWER: Role.VIEWER, ADMIN: Role.ADMIN}


UNTHROTTLED = {
    "ubitex": {"key-rate": "10000", "host-rate": "10000"},
    "ubiex": {"rate-factor": "1000"},
    "hibt": {"rate-factor": "1000"},
    "upex": {"rate": "10000"},
    "unidax": {"rate": "10000"},
    "ccxt:binance": {"rate-factor": "1000"},
    "ccxt:kraken": {"rate-factor": "1000"},
}


class Clock:
    def __init__(self):
        self.offset = timedelta()

    def __call__(self):
        return datetime.now(UTC) + self.offset


class Unpaced(FloodLimiter):
    """Tests type far faster than people do."""

    def wait_for(self, chat_id, *, urgent):
        return self.held_for(chat_id)


async def end(process):
    """As `kill -9` does."""
    with suppress(ProcessLookupError):
        process.kill()
    await process.wait()


class Office:
    def __init__(self, database_url, history=None, master_key=None):
        self.clock = Clock()
        self.api = BotApi(TOKEN, username="teller_test_bot", now=self.clock, history=history)
        self.values = {
            "master_key": master_key or new_master_key(),
            "bot_token": TOKEN,
            "owners": [OWNER.id],
            "database_url": database_url,
        }
        self.sandboxes, self.customers = {}, {}
        self.redactor = Redactor()
        self.expects_crashes = False
        self._stack = AsyncExitStack()
        self._bot = self._stop = None

    async def __aenter__(self):
        self.folder = Path(self._stack.enter_context(TemporaryDirectory()))
        self.log_file = self.folder / "teller.log"
        await self._stack.enter_async_context(self.api)
        self.values |= {"telegram_api_url": self.api.url}
        self.db = self._stack.enter_context(open_database(validate(self.values), self.clock))
        self.operate(lambda tx: membership.set_owners(tx, CLI, [OWNER.id]))
        self.api.open_chat(OWNER)
        return self

    async def __aexit__(self, *_):
        try:
            await self.kill()
        finally:
            await self._stack.aclose()

    # The operator.

    def operate(self, change):
        with self.db.writing() as tx:
            result = change(tx)
            pipeline.review_waiting(tx)
            return result

    async def account(
        self, exchange="ubitex", name="main", balances=BALANCES, *, beside=None, unthrottled=False, options=None
    ):
        """Returns the exchange's side of the account. `beside` names an account whose exchange it shares."""
        sandbox = self.sandboxes.get(beside) or await self._stack.enter_async_context(Sandbox(exchange, now=self.clock))
        credentials = Credentials(f"{KEY}-{name}", SECRET, PASSWORD)
        funds = {coin: Decimal(amount) for coin, amount in balances.items()}
        options, sandbox.enforce_rate_limits = UNTHROTTLED[exchange] if unthrottled else options or {}, not unthrottled
        self.sandboxes[name] = sandbox
        self.customers[name] = sandbox.open_account(credentials.key, SECRET, PASSWORD, funds)
        self.operate(lambda tx: accounts.add(tx, CLI, name, Connection(exchange, sandbox.url, options, credentials)))
        return self.customers[name]

    @property
    def sandbox(self):
        return self.sandboxes["main"]

    def hire(self, *users, on=None, role=None):
        for user in users:
            self.api.open_chat(user)
            with self.db.writing() as tx:
                membership.grant(tx, CLI, user.id, role or ROLES[user], on and accounts.named(tx, on))

    def enrol(self, *users):
        with self.db.writing() as tx:
            return [totp.enrol(tx, CLI, user.id, totp.Stage.ACTIVE) for user in users]

    def set_policy(self, key, value, on="main"):
        self.operate(lambda tx: policy.set_policy(tx, CLI, accounts.named(tx, on), policy.key_named(key), value))

    def save_address(self, to=COLD, on="main"):
        self.customers[on].certify(to.coin, to.network, to.address, to.memo)
        self.operate(lambda tx: addresses.add(tx, CLI, accounts.named(tx, on), to, usable_at=tx.now))

    def link(self, on="main", chat=GROUP, thread=0):
        self.api.open_chat(OWNER, chat)
        self.operate(lambda tx: groups.link(tx, OWNER.id, Place(chat, thread), [accounts.named(tx, on)]))

    async def treasury(self, exchange="ubitex", **extra):
        """An account with the address `cold`, and an owner and a treasurer who are enrolled for codes."""
        customer = await self.account(exchange, **extra)
        self.hire(TREASURER)
        self.enrol(OWNER, TREASURER)
        self.save_address()
        return customer

    def start(self, flood_limiter=None, **settings):
        """Accounts are watched only if `poll_seconds` is given, so that other tests see no calls but their own."""
        self._stop = asyncio.Event()
        urls = {sandbox.protocol: sandbox.url for sandbox in self.sandboxes.values()}
        parts = (self.db, self.redactor, self._stop, flood_limiter or Unpaced(), urls)
        running = serve(validate(self.values | settings), *parts, watching="poll_seconds" in settings)
        self._bot = asyncio.create_task(running)

    async def stop(self):
        self._stop.set()
        await self._bot

    async def kill(self):
        """Ends the bot wherever it is, with no chance to finish."""
        if self._bot:
            self._bot.cancel()
            await asyncio.wait([self._bot])
            if not self._bot.cancelled():
                self._bot.result()

    @property
    def environment(self):
        """The variables with which a real process runs this office's deployment."""
        return {
            variable(name): ",".join(map(str, value)) if name == "owners" else str(value)
            for name, value in self.values.items()
        }

    async def spawn(self, *arguments, stdin="", **settings):
        """Runs the real command, by default `teller run`, on the real clock. It is killed when the office closes."""
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith(("TELLER_", "PYTHONDONT"))
        }
        env = inherited | self.environment | {variable(name): str(value) for name, value in settings.items()}
        command = (sys.executable, "-m", "bot", *(arguments or ["run"]))
        with self.log_file.open("ab") as log:
            process = await asyncio.create_subprocess_exec(
                *command, env=env, cwd=self.folder, stdin=asyncio.subprocess.PIPE, stdout=log, stderr=log
            )
        process.stdin.write(stdin.encode())
        process.stdin.close()
        self._stack.push_async_callback(end, process)
        return process

    def audit(self, after=0):
        with self.db.reading() as tx:
            return tx.all(AuditEvent, AuditEvent.seq > after, order_by=AuditEvent.seq)

    def undelivered(self):
        with self.db.reading() as tx:
            return outbox.undelivered(tx)

    def requests(self):
        with self.db.reading() as tx:
            return tx.all(Request, order_by=Request.created_at)

    # Time.

    async def pass_time(self, **span):
        self.clock.offset += timedelta(**span)
        self.db.wake(states.TOPIC)
        self.db.wake(TIDY_TOPIC)
        await self.settle()

    async def until(self, condition, seconds=60):
        async with asyncio.timeout(seconds):
            while not (result := condition()):  # noqa: ASYNC110
                await asyncio.sleep(0.01)
        return result

    async def settle(self):
        """Waits until the bot has nothing left to do, so that what has not happened by now will not."""
        await self.until(lambda: self._bot.done() or self.is_idle())
        assert not self._bot.done(), self._bot.exception()

    def has_polled_all(self):
        return self.has_polled(len(self.sandboxes))

    def has_polled(self, account_count):
        with self.db.reading() as tx:
            return tx.count(Watched, col(Watched.memory).is_not(None)) == account_count

    def is_idle(self):
        if self.api.waiting_updates:
            return False
        with self.db.reading() as tx:
            is_sending = tx.first(Request, col(Request.state).in_([states.State.CLEARED, states.State.SENDING]))
            return not (
                inbox.unhandled(tx) or is_sending or outcomes.is_anything_due(tx) or outbox.chats_with_messages(tx)
            )

    # The team.

    async def ask(self, user, text, *expected, button=None, chat=None, **extra):
        """Sends a message, and returns the first answer that has all the expected words."""
        mark = self.api.mark()
        sent = self.api.send(user, text, chat, **extra)
        return await self.api.expect(chat or user.id, *expected, button=button, since=mark, after_id=sent.id)

    async def press(self, user, message, label, *expected, button=None):
        mark = self.api.mark()
        self.api.press(user, message, label)
        return await self.api.expect(message.chat_id, *expected, button=button, since=mark)

    async def popup(self, user, message, label=None, *, data=None):
        press = self.api.press_data(user, message, data) if data else self.api.press(user, message, label)
        return await press.answered()

    async def refused(self, user, text, *expected, **extra):
        answer = await self.ask(user, text, *expected, **extra)
        assert "Confirm" not in answer.labels
        return answer

    async def do(self, user, text, *expected):
        """Sends a command, confirms it, and returns the first message after that with the expected words."""
        return await self.press(user, await self.ask(user, text, button="Confirm"), "Confirm", *expected)

    def code(self, user):
        """A code that the person has not used. The clock moves on where that takes a new one."""
        with self.db.reading() as tx:
            used = tx.get(Authenticator, user.id).used_steps
        while used and used[-1] > self.clock().timestamp() // totp.STEP_SECONDS:
            self.clock.offset += timedelta(seconds=totp.STEP_SECONDS)
        return current_code(self.db, user.id)

    async def sign(self, user, card, label):
        """Presses Confirm or Approve, and gives the code that it asks for."""
        await self.press(user, card, label, "Send your code")
        await self.ask(user, f"/code {self.code(user)}", {"Confirm": "Confirmed", "Approve": "Approved"}[label])

    async def request(self, text, by=OWNER, approver=TREASURER):
        """Takes a guarded request as far as the approver's card."""
        preview = await self.ask(by, text, button="Confirm")
        mark = self.api.mark()
        await self.sign(by, preview, "Confirm")
        return await self.api.expect(approver.id, button="Approve", since=mark)

    async def carry_out(self, text, *expected, by=OWNER, approver=TREASURER):
        card = await self.request(text, by, approver)
        mark = self.api.mark()
        await self.sign(approver, card, "Approve")
        return await self.api.expect(by.id, *expected, since=mark)

    def shown(self, chat_id, since=0):
        return "\n".join(message.text for message in self.api.since(since, chat_id))
