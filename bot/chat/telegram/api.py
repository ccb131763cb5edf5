"""The Bot API, with its errors sorted by what the caller should do.

TelegramFailure
├── TryLater       an outage or a flood wait
├── ChatClosed     the bot is blocked, was removed, or may not write there
├── ChatMoved      the group became a supergroup
├── Rejected       Telegram will never take this call
└── BadToken
"""

import asyncio
import logging
import warnings
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any, Self, TypeVar

from telegram import Bot, error
from telegram.warnings import PTBUserWarning

from bot.chat.telegram.transport import Transport
from exchanges.errors import NotSent
from exchanges.http.proxy import Proxy

T = TypeVar("T")

log = logging.getLogger(__name__)

UPDATE_KINDS = ["message", "callback_query", "my_chat_member"]
_CLOSED = ("chat not found", "not enough rights", "have no rights", "chat_write_forbidden", "user is deactivated")
_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 0.25, 5


class TelegramFailure(Exception):
    """Its text never holds the token."""


class TryLater(TelegramFailure):
    def __init__(self, reason: str, seconds: float | None = None) -> None:
        super().__init__(reason)
        self.seconds = seconds


class ChatClosed(TelegramFailure):
    pass


class ChatMoved(TelegramFailure):
    def __init__(self, new_chat_id: int) -> None:
        super().__init__("The group became a supergroup.")
        self.new_chat_id = new_chat_id


class Rejected(TelegramFailure):
    pass


class BadToken(TelegramFailure):
    def __init__(self) -> None:
        super().__init__("Telegram does not accept TELLER_BOT_TOKEN. Copy the token from BotFather again.")


@contextmanager
def translated() -> Iterator[None]:
    # `from None` throughout: the library's errors can quote the URL, which holds the token.
    try:
        yield
    except error.InvalidToken:
        raise BadToken from None
    except error.RetryAfter as flood:
        wait = flood.retry_after
        raise TryLater(
            "Telegram asked for a pause.", wait.total_seconds() if isinstance(wait, timedelta) else wait
        ) from None
    except error.ChatMigrated as moved:
        raise ChatMoved(moved.new_chat_id) from None
    except error.Forbidden as refusal:
        raise ChatClosed(refusal.message) from None
    except error.BadRequest as refusal:  # Before NetworkError, which it inherits from.
        is_closed = any(phrase in refusal.message.lower() for phrase in _CLOSED)
        raise (ChatClosed if is_closed else Rejected)(refusal.message) from None
    except error.Conflict:
        raise TryLater("Another program is taking this bot's updates. Stop it, or revoke the token.", 5) from None
    except error.TelegramError as failure:
        why = f" {failure.__cause__}" if isinstance(failure.__cause__, NotSent) else ""
        raise TryLater(f"Telegram cannot be reached.{why}") from None


async def with_retries(call: Callable[[], Awaitable[T]]) -> T:
    """Waits out outages and flood waits, however long they last."""
    wait = _FIRST_WAIT_SECONDS
    while True:
        try:
            with translated():
                return await call()
        except TryLater as trouble:
            log.warning("%s Trying again in %g s.", trouble, trouble.seconds or wait)
            await asyncio.sleep(trouble.seconds or wait)
            wait = min(wait * 2, _LONGEST_WAIT_SECONDS)


class TelegramApi:
    def __init__(self, token: str, origin: str, proxy: Proxy | None = None) -> None:
        # The library advises its own getUpdates over the raw one, and warns of a change to `retry_after`'s type.
        warnings.filterwarnings("ignore", ".*(do_api_request|retry_after)", PTBUserWarning)
        self._http = Transport(proxy)
        self.bot = Bot(token, base_url=f"{origin}/bot", request=self._http, get_updates_request=self._http)
        self.username = ""

    async def __aenter__(self) -> Self:
        await self._http.initialize()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._http.shutdown()

    async def identify(self) -> None:
        self.username = (await self.bot.get_me()).username or ""

    async def updates(self, offset: int | None, wait: int) -> list[dict[str, Any]]:
        """Unparsed, because the library would fail a whole batch, for ever, over one update that it cannot read."""
        asked = {"timeout": wait, "allowed_updates": UPDATE_KINDS, "offset": offset}
        batch: list[dict[str, Any]] = await self.bot.do_api_request("getUpdates", asked, read_timeout=wait + 10)
        return batch

    async def introduce(self, menu: Sequence[tuple[str, str]]) -> None:
        await with_retries(self.identify)
        with suppress(Rejected):  # The bot works without its menu.
            await with_retries(lambda: self.bot.set_my_commands(menu))
        log.info("Running as @%s", self.username)
