"""The command table. Each module holds one topic's handlers, and ends with its rows."""

from bot.chat.commands import (
    address_book,
    alerts,
    audit_and_export,
    balances,
    buy_and_sell,
    connect,
    deposit_and_transfer,
    freeze_and_policy,
    groups,
    market_data,
    members,
    orders_and_cancel,
    pending_and_code,
    start_and_help,
    subscribe_and_digest,
    withdraw,
)
from bot.chat.commands.table import CommandTable

COMMANDS = CommandTable(
    start_and_help.TOPIC,
    balances.TOPIC,
    market_data.TOPIC,
    buy_and_sell.TOPIC,
    orders_and_cancel.TOPIC,
    deposit_and_transfer.TOPIC,
    withdraw.TOPIC,
    address_book.TOPIC,
    pending_and_code.TOPIC,
    alerts.TOPIC,
    subscribe_and_digest.TOPIC,
    freeze_and_policy.TOPIC,
    members.TOPIC,
    groups.TOPIC,
    connect.TOPIC,
    audit_and_export.TOPIC,
)
