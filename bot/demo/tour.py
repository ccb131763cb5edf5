"""A tour of Teller in the terminal. Every reply shown is one that the running bot sent."""

from decimal import Decimal

from rich.console import Console
from rich.panel import Panel
from rich.text import Text

from bot.demo.botapi import BotApi, Message, User
from bot.demo.team import OWNER, TRADER, TREASURER, current_code
from bot.demo.world import MAIN, World
from bot.desk.refusal import Refusal
from storage import audit

_PATIENCE_SECONDS = 30


class Tour:
    def __init__(self, world: World, api: BotApi, console: Console) -> None:
        self._world = world
        self._api = api
        self._console = console
        self._mark = 0

    async def play(self) -> None:
        for title, scene in (
            ("A balance", self._balance),
            ("An order", self._order),
            ("An alert and a fill", self._fill),
            ("A stop", self._stop),
            ("A withdrawal, by two people", self._withdrawal),
            ("The audit trail", self._audit),
        ):
            self._console.print()
            self._console.rule(title, align="left")
            await scene()
        self._console.print("\nThat was play money. `teller demo` lets you take the controls.")

    async def _balance(self) -> None:
        self._type(OWNER, "/balance on main")
        await self._see(OWNER, "Total")

    async def _order(self) -> None:
        self._type(TRADER, "/buy 0.01 BTC/USDT at 58000")
        self._press(TRADER, await self._see(TRADER, button="Confirm"), "Confirm")
        await self._see(TRADER, "Order placed")

    async def _fill(self) -> None:
        self._type(TRADER, "/alert BTC/USDT below 58500")
        await self._see(TRADER, "fires once")
        self._console.print("The price falls to 57,900.", style="italic")
        self._mark = self._api.mark()
        self._world.sandboxes[MAIN].set_price("BTC/USDT", Decimal(57900))
        if "Order filled" not in (await self._see(TRADER, "Now 57,900")).text:  # The two may come as one message.
            await self._see(TRADER, "Order filled")

    async def _stop(self) -> None:
        self._type(TRADER, "/sell 0.01 BTC/USDT stop 57000 target 62000")
        self._press(TRADER, await self._see(TRADER, button="Confirm"), "Confirm")
        await self._see(TRADER, "Order held")
        self._console.print("The price falls on, to 56,900.", style="italic")
        self._mark = self._api.mark()
        self._world.sandboxes[MAIN].set_price("BTC/USDT", Decimal(56900))
        await self._see(TRADER, "Order filled", "The stop at 57,000 fired")

    async def _withdrawal(self) -> None:
        self._type(OWNER, "/withdraw 250 USDT to cold")
        await self._sign(OWNER, await self._see(OWNER, button="Confirm"), "Confirm")
        await self._sign(TREASURER, await self._see(TREASURER, button="Approve"), "Approve")
        await self._see(OWNER, "Withdrawal accepted")
        count = len(self._world.customers[MAIN].withdrawals)
        self._console.print(f"Withdrawals that reached the exchange: {count}.", style="italic")

    async def _audit(self) -> None:
        with self._world.db.reading() as tx:
            events = list(audit.walk(tx.session))
            verdict = tx.chain.verify(tx.session, events)
        for event in events:
            if event.action == "withdrawal":
                self._console.print(
                    f"{event.seq:>3}  {event.time:%H:%M:%S}  user {event.actor}  withdrawal {event.outcome}"
                )
        if verdict.problem:
            raise Refusal(f"The audit trail is broken. {verdict.problem}")
        self._console.print(f"The audit trail is intact: {verdict.rows} rows verified.", style="bold green")

    async def _sign(self, user: User, card: Message, label: str) -> None:
        self._press(user, card, label)
        await self._see(user, "Send your code")
        self._type(user, f"/code {current_code(self._world.db, user.id)}")

    def _type(self, user: User, words: str) -> None:
        self._console.print(Text.assemble((f"{user.name}: ", "bold cyan"), words))
        self._mark = self._api.mark()
        self._api.send(user, words)

    def _press(self, user: User, message: Message, label: str) -> None:
        self._console.print(Text.assemble((user.name, "bold cyan"), f" presses {label}"))
        self._mark = self._api.mark()
        self._api.press(user, message, label)

    async def _see(self, user: User, *texts: str, button: str | None = None) -> Message:
        message = await self._api.expect(user.id, *texts, button=button, since=self._mark, timeout=_PATIENCE_SECONDS)
        body = Text(message.text)
        if message.labels:
            body.append("\n" + "  ".join(f"[ {label} ]" for label in message.labels), style="bold")
        self._console.print(Panel(body, title=f"Teller to {user.name}", title_align="left", expand=False))
        return message
