"""The command table. Each module holds one topic's handlers, and ends with its rows."""

from bot.chat.commands import (
    address_book,
    alarms,
    alerts,
    amend_and_protect,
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

_IN_ORDER = (
    *(start_and_help, balances, market_data, buy_and_sell, orders_and_cancel, amend_and_protect),
    *(deposit_and_transfer, withdraw, address_book, pending_and_code, alerts, subscribe_and_digest),
    *(freeze_and_policy, alarms, members, groups, connect, audit_and_export),
)
COMMANDS = CommandTable(*(module.TOPIC for module in _IN_ORDER))
