"""Fires alerts and arms them again. An alert changes in the transaction that posts its message."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from sqlmodel import col

from bot.desk.team import notices
from bot.desk.team.access import Place
from bot.desk.team.notices import Say
from bot.desk.text.message import text
from bot.desk.text.numbers import show, show_percent
from bot.watch.alerts import definitions
from bot.watch.alerts.definitions import COOLDOWN, Condition, Kind
from bot.watch.alerts.price_matching import Hit, Trigger
from exchanges.model import ZERO, Balance
from exchanges.registry import listing
from storage.tables import Account, Alert
from storage.transaction import Tx


def act_on_prices(tx: Tx, hits: Sequence[Hit]) -> list[Trigger]:
    """Returns what is to be watched for next."""
    alerts = {alert.id: alert for alert in tx.all(Alert, col(Alert.id).in_([hit.trigger.id for hit in hits]))}
    accounts = {id_: tx.session.get_one(Account, id_) for id_ in {alert.account_id for alert in alerts.values()}}
    following = []
    for hit in hits:
        alert = alerts.pop(hit.trigger.id, None)
        is_current = alert and (alert.armed, alert.marked_at) == (hit.trigger.armed, hit.trigger.marked_at)
        if alert and is_current and _step(tx, alert, hit.price, *_price_lines(hit, accounts[alert.account_id])):
            following.append(Trigger.of(alert))
    return following


def balances_due(
    tx: Tx, account_id: str, balances: Mapping[str, Balance], read_at: datetime
) -> list[tuple[Alert, Decimal]]:
    due = []
    for alert in tx.all(Alert, Alert.account_id == account_id, Alert.kind == Kind.BALANCE, Alert.marked_at <= read_at):
        total = balances[alert.subject].total if alert.subject in balances else ZERO
        is_rested = alert.rests_until is None or alert.rests_until <= tx.now
        if is_rested and definitions.is_met(alert.condition, alert.level, total) == alert.armed:
            due.append((alert, total))
    return due


def check_balances(tx: Tx, account: Account, balances: Mapping[str, Balance], read_at: datetime) -> None:
    for alert, total in balances_due(tx, account.id, balances, read_at):
        _step(tx, alert, total, f"Now {show(total)} {alert.subject} on {account.name}")


def _step(tx: Tx, alert: Alert, value: Decimal, *lines: str) -> bool:
    """Fires an armed alert, or arms an unarmed one. Returns whether the alert still exists."""
    if not alert.armed:
        alert.armed, alert.rests_until = True, None
        return True
    again = f"Repeats until /unalert {alert.id}" if alert.repeats else None
    say = Say(text=text(f"🔔 {definitions.describe(alert)}", *lines, again), or_else_to=alert.user_id)
    notices.post(tx, Place(alert.chat_id, alert.thread_id), say, alert.account_id, urgent=False)
    if alert.repeats:
        alert.armed = alert.condition == Condition.MOVES  # A move is measured afresh from here.
        alert.marked_at, alert.marked_value, alert.rests_until = tx.now, value, tx.now + COOLDOWN
    else:
        tx.session.delete(alert)
    return alert.repeats


def _price_lines(hit: Hit, account: Account) -> list[str]:
    now = f"Now {show(hit.price)} on {listing(account.exchange).title}"
    if hit.start is None:
        return [now]
    move = f"{'Up' if hit.price > hit.start else 'Down'} {show_percent(abs(hit.price - hit.start) / hit.start)}"
    return [now, f"{move} from {show(hit.start)}"]
