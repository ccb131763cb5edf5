"""The demo's throwaway world: a database, five sandbox exchanges with moving prices, and the real bot."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from decimal import Decimal
from random import Random
from tempfile import TemporaryDirectory

from bot.app import open_database, serve
from bot.desk.accounts import accounts
from bot.desk.funds import addresses
from bot.service.logs import configure_logging
from bot.settings import Settings
from exchanges.model import Credentials, Side
from exchanges.registry import Connection
from exchanges.sandbox import Customer, Sandbox
from storage.audit import CLI
from storage.database import Database
from storage.vault import new_master_key

MAIN = "main"
COLD = addresses.Destination(
    label="cold", coin="USDT", network="TRC20", address="TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"
)  # A hash, so nobody has its key.
SPARE_KEY = ("demo-key", "demo-secret")  # Every sandbox has an account with it, for trying /connect.

_ACCOUNTS = {
    MAIN: ("ubitex", {"USDT": "25000.75", "BTC": "1.2345", "ETH": "8.5", "SOL": "120"}),
    "reserve": ("ubiex", {"USDT": "40000", "BTC": "0.5"}),
    "hibt": ("hibt", {"USDT": "6000", "XRP": "9000"}),
    "upex": ("upex", {"USDT": "3000", "ETH": "2"}),
    "unidax": ("unidax", {"USDT": "1500", "SOL": "25"}),
}
_TICK_SECONDS = 2


@dataclass(frozen=True, slots=True)
class World:
    settings: Settings
    db: Database
    sandboxes: dict[str, Sandbox]  # By account name, as are the customers.
    customers: dict[str, Customer]

    @asynccontextmanager
    async def running_bot(self, stop: asyncio.Event) -> AsyncIterator[None]:
        """If the bot fails, `stop` is set and its error is raised on the way out."""
        urls = {sandbox.protocol: sandbox.url for sandbox in self.sandboxes.values()}
        bot = asyncio.create_task(serve(self.settings, self.db, configure_logging(self.settings), stop, only_urls=urls))
        bot.add_done_callback(lambda _: stop.set())
        try:
            yield
        finally:
            stop.set()
            await bot

    async def move_prices_until(self, stop: asyncio.Event) -> None:
        async def move() -> None:
            rng = Random()  # noqa: S311 - play prices.
            while True:
                await asyncio.sleep(_TICK_SECONDS)
                for sandbox in self.sandboxes.values():
                    sandbox.step(rng)

        moving = asyncio.create_task(move())
        await stop.wait()
        moving.cancel()


@asynccontextmanager
async def open_world(make_settings: Callable[[dict[str, object]], Settings]) -> AsyncIterator[World]:
    """`make_settings` is given the values that keep the demo away from any real database."""
    async with AsyncExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory(prefix="teller-demo-"))
        settings = make_settings(
            {"master_key": new_master_key(), "database_url": f"sqlite:///{folder}/demo.db", "log_level": "WARNING"}
        )
        world = World(settings, stack.enter_context(open_database(settings)), {}, {})
        for name, (protocol, balances) in _ACCOUNTS.items():
            world.sandboxes[name] = await stack.enter_async_context(Sandbox(protocol))
            _open_account(world, name, {coin: Decimal(amount) for coin, amount in balances.items()})
        _make_history(world.customers[MAIN])
        yield world


def _open_account(world: World, name: str, balances: dict[str, Decimal]) -> None:
    sandbox, credentials = world.sandboxes[name], Credentials(*(secrets.token_hex(16) for _ in range(3)))
    customer = sandbox.open_account(credentials.key, credentials.secret, credentials.password, balances)
    customer.certify(COLD.coin, COLD.network, COLD.address)
    world.customers[name] = customer
    sandbox.open_account(*SPARE_KEY, None, {"USDT": Decimal(1000)})
    with world.db.writing() as tx:
        account = accounts.add(tx, CLI, name, Connection(sandbox.protocol, sandbox.url, {}, credentials))
        if name in (MAIN, "reserve"):
            addresses.add(tx, CLI, account, COLD, usable_at=tx.now)


def _make_history(customer: Customer) -> None:
    customer.deposit("USDT", Decimal(5000))
    customer.place("ETH/USDT", Side.BUY, Decimal("0.5"))
    customer.place("SOL/USDT", Side.SELL, Decimal(20), Decimal(180))
