"""The JSON in which Telegram describes things to a bot."""

from typing import Any

from bot.demo.botapi.model import Attachment, Button, Chat, Message, User

Json = dict[str, Any]


def user(who: User) -> Json:
    return {"id": who.id, "is_bot": who.is_bot, "first_name": who.name} | _present(username=who.username)


def chat(where: Chat) -> Json:
    name = "first_name" if where.type == "private" else "title"
    return {"id": where.id, "type": where.type, name: where.name} | _present(is_forum=bool(where.threads))


def message(sent: Message) -> Json:
    if sent.deleted:  # Telegram calls this an inaccessible message.
        return {"message_id": sent.id, "chat": chat(sent.chat), "date": 0}
    keyboard = [[_button(button) for button in row] for row in sent.buttons]
    return {
        "message_id": sent.id,
        "from": user(sent.sender),
        "chat": chat(sent.chat),
        "date": int(sent.date.timestamp()),
        **_content(sent),
        **_present(
            sender_chat=_sender_chat(sent),
            reply_to_message=sent.reply_to and message(sent.reply_to),
            message_thread_id=sent.thread_id,
            is_topic_message=sent.thread_id is not None,
            edit_date=sent.edit_date and int(sent.edit_date.timestamp()),
            reply_markup=keyboard and {"inline_keyboard": keyboard},
        ),
    }


def entities(sent: Message) -> list[Json]:
    return [
        {"type": entity.type, "offset": entity.offset, "length": entity.length} | _present(url=entity.url)
        for entity in sent.content.entities
    ]


def membership(bot: User, status: str) -> Json:
    return {"user": user(bot), "status": status} | ({"until_date": 0} if status == "kicked" else {})


def _content(sent: Message) -> Json:
    if sent.attachment is None:
        return _present(text=sent.text, entities=entities(sent))
    caption = _present(caption=sent.text, caption_entities=entities(sent))
    return caption | _attachment(sent.attachment, f"{sent.chat_id}_{sent.id}")


def _attachment(attachment: Attachment, file_id: str) -> Json:
    file = {"file_id": file_id, "file_unique_id": file_id, "file_size": len(attachment.content)}
    if attachment.pixels is None:
        return {"document": file | {"file_name": attachment.name}}
    width, height = attachment.pixels
    return {"photo": [file | {"width": width, "height": height}]}


def _sender_chat(sent: Message) -> Json | None:
    if sent.sender_chat == sent.chat_id:
        return chat(sent.chat)
    return {"id": sent.sender_chat, "type": "channel", "title": "Channel"} if sent.sender_chat else None


def _button(button: Button) -> Json:
    return _present(text=button.label, callback_data=button.data, url=button.url)


def _present(**fields: object) -> Json:
    """Telegram leaves out what is empty or false."""
    return {name: value for name, value in fields.items() if value}
