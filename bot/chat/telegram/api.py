"""The Bot API, with its errors sorted by what the caller should do.

TelegramFailure
├── TryLater       an outage or a flood wait
│   └── Conflict   another program is taking the updates
│       └── WebhookIsSet
├── ChatClosed     the bot is blocked, was removed, or may not write there
├── ChatMoved      the group became a supergroup
├── Rejected       Telegram will never take this call
└── BadToken
"""

import asyncio
import logging
import warnings
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, Self, TypeVar

from telegram import Bot, error
from telegram.warnings import PTBUserWarning

from bot.chat.telegram.symptoms import Symptom, Symptoms
from bot.chat.telegram.transport import Transport
from exchanges.errors import NotSent
from exchanges.http.proxy import Proxy

T = TypeVar("T")

log = logging.getLogger(__name__)

UPDATE_KINDS = ["message", "callback_query", "my_chat_member"]
IF_NOT_YOURS = "Stop that program, or revoke the token in BotFather."
_CLOSED = ("chat not found", "not enough rights", "have no rights", "chat_write_forbidden", "user is deactivated")
_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 0.25, 5


class TelegramFailure(Exception):
    """Its text never holds the token."""


class TryLater(TelegramFailure):
    def __init__(self, reason: str, seconds: float | None = None) -> None:
        super().__init__(reason)
        self.seconds = seconds


class Conflict(TryLater):
    def __init__(self, what: str = "Another program is taking this bot's updates.") -> None:
        super().__init__(f"{what} {IF_NOT_YOURS}", _LONGEST_WAIT_SECONDS)


class WebhookIsSet(Conflict):
    def __init__(self) -> None:
        super().__init__("Another program set a webhook for this bot, which Teller is removing.")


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
    except error.Conflict as conflict:
        raise (WebhookIsSet() if "webhook" in conflict.message.lower() else Conflict()) from None
    except error.TelegramError as failure:
        why = f" {failure.__cause__}" if isinstance(failure.__cause__, NotSent) else ""
        raise TryLater(f"Telegram cannot be reached.{why}") from None


async def with_retries(call: Callable[[], Awaitable[T]], symptom: Symptom | None = None) -> T:
    """Waits out outages and flood waits, however long they last."""
    wait = _FIRST_WAIT_SECONDS
    while True:
        try:
            with translated():
                return await call()
        except TryLater as trouble:
            log.warning("%s Trying again in %g s.", trouble, trouble.seconds or wait)
            if symptom:
                symptom.seen(str(trouble), next_try_in=trouble.seconds or wait)
            await asyncio.sleep(trouble.seconds or wait)
            wait = min(wait * 2, _LONGEST_WAIT_SECONDS)


class TelegramApi:
    def __init__(self, token: str, origin: str, proxy: Proxy | None = None) -> None:
        # The library advises its own getUpdates over the raw one, and warns of a change to `retry_after`'s type.
        warnings.filterwarnings("ignore", ".*(do_api_request|retry_after)", PTBUserWarning)
        self.symptoms = Symptoms()
        self._http = Transport(proxy, self.symptoms.speaking)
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

    async def introduce(self) -> None:
        """Waits out an outage, but raises for a bad token."""
        await with_retries(self.identify, self.symptoms.hearing)
        self.symptoms.hearing.gone()
        log.info("Running as @%s", self.username)

    async def set_menu(self, menu: Sequence[tuple[str, str]]) -> None:
        """This can take any time, and the bot works without its menu, so nothing should wait for it."""
        try:
            await with_retries(lambda: self.bot.set_my_commands(menu))
        except TelegramFailure as failure:
            log.warning("The command menu was not set: %s", failure)

    async def keep_listening(self, listen: Callable[[], Awaitable[object]]) -> None:
        """Calls `listen` for ever. It outlasts even a revoked token, so that /healthz can name the cause."""
        hearing, wait = self.symptoms.hearing, _FIRST_WAIT_SECONDS
        while True:
            try:
                with translated():
                    await listen()
            except TelegramFailure as failure:
                wait = min(wait * 2, _LONGEST_WAIT_SECONDS) if hearing.cause else _FIRST_WAIT_SECONDS
                is_passing = isinstance(failure, TryLater)
                pause = (failure.seconds if isinstance(failure, TryLater) else None) or wait
                log.log(logging.WARNING if is_passing else logging.ERROR, "%s Trying again in %g s.", failure, pause)
                # A refusal is in Telegram's own words, which could quote the webhook's address.
                is_ours = isinstance(failure, TryLater | BadToken)
                hearing.seen(str(failure) if is_ours else "Telegram refuses Teller's calls.", next_try_in=pause)
                await asyncio.sleep(pause)
