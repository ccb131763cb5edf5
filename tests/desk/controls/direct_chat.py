"""The real router, pipeline and sender without the hop through Telegram, so that a step is quick and ends when done."""

from contextlib import asynccontextmanager
from datetime import timedelta
from itertools import count

from bot.app import open_connections
from bot.chat.commands import COMMANDS
from bot.chat.inbound.open_questions import OpenQuestions
from bot.chat.inbound.route import Router
from bot.chat.outbound.button_data import ButtonData
from bot.chat.telegram.update import Update
from bot.desk.desk import Desk
from bot.desk.orders.list_orders import OrderLister
from bot.desk.requests import outcomes
from bot.desk.requests.sender import Sender
from bot.desk.team.access import Place
from bot.settings import validate


class DirectChat:
    def __init__(self, office, desk):
        self._office, self._ids = office, count(1)
        self._router = Router(desk, COMMANDS, office.api.me, ButtonData(), OpenQuestions(office.clock))
        self._sender = Sender(desk, lambda *_: None)

    async def send(self, user, text, *, as_press=False):
        id_ = next(self._ids)
        how = {"press_id": str(id_)} if as_press else {"sent_at": self._office.clock()}
        update = Update(
            key=str(id_), user_id=user.id, name=user.name, place=Place(user.id), message_id=id_, text=text, **how
        )
        return await self._router.route(update)

    async def run_sender(self):
        """Until nothing is left to send, look up or expire."""
        while await self._office.db.quick_read(lambda tx: outcomes.cleared(tx) or outcomes.is_anything_due(tx)):
            await self._sender._start_due()
            await self._sender._sending.join()
            await self._sender._looking.join()


@asynccontextmanager
async def direct_chat(office):
    async with open_connections(validate(office.values), office.db, office.redactor) as connections:
        orders = OrderLister(office.db, connections)
        yield DirectChat(office, Desk(office.db, connections, orders, timedelta(minutes=2), "USDT"))
