"""The methods with which the bot writes in chats."""

from collections.abc import Callable
from datetime import datetime

from bot.demo.botapi import rules, wire
from bot.demo.botapi.chats import Chats
from bot.demo.botapi.errors import Violation, bad_request
from bot.demo.botapi.faults import FloodControl
from bot.demo.botapi.formatting import Formatted
from bot.demo.botapi.model import Attachment, Chat, Message, User
from bot.demo.botapi.params import Params
from bot.demo.botapi.wire import Json

_NOT_MODIFIED = (
    "message is not modified: specified new message content and reply markup are exactly the same as a current "
    "content and reply markup of the message"
)


class Messaging:
    def __init__(self, me: User, chats: Chats, now: Callable[[], datetime], flood: FloodControl | None) -> None:
        self._me = me
        self._chats = chats
        self._now = now
        self._flood = flood

    def send_message(self, params: Params) -> Json:
        return self._send(params, "text messages", rules.text(params))

    def send_photo(self, params: Params) -> Json:
        return self._send(params, "photos", rules.caption(params), rules.photo(params))

    def send_document(self, params: Params) -> Json:
        return self._send(params, "documents", rules.caption(params), params.upload("document"))

    def edit_text(self, params: Params) -> Json:
        message = self._editable(params)
        if message.attachment:
            raise Violation("there is no text in the message to edit")
        return self._edit(params, message, rules.text(params, too_long="MESSAGE_TOO_LONG"))

    def edit_caption(self, params: Params) -> Json:
        message = self._editable(params)
        if not message.attachment:
            raise Violation("there is no caption in the message to edit")
        return self._edit(params, message, rules.caption(params, too_long="MEDIA_CAPTION_TOO_LONG"))

    def edit_keyboard(self, params: Params) -> Json:
        message = self._editable(params)
        return self._edit(params, message, message.content)

    def delete(self, params: Params) -> bool:
        message = self._existing(params, "to delete")
        message.deleted = True
        self._chats.save(message)
        return True

    def send_action(self, params: Params) -> bool:
        self._chats.writable(params.chat_id())
        if not params.text("action"):
            raise Violation("wrong parameter action in request")
        return True

    def get_chat(self, params: Params) -> Json:
        chat = self._chats.find(params.chat_id())
        if chat is None or chat.type != "private":  # A person who blocked the bot can still be looked up.
            chat = self._chats.writable(params.chat_id())
        gifts = ("unlimited_gifts", "limited_gifts", "unique_gifts", "premium_subscription", "gifts_from_channels")
        required = {"accent_color_id": 0, "max_reaction_count": 11, "accepted_gift_types": dict.fromkeys(gifts, False)}
        return wire.chat(chat) | required

    def _send(self, params: Params, kind: str, content: Formatted, attachment: Attachment | None = None) -> Json:
        buttons = rules.keyboard(params)
        chat = self._chats.writable(params.chat_id())
        thread_id = _thread(chat, params)
        if thread_id in chat.closed_threads:
            raise bad_request("TOPIC_CLOSED")
        if kind in chat.forbidden:
            raise bad_request(f"not enough rights to send {kind} to the chat")
        self._pace(chat)
        message = Message(
            chat.last_message_id + 1,
            chat,
            self._me,
            self._now(),
            content,
            from_bot=True,
            thread_id=thread_id,
            buttons=buttons,
            attachment=attachment,
            forces_reply_from=_prompted(chat, params, content),
        )
        chat.reply_prompts |= dict.fromkeys(message.forces_reply_from or (), message)
        self._chats.save(message)
        return wire.message(message)

    def _existing(self, params: Params, purpose: str) -> Message:
        message = self._chats.writable(params.chat_id()).messages.get(params.integer("message_id"))
        if message is None or message.deleted:
            raise bad_request(f"message {purpose} not found")
        return message

    def _editable(self, params: Params) -> Message:
        message = self._existing(params, "to edit")
        if not message.from_bot or message.forces_reply_from is not None:
            raise Violation("message can't be edited")
        return message

    def _edit(self, params: Params, message: Message, content: Formatted) -> Json:
        buttons = rules.keyboard(params)  # An edit that names no keyboard removes it.
        if (content, buttons) == (message.content, message.buttons):
            raise bad_request(_NOT_MODIFIED)
        self._pace(message.chat)
        message.content, message.buttons, message.edit_date = content, buttons, self._now()
        self._chats.save(message)
        return wire.message(message)

    def _pace(self, chat: Chat) -> None:
        if self._flood:
            self._flood.admit(chat.id)


def _prompted(chat: Chat, params: Params, content: Formatted) -> frozenset[int] | None:
    """Whom a ForceReply prompts: everyone or, if it is selective, those whom the message mentions or replies to."""
    markup = params.mapping("reply_markup")
    if not markup.get("force_reply"):
        return None
    if chat.type == "private" or not markup.get("selective"):
        return frozenset(chat.people)
    links = {entity.url for entity in content.entities}
    original = chat.messages.get(params.mapping("reply_parameters").get("message_id", 0))
    mentioned = {person for person in chat.people if f"tg://user?id={person}" in links}
    return frozenset(mentioned | ({original.sender.id} if original else set()))


def _thread(chat: Chat, params: Params) -> int | None:
    """The topic that a new message lands in: the one it names, or else that of the message it replies to."""
    thread_id = params.integer("message_thread_id") or None
    if thread_id and thread_id not in chat.threads:
        raise bad_request("message thread not found")
    reply = params.mapping("reply_parameters")
    original = chat.messages.get(reply.get("message_id", 0))
    if original and not original.deleted:
        return thread_id or original.thread_id
    if reply and not reply.get("allow_sending_without_reply"):
        raise bad_request("message to be replied not found")
    return thread_id
