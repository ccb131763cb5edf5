"""The command table. Each module holds one topic's handlers, and ends with its rows."""

from bot.chat.command import CommandTable
from bot.chat.commands import (
    address_book,
    alerts,
    balances,
    basics,
    connecting,
    controls,
    feeds,
    funding,
    groups,
    market_data,
    members,
    orders,
    records,
    requests,
    trading,
    withdrawing,
)

COMMANDS = CommandTable(
    basics.TOPIC,
    balances.TOPIC,
    market_data.TOPIC,
    trading.TOPIC,
    orders.TOPIC,
    funding.TOPIC,
    withdrawing.TOPIC,
    address_book.TOPIC,
    requests.TOPIC,
    alerts.TOPIC,
    feeds.TOPIC,
    controls.TOPIC,
    members.TOPIC,
    groups.TOPIC,
    connecting.TOPIC,
    records.TOPIC,
)
