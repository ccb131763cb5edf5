"""One open page: its socket carries the chats and codes out, and typing and presses in."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Literal

from aiohttp import WSMsgType, web
from pydantic import BaseModel, Field, StringConstraints, TypeAdapter, ValidationError

from bot.demo.botapi import BotApi, Message, Press
from bot.demo.botapi.rules import TEXT_CHARACTERS
from bot.demo.botapi.wire import Json, entities
from bot.demo.page.team import Team

_CODE_SECONDS = 30


class _Typed(BaseModel):
    type: Literal["send"]
    user: int
    chat: int
    text: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=TEXT_CHARACTERS)]


class _Pressed(BaseModel):
    type: Literal["press"]
    user: int
    chat: int
    message: int
    data: str


_ACTION: TypeAdapter[_Typed | _Pressed] = TypeAdapter(Annotated[_Typed | _Pressed, Field(discriminator="type")])


class Visit:
    def __init__(self, socket: web.WebSocketResponse, api: BotApi, team: Team, now: Callable[[], datetime]) -> None:
        self._socket = socket
        self._api = api
        self._team = team
        self._now = now
        self._outgoing: asyncio.Queue[Json] = asyncio.Queue()
        self._tasks: set[asyncio.Task[None]] = set()

    async def run(self) -> None:
        with ExitStack() as watching:
            self._tell("hello", **self._everything())
            for chat_id in self._team.chat_ids:
                watching.enter_context(self._api.watch(chat_id, self._show))
            try:
                self._keep(asyncio.create_task(self._write()))
                self._keep(asyncio.create_task(self._tick()))
                async for frame in self._socket:
                    if frame.type is WSMsgType.TEXT:
                        self._act(frame.data)
            finally:
                for task in self._tasks:
                    task.cancel()

    def _act(self, source: str) -> None:
        try:
            action = _ACTION.validate_json(source)
        except ValidationError as error:
            self._tell("refused", text=f"Not sent. {error.errors()[0]['msg']}.")
            return
        user = self._team.member(action.user, action.chat)
        if user is None:
            self._tell("refused", text="Not sent. That person is not in that chat.")
        elif isinstance(action, _Typed):
            self._api.send(user, action.text, action.chat)
        elif message := self._api.message(action.chat, action.message):
            press = self._api.press_data(user, message, action.data)
            self._keep(asyncio.create_task(self._relay_answer(press, action)))
        else:
            self._tell("refused", text="That message is no longer kept.")

    async def _relay_answer(self, press: Press, action: _Pressed) -> None:
        try:
            text = await press.answered()
        except TimeoutError:
            text = "The bot did not answer."
        self._tell("answer", chat=action.chat, message=action.message, text=text, alert=press.alert)

    async def _tick(self) -> None:
        while True:
            self._tell(
                "tick",
                codes={teammate.user.id: teammate.code() for teammate in self._team.teammates},
                seconds=_CODE_SECONDS - int(self._now().timestamp()) % _CODE_SECONDS,
                period=_CODE_SECONDS,
                commands=list(self._api.commands.items()),
            )
            await asyncio.sleep(1)

    async def _write(self) -> None:
        with suppress(ConnectionError):
            while True:
                await self._socket.send_json(await self._outgoing.get())

    def _everything(self) -> Json:
        return {
            "bot": {"name": self._api.me.name, "username": self._api.me.username},
            "group": self._team.group_id,
            "teammates": [
                {"id": mate.user.id, "name": mate.user.name, "role": mate.role, "suggestions": mate.suggestions}
                for mate in self._team.teammates
            ],
            "messages": [_view(message) for chat_id in self._team.chat_ids for message in self._api.messages(chat_id)],
        }

    def _show(self, message: Message) -> None:
        self._tell("message", message=_view(message))

    def _tell(self, kind: str, **fields: object) -> None:
        self._outgoing.put_nowait({"type": kind, **fields})

    def _keep(self, task: asyncio.Task[None]) -> None:
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)


def _view(message: Message) -> Json:
    """Text and entities, never HTML: the page builds its own elements."""
    place = {"id": message.id, "chat": message.chat_id}
    if message.deleted:
        return place | {"deleted": True}
    file = message.attachment
    return place | {
        "sender": {"id": message.sender.id, "name": message.sender.name, "bot": message.from_bot},
        "date": message.date.isoformat(),
        "edited": message.edit_date is not None,
        "text": message.text,
        "entities": entities(message),
        "buttons": [[asdict(button) for button in row] for row in message.buttons],
        "prompts": sorted(message.forces_reply_from or ()),
        "file": file and {"name": file.name, "bytes": len(file.content), "pixels": file.pixels},
    }
