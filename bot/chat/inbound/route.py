"""Routes an update to its handler. Access and auditing happen here, once, for commands and buttons alike."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass

from bot.chat.commands.call import Ask, Call
from bot.chat.commands.table import Command, CommandTable
from bot.chat.inbound import request_buttons, strangers
from bot.chat.inbound.authorize import NOT_LINKED, NotOnAccount, authorize
from bot.chat.inbound.open_questions import OpenQuestions
from bot.chat.inbound.pasted_keys import (
    TAKE_LONG_WORDS,
    UNASKED_KEY,
    goes_on_to_a_key,
    holds_a_key,
    left_connect_unfinished,
)
from bot.chat.outbound.button_data import ButtonData
from bot.chat.parsing.words import NotUnderstood, Words, command_in, split
from bot.chat.telegram.api import TelegramApi
from bot.chat.telegram.update import Update
from bot.chat.views.reply import Decide, Reply, Run, blocks_of, code, joined, say, with_reply_prompt
from bot.desk.accounts.credentials import holds_pem
from bot.desk.desk import Desk
from bot.desk.onboarding import invitations
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.requests import states
from bot.desk.team import membership, notices, totp
from bot.desk.team.identity import Identity, identify
from bot.tasks import until_stored
from exchanges.errors import ExchangeError
from storage.errors import BrokenSeal, Unavailable
from storage.transaction import Tx

log = logging.getLogger(__name__)

_LONGEST_RECORD, _LONGEST_POPUP = 500, 190
_FORWARDED = (
    "I never act on a message that was forwarded or sent through another bot. If you mean it, type it yourself."
)


@dataclass(slots=True)
class RouteResult:
    """The result of an update: its audit row, and what the person is shown."""

    action: str
    asked: str = ""
    account: str | None = None
    outcome: str = "ok"
    reason: str = ""
    replies: Sequence[Reply] = ()
    popup: str = ""  # For a press.
    instead_of_popup: Sequence[Reply] = ()  # If the press is too old to answer.
    awaits_answer: bool = False
    replaces_message: bool = False
    held_a_key: bool = False
    changed_something: bool = False

    @property
    def detail(self) -> str:
        return " → ".join(filter(None, (self.asked, self.reason)))

    def refuse(self, reason: str, *, outcome: str = "refused", as_popup: bool = False) -> None:
        self.outcome, self.reason, self.replaces_message = outcome, reason, False
        if as_popup and len(reason) <= _LONGEST_POPUP:
            self.popup, self.instead_of_popup = reason, [say(*reason.splitlines())]
        else:
            self.replies = [say(*reason.splitlines())]


class Router:
    def __init__(
        self, desk: Desk, table: CommandTable, api: TelegramApi, buttons: ButtonData, questions: OpenQuestions
    ) -> None:
        self._desk = desk
        self._table = table
        self._api = api
        self._buttons = buttons
        self.questions = questions

    async def route(self, update: Update) -> RouteResult:
        """Nothing is shown unless its audit row was committed: this raises `Unavailable` instead."""
        identity = await self._desk.db.quick_read(identify, update.user_id, update.place)
        if identity.is_member and identity.name != update.name:
            await self._desk.db.write(_note_name, update)
        result = RouteResult("press" if update.press_id else "message")
        try:
            await self._handle(update, identity, result)
        except Refusal as refusal:
            result.account = refusal.account if isinstance(refusal, NotOnAccount) else result.account
            result.refuse(str(refusal), as_popup=result.action == "press")
        except (ExchangeError, BrokenSeal) as error:
            result.refuse(f"{result.account}: {error}" if result.account else str(error), outcome="failed")
        except Unavailable:
            raise
        except Exception:
            log.exception("Handling %s failed", result.action)
            result.refuse(
                "Teller met an error of its own, and has logged it. /pending shows what is under way.", outcome="error"
            )
        self._prompt_for_reply(update, result)

        async def record() -> None:
            await self._desk.db.write(_record, update, identity, result)

        await (until_stored(record) if result.changed_something else record())  # Too late to say "nothing done".
        return result

    def _prompt_for_reply(self, update: Update, result: RouteResult) -> None:
        is_asked_again = update.is_group_talk and self.questions.completed_by(update) is not None
        if result.replies and not update.place.is_private and (result.awaits_answer or is_asked_again):
            result.replies = with_reply_prompt(result.replies, update.user_id, update.name)

    async def _handle(self, update: Update, identity: Identity, result: RouteResult) -> None:
        if update.anonymous:
            raise Refusal("Teller cannot tell who an anonymous admin or a channel is. Write under your own name.")
        if update.invitation:
            await self._join(update, update.invitation, result)
        elif not identity.is_member:
            self._turn_away(update, result)
        elif update.forwarded:
            result.held_a_key = await self._may_hold_a_key(update)
            raise Refusal(f"{_FORWARDED} It may hold a key, so I am deleting it." if result.held_a_key else _FORWARDED)
        elif not update.press_id:
            await self._run(await self._command_typed(update, result), 1, update, identity, result)
        elif isinstance(button := self._buttons.unpack(update.text), Run):
            result.replaces_message = button.page is not None
            await self._run(button.command, button.page or 1, update, identity, result)
        elif isinstance(button, Decide):
            await self._decide(button, update, result)
        else:
            raise Refusal(request_buttons.UNKNOWN_BUTTON)

    async def _join(self, update: Update, token: str, result: RouteResult) -> None:
        result.action, result.asked = "/start", "an invitation link"
        welcome = await self._desk.db.write(invitations.accept, token, update.user_id, update.name)
        result.replies, result.changed_something = [say(*blocks_of(welcome))], True

    def _turn_away(self, update: Update, result: RouteResult) -> None:
        name, _ = command_in(update.text) or ("", "")
        result.action = f"/{name}" if name in self._table.by_name else result.action
        result.outcome, result.reason = "refused", "not a member"
        result.popup, result.replies = strangers.answer(update)
        result.instead_of_popup = [say(result.popup)] if update.place.is_private else []

    async def _may_hold_a_key(self, update: Update) -> bool:
        name, _ = command_in(update.text) or ("", "")
        if command := self._table.by_name.get(name):
            if command.key_after is None:
                return holds_pem(update.text)  # Its long words are addresses and ids.
            return goes_on_to_a_key(command, update.text) or holds_a_key(update.text)
        return holds_a_key(update.text) or await self._desk.db.read(left_connect_unfinished, update)

    async def _command_typed(self, update: Update, result: RouteResult) -> str:
        command, completed = command_in(update.text), self.questions.completed_by(update)
        if command and command[0] in self._table.by_name:
            return update.text
        is_a_code = re.fullmatch(r"\d{3} ?\d{3}", update.text)
        if not (completed or is_a_code) and await self._desk.db.read(left_connect_unfinished, update):
            result.held_a_key = True
            raise Refusal("That came too late for /connect, so I am deleting it. Send /connect to begin again.")
        if command and not self.questions.asked_for_a_key(update):  # A passphrase may begin with a slash.
            return update.text
        if holds_a_key(update.text) and not (completed and completed.startswith(TAKE_LONG_WORDS)):
            result.held_a_key = True
            raise Refusal(UNASKED_KEY)
        if completed:
            return completed
        if is_a_code:
            return f"/code {update.text}"
        raise Refusal("I act on commands and buttons. /start shows the buttons, and /help the commands.")

    async def _decide(self, button: Decide, update: Update, result: RouteResult) -> None:
        request = await self._desk.db.quick_read(request_buttons.find_request, update, button)
        result.account = request.account_name
        result.asked = f"{button.label}: {states.summary_of(request).title} (request {request.id})"
        answer = await self._desk.db.write(request_buttons.decide, update, button)
        result.changed_something = True
        result.outcome, result.reason = "refused" if answer.refused else "ok", answer.text.title
        if answer.lasting:
            # Six bare digits now mean a code. In a group, only the answer to a question is listened to.
            result.awaits_answer = not (answer.refused or update.place.is_private)
            self.questions.ask(update, "/code {}" if result.awaits_answer else None)
            result.replies = [say(*blocks_of(answer.text))]
        elif answer.refused:
            result.refuse(" ".join((answer.text.title, *answer.text.lines)), as_popup=True)
        else:
            result.popup = answer.text.title

    async def _run(self, typed: str, page: int, update: Update, identity: Identity, result: RouteResult) -> None:
        words = Words(split(typed)[1:])
        command = self._command(typed, identity, result)
        result.asked = f"/{command.name}" if command.secret else typed[:_LONGEST_RECORD]
        note = words.note() if command.takes_note else None
        named, allowed = authorize(command, words, update, identity, self._desk.db.now())
        result.account = named.name if named else None
        call = Call(
            self._desk,
            self._table,
            self._api.username,
            update,
            identity,
            command,
            words.left,
            named,
            allowed,
            page,
            note,
        )
        try:
            answer = await command.handler(call)
        except Ask as ask:
            answer = ask.reply
        except NotUnderstood as fault:
            result.outcome, result.reason = "refused", "not understood"
            result.replies = [say(str(fault), call.examples() or joined("Send it as ", code(command.syntax)))]
            return
        finally:
            _note_effects(call, result)
        result.replies = [answer] if isinstance(answer, Reply) else answer
        question = result.replies[-1].question
        result.awaits_answer = question is not None
        self.questions.ask(update, question, for_a_key=bool(question and goes_on_to_a_key(command, question)))

    def _command(self, typed: str, identity: Identity, result: RouteResult) -> Command:
        name, _ = command_in(typed) or ("", "")
        command = self._table.by_name.get(name)
        result.action = f"/{name}" if command else "unknown command"
        if command and command.key_after is not None:
            result.held_a_key = goes_on_to_a_key(command, typed) or holds_a_key(typed)
        elif command is None:
            result.held_a_key = holds_a_key(typed)
        elif holds_pem(typed):
            result.held_a_key = True
            raise Refusal(UNASKED_KEY)
        if identity.linked == set() and not (command and command.in_unlinked_groups):
            raise Refusal(NOT_LINKED)
        if command is None:
            suggestion = did_you_mean(f"/{name}", (f"/{known}" for known in self._table.by_name))
            raise Refusal(f"There is no such command.{suggestion or ' /help lists them.'}")
        return command


def _note_effects(call: Call, result: RouteResult) -> None:
    result.changed_something = call.changed_something
    if len(call.used) == 1:
        result.account = call.used[0].name
    elif call.used:
        result.asked += f" (on {', '.join(account.name for account in call.used)})"[:_LONGEST_RECORD]
    if call.failures:
        result.outcome, result.reason = "partial", "; ".join(call.failures)


def _record(tx: Tx, update: Update, identity: Identity, result: RouteResult) -> None:
    where = "" if update.place.is_private else f" [in chat {update.place.chat_id}]"
    tx.audit(update.user_id, result.action, result.account, result.outcome, result.detail + where)
    if result.held_a_key and not update.press_id:
        notices.post(tx, update.place, notices.Delete(message_id=update.message_id), None)
    if identity.is_member and not update.press_id:
        totp.burn(tx, update.user_id, update.text)


def _note_name(tx: Tx, update: Update) -> None:
    membership.person(tx, update.user_id).name = update.name
