"""A Telegram Bot API on loopback, and the people at its other end."""

from bot.demo.botapi.api import BotApi
from bot.demo.botapi.model import Button, Message, Press, User

__all__ = ["BotApi", "Button", "Message", "Press", "User"]
