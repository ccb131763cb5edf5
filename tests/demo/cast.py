"""The people, places and time that the demo's tests share."""

import io
from datetime import UTC, datetime

from PIL import Image
from telegram import InlineKeyboardButton, InlineKeyboardMarkup

from bot.demo.botapi import User

TOKEN = "4242:local-test-token"
NOW = datetime(2030, 5, 6, 7, 8, 12, tzinfo=UTC)
ADA = User(1001, "Ada")
BEN = User(1002, "Ben")
CLEO = User(1003, "Cleo")
GROUP = -1001234


def keyboard(*labels):
    """One row of buttons, each with its label in lower case as its data."""
    return InlineKeyboardMarkup([[InlineKeyboardButton(label, callback_data=label.lower()) for label in labels]])


def png(width=40, height=20):
    file = io.BytesIO()
    Image.new("RGB", (width, height), "teal").save(file, "PNG")
    return file.getvalue()
