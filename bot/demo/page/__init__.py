"""A messenger in the browser, in which one can be any teammate."""

from bot.demo.page.server import ChatPage
from bot.demo.page.team import Teammate

__all__ = ["ChatPage", "Teammate"]
