"""Decides what an update comes to. Access and auditing happen here, once, for commands and buttons alike."""

import logging
import re
from datetime import timedelta

from sqlmodel import col

from bot.chat.commands.call import Ask, Call
from bot.chat.commands.table import Command, CommandTable
from bot.chat.inbound import request_buttons
from bot.chat.inbound.authorize import NOT_LINKED, NotOnAccount, admit
from bot.chat.inbound.open_questions import Questions
from bot.chat.inbound.response import Response
from bot.chat.outbound.button_data import Buttons
from bot.chat.parsing.words import NotUnderstood, Words, command_in, split
from bot.chat.telegram.api import TelegramApi
from bot.chat.telegram.update import Incoming
from bot.chat.views.reply import Decide, Reply, Run, blocks_of, code, joined, say
from bot.desk import notices
from bot.desk.accounts.credentials import holds_pem, unquoted
from bot.desk.changes.accounts import Connect
from bot.desk.desk import Desk
from bot.desk.notices import Delete
from bot.desk.onboarding import invitations
from bot.desk.refusal import Refusal, did_you_mean
from bot.desk.requests import states
from bot.desk.team import membership, totp
from bot.desk.team.identity import Standing, standing_of
from bot.tasks import until_stored
from exchanges.errors import ExchangeError
from storage.errors import BrokenSeal, Unavailable
from storage.tables import AuditEvent
from storage.transaction import Tx

log = logging.getLogger(__name__)

_LONGEST_RECORD = 500
_LOOKS_LIKE_A_KEY = re.compile(r"(?=.*\d)[\w+/=-]{24,}", re.ASCII)
_TAKE_LONG_WORDS = ("/connect ", "/address ", "/order ", "/cancel ")
_UNASKED_KEY = "That looks like a key, and nothing had asked for one, so I am deleting it. See /connect."


class Router:
    def __init__(
        self, desk: Desk, table: CommandTable, api: TelegramApi, buttons: Buttons, questions: Questions
    ) -> None:
        self._desk = desk
        self._table = table
        self._api = api
        self._buttons = buttons
        self._questions = questions

    async def respond(self, incoming: Incoming) -> Response:
        """Nothing is shown unless its audit row was committed: this raises `Unavailable` instead."""
        standing = await self._desk.db.glance(standing_of, incoming.user_id, incoming.place)
        if standing.is_member and standing.name != incoming.name:
            await self._desk.db.write(_note_name, incoming)
        response = Response("press" if incoming.press_id else "message")
        try:
            await self._route(incoming, standing, response)
        except Refusal as refusal:
            response.account = refusal.account if isinstance(refusal, NotOnAccount) else response.account
            response.refuse(str(refusal), as_popup=response.action == "press")
        except (ExchangeError, BrokenSeal) as error:
            response.refuse(f"{response.account}: {error}" if response.account else str(error), outcome="failed")
        except Unavailable:
            raise
        except Exception:
            log.exception("Handling %s failed", response.action)
            response.refuse(
                "Teller met an error of its own, and has logged it. /pending shows what is under way.", outcome="error"
            )

        async def record() -> None:
            await self._desk.db.write(_record, incoming, standing, response)

        await (until_stored(record) if response.changed_something else record())  # Too late to say "nothing done".
        return response

    async def _route(self, incoming: Incoming, standing: Standing, response: Response) -> None:
        if incoming.anonymous:
            raise Refusal("Teller cannot tell who an anonymous admin or a channel is. Write under your own name.")
        if incoming.invitation:
            await self._join(incoming, incoming.invitation, response)
        elif not standing.is_member:
            self._turn_away(incoming, response)
        elif not incoming.press_id:
            await self._run(await self._command_typed(incoming, response), 1, incoming, standing, response)
        elif isinstance(button := self._buttons.unpack(incoming.text), Run):
            response.replaces_message = button.page is not None
            await self._run(button.command, button.page or 1, incoming, standing, response)
        elif isinstance(button, Decide):
            await self._decide(button, incoming, response)
        else:
            raise Refusal(request_buttons.UNKNOWN_BUTTON)

    async def _join(self, incoming: Incoming, token: str, response: Response) -> None:
        response.action, response.asked = "/start", "an invitation link"
        welcome = await self._desk.db.write(invitations.accept, token, incoming.user_id, incoming.name)
        response.replies, response.changed_something = [say(*blocks_of(welcome))], True

    def _turn_away(self, incoming: Incoming, response: Response) -> None:
        name, _ = command_in(incoming.text) or ("", "")
        response.action = f"/{name}" if name in self._table.by_name else response.action
        response.outcome, response.reason = "refused", "not a member"
        if incoming.press_id:
            response.popup = f"You are not a member. Your Telegram id is {incoming.user_id}."
        elif incoming.place.is_private:
            your_id = joined("This is a private bot. Your Telegram id is ", code(str(incoming.user_id)), ".")
            response.replies = [say(your_id)]

    async def _command_typed(self, incoming: Incoming, response: Response) -> str:
        command, completed = command_in(incoming.text), self._questions.completed_by(incoming)
        if command and command[0] in self._table.by_name:
            return incoming.text
        is_a_code = re.fullmatch(r"\d{3} ?\d{3}", incoming.text)
        if not (completed or is_a_code) and await self._desk.db.read(_left_connect_unfinished, incoming):
            response.held_a_key = True
            raise Refusal("That came too late for /connect, so I am deleting it. Send /connect to begin again.")
        if command and not self._questions.asked_for_a_key(incoming):  # A passphrase may begin with a slash.
            return incoming.text
        if _holds_a_key(incoming.text) and not (completed and completed.startswith(_TAKE_LONG_WORDS)):
            response.held_a_key = True
            raise Refusal(_UNASKED_KEY)
        if completed:
            return completed
        if is_a_code:
            return f"/code {incoming.text}"
        raise Refusal("I act on commands and buttons. /start shows the buttons, and /help the commands.")

    async def _decide(self, button: Decide, incoming: Incoming, response: Response) -> None:
        request = await self._desk.db.glance(request_buttons.find_request, incoming, button)
        response.account = request.account_name
        response.asked = f"{button.label}: {states.summary_of(request).title} (request {request.id})"
        answer = await self._desk.db.write(request_buttons.decide, incoming, button)
        response.changed_something = True
        response.outcome, response.reason = "refused" if answer.refused else "ok", answer.text.title
        if answer.lasting:
            self._questions.ask(incoming, None)  # Six bare digits now mean a code.
            response.replies = [say(*blocks_of(answer.text))]
        elif answer.refused:
            response.refuse(" ".join((answer.text.title, *answer.text.lines)), as_popup=True)
        else:
            response.popup = answer.text.title

    async def _run(self, typed: str, page: int, incoming: Incoming, standing: Standing, response: Response) -> None:
        words = Words(split(typed)[1:])
        command = self._command(typed, standing, response)
        response.asked = f"/{command.name}" if command.secret else typed[:_LONGEST_RECORD]
        named, allowed = admit(command, words, incoming, standing, self._desk.db.now())
        response.account = named.name if named else None
        call = Call(
            self._desk, self._table, self._api.username, incoming, standing, command, words.left, named, allowed, page
        )
        try:
            answer = await command.handler(call)
        except Ask as ask:
            answer = ask.reply
        except NotUnderstood as fault:
            response.outcome, response.reason = "refused", "not understood"
            response.replies = [say(str(fault), call.examples() or joined("Send it as ", code(command.syntax)))]
            return
        finally:
            _note_effects(call, response)
        response.replies = [answer] if isinstance(answer, Reply) else answer
        question = response.replies[-1].question
        self._questions.ask(incoming, question, for_a_key=bool(question and _goes_on_to_a_key(command, question)))

    def _command(self, typed: str, standing: Standing, response: Response) -> Command:
        name, _ = command_in(typed) or ("", "")
        command = self._table.by_name.get(name)
        response.action = f"/{name}" if command else "unknown command"
        if command and command.key_after is not None:
            response.held_a_key = _goes_on_to_a_key(command, typed) or _holds_a_key(typed)
        elif command is None:
            response.held_a_key = _holds_a_key(typed)
        elif holds_pem(typed):
            response.held_a_key = True
            raise Refusal(_UNASKED_KEY)
        if standing.linked == set() and not (command and command.in_unlinked_groups):
            raise Refusal(NOT_LINKED)
        if command is None:
            suggestion = did_you_mean(f"/{name}", (f"/{known}" for known in self._table.by_name))
            raise Refusal(f"There is no such command.{suggestion or ' /help lists them.'}")
        return command


def _holds_a_key(typed: str) -> bool:
    return holds_pem(typed) or any(_LOOKS_LIKE_A_KEY.fullmatch(unquoted(word)) for word in typed.split())


def _left_connect_unfinished(tx: Tx, incoming: Incoming) -> bool:
    """The question that it asked may be forgotten, after a restart or another command, but the audit trail is not."""
    is_theirs = AuditEvent.actor == str(incoming.user_id)
    latest = tx.all(AuditEvent, is_theirs, order_by=col(AuditEvent.seq).desc(), limit=10)
    steps = [event for event in latest if event.action in ("/connect", Connect.kind, "message")]
    if not (steps and incoming.place.is_private) or "previewed" in (step.outcome for step in steps[:2]):
        return False
    return (steps[0].action, steps[0].outcome) == ("/connect", "ok") and tx.now - steps[0].time < timedelta(days=1)


def _goes_on_to_a_key(command: Command, typed: str) -> bool:
    return command.key_after is not None and len(split(typed)[1:]) > command.key_after


def _note_effects(call: Call, response: Response) -> None:
    response.changed_something = call.changed_something
    if len(call.used) == 1:
        response.account = call.used[0].name
    elif call.used:
        response.asked += f" (on {', '.join(account.name for account in call.used)})"[:_LONGEST_RECORD]
    if call.failures:
        response.outcome, response.reason = "partial", "; ".join(call.failures)


def _record(tx: Tx, incoming: Incoming, standing: Standing, response: Response) -> None:
    where = "" if incoming.place.is_private else f" [in chat {incoming.place.chat_id}]"
    tx.audit(incoming.user_id, response.action, response.account, response.outcome, response.detail + where)
    if response.held_a_key and not incoming.press_id:
        notices.post(tx, incoming.place, Delete(message_id=incoming.message_id), None)
    if standing.is_member and not incoming.press_id:
        totp.burn(tx, incoming.user_id, incoming.text)


def _note_name(tx: Tx, incoming: Incoming) -> None:
    membership.person(tx, incoming.user_id).name = incoming.name
