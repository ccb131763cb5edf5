"""The command table. Each module holds one topic's handlers, and ends with its rows."""

from bot.chat.command import CommandTable
from bot.chat.commands import balances, basics, funding, market_data, orders, requests, trading, withdrawing

COMMANDS = CommandTable(
    basics.TOPIC,
    balances.TOPIC,
    market_data.TOPIC,
    trading.TOPIC,
    orders.TOPIC,
    funding.TOPIC,
    withdrawing.TOPIC,
    requests.TOPIC,
)
