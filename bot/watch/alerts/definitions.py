"""What an alert is, and setting and removing one."""

from collections.abc import Collection, Sequence
from datetime import timedelta
from decimal import Decimal
from enum import StrEnum, auto

from sqlmodel import col

from bot.desk.refusal import Refusal
from bot.desk.team.access import Place
from bot.desk.text.numbers import show, show_duration
from storage.tables import Alert
from storage.transaction import Tx

MOST_EACH = 1000
COOLDOWN = timedelta(minutes=5)
SHORTEST_WINDOW, LONGEST_WINDOW = timedelta(minutes=1), timedelta(hours=24)


class Kind(StrEnum):
    PRICE = auto()
    BALANCE = auto()


class Condition(StrEnum):
    ABOVE = auto()
    BELOW = auto()
    MOVES = auto()


def is_met(condition: str, level: Decimal, value: Decimal) -> bool:
    """Whether the value reaches the alert's level. A single value never meets a `moves` alert."""
    return (condition == Condition.ABOVE and value >= level) or (condition == Condition.BELOW and value <= level)


def describe(alert: Alert) -> str:
    subject = f"{alert.subject} balance" if alert.kind == Kind.BALANCE else alert.subject
    if alert.condition == Condition.MOVES:
        window = show_duration(timedelta(seconds=alert.window_seconds))
        return f"{subject} moves {show(alert.level * 100)}% in {window}"
    return f"{subject} {alert.condition} {show(alert.level)}"


def window_seconds(window: timedelta) -> int:
    if not SHORTEST_WINDOW <= window <= LONGEST_WINDOW:
        raise Refusal(f"The time should be from {show_duration(SHORTEST_WINDOW)} to {show_duration(LONGEST_WINDOW)}.")
    return int(window.total_seconds())


def add(tx: Tx, alert: Alert) -> Alert:
    """One that is already true waits for the next crossing."""
    if tx.count(Alert, Alert.user_id == alert.user_id) >= MOST_EACH:
        raise Refusal(f"You have {MOST_EACH:,} alerts, which is the most. Remove some with /unalert.")
    alert.armed = not is_met(alert.condition, alert.level, alert.marked_value)
    return tx.add(alert)


def owned(tx: Tx, user_id: int, place: Place, account_ids: Collection[str]) -> Sequence[Alert]:
    """In private, all of the person's. In a group, those that they set there."""
    here = [] if place.is_private else [Alert.chat_id == place.chat_id, Alert.thread_id == place.thread_id]
    return tx.all(Alert, Alert.user_id == user_id, col(Alert.account_id).in_(account_ids), *here, order_by=Alert.id)
