"""The daily digest: when it is due, and what it says."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from pydantic import BaseModel
from sqlmodel import col

from bot.desk.accounts import accounts
from bot.desk.books.history import Kind, latest_fills, latest_movements
from bot.desk.controls import incidents
from bot.desk.markets.currencies import show_money
from bot.desk.markets.pairs import USDT
from bot.desk.orders.wording import coins_of
from bot.desk.requests import states
from bot.desk.team import notices
from bot.desk.team.access import Place
from bot.desk.text.message import Text, show_time, text
from bot.desk.text.numbers import show, show_percent
from bot.watch import subscriptions, value_history
from bot.watch.subscriptions import Feed
from exchanges.model import ZERO, MovementStatus, Side
from storage import audit
from storage.tables import Account, AuditEvent, BookedFill, BookedMovement, Request, Setting
from storage.transaction import Tx

DAY = timedelta(days=1)
_SCHEDULE = "digest"
_MOST_LISTED = 3


class Schedule(BaseModel):
    at: time = time(9)
    zone: str = "UTC"
    after: datetime | None = None  # The next is the first that falls due after this.
    sent_at: datetime | None = None

    def __str__(self) -> str:
        return f"{self.at:%H:%M} {self.zone}"

    def is_due(self, now: datetime) -> bool:
        zone = ZoneInfo(self.zone)
        today = now.astimezone(zone).date()
        times = (datetime.combine(day, self.at, zone).timestamp() for day in (today - DAY, today))
        return self.after is None or any(self.after.timestamp() < due <= now.timestamp() for due in times)


@dataclass(frozen=True, slots=True)
class Digest:
    title: str
    history: value_history.History  # In USDT.
    sections: list[Text]

    def value(self, currency: str, rate: Decimal) -> Text:
        """`rate` is the currency's price in USDT."""
        history = self.history
        if not history.latest:
            return text(self.title, "No value in USDT has been recorded yet. /portfolio shows what is held now.")
        value = f"Value {show_money(sum(history.latest.values(), ZERO) / rate, currency)}"
        lines = [f"{value}, partial: a price is missing, or an account was not read" if history.is_partial else value]
        if (before := sum(history.day_before.values(), ZERO)) > 0:
            change = sum((history.latest[id_] for id_ in history.day_before), ZERO) - before
            size = f"{show_money(abs(change) / rate, currency)} ({show_percent(abs(change) / before)})"
            lines.append(f"{'Up' if change >= 0 else 'Down'} {size} in 24 hours, deposits and withdrawals included")
        if currency != USDT:
            lines.append(f"Values are recorded in USDT, and shown at today's rate for {currency}.")
        return text(self.title, *lines)


def schedule(tx: Tx) -> Schedule:
    stored = tx.get(Setting, _SCHEDULE)
    return Schedule.model_validate_json(stored.value) if stored else Schedule()


def reschedule(tx: Tx, actor: int, at: time, zone: str | None) -> Schedule:
    old = schedule(tx)
    new = Schedule(at=at, zone=zone or old.zone, after=tx.now, sent_at=old.sent_at)
    tx.put(Setting(key=_SCHEDULE, value=new.model_dump_json()))
    tx.audit(actor, "digest set", None, "done", f"from {old} to {new}")
    return new


def is_due(tx: Tx) -> bool:
    return schedule(tx).is_due(tx.now)


def post(tx: Tx) -> None:
    """After downtime there is one digest, for all the time since the last."""
    timing = schedule(tx)
    if timing.after and timing.is_due(tx.now):
        places = subscriptions.audience(tx, Feed.DIGEST, *(account.id for account in accounts.all_accounts(tx)))
        for place in places:
            notices.post(tx, place, notices.ShowDigest(since=timing.sent_at or tx.now - DAY), None, urgent=False)
        for place in set(notices.admin_places(tx, None)) - places:
            notices.post(tx, place, notices.Say(text=_head(tx)), None, urgent=False)
        timing.sent_at = tx.now
    timing.after = tx.now
    tx.put(Setting(key=_SCHEDULE, value=timing.model_dump_json()))


def for_subscribers(tx: Tx, place: Place, since: datetime) -> Digest | None:
    """It is put together at delivery, so it covers only what the chat may see then."""
    everything = accounts.all_accounts(tx)
    covering = subscriptions.coverage(tx, Feed.DIGEST, [account.id for account in everything])
    ids = set().union(*(covered for _, where, covered in covering if where == place))
    return compile_digest(tx, [account for account in everything if account.id in ids], since) if ids else None


def compile_digest(tx: Tx, covered: Collection[Account], since: datetime) -> Digest:
    zone, ids = ZoneInfo(schedule(tx).zone), [account.id for account in covered]
    history = value_history.history(tx, ids)
    names = {account.id: account.name for account in covered}
    sections = [
        *_open_incidents(tx, names),
        _fills(tx, names, since),
        _funds(tx, names, since),
        *_held(tx, ids),
        _waiting(tx, ids),
        _head(tx),
    ]
    points = [(time.astimezone(zone), value) for time, value in history.points]
    return Digest(f"Digest since {show_time(since.astimezone(zone))}", replace(history, points=points), sections)


def _open_incidents(tx: Tx, names: Mapping[str, str]) -> list[Text]:
    found = incidents.open_on(tx, names)
    lines = [f"Incident {one.id} on {names[one.account_id]}, since {show_time(one.opened_at)}" for one in found]
    return [_section("🚨 Open incidents", len(found), lines[:_MOST_LISTED]).plus("See /alarms.")] if found else []


def _fills(tx: Tx, names: Mapping[str, str], since: datetime) -> Text:
    def line(fill: BookedFill) -> str:
        verb = "Bought" if fill.side == Side.BUY else "Sold"
        return f"{verb} {show(fill.size)} {coins_of(fill.symbol)[0]} on {names[fill.account_id]}"

    count, latest = latest_fills(tx, names, since, _MOST_LISTED)
    return _section("Fills", count, list(map(line, latest)))


def _funds(tx: Tx, names: Mapping[str, str], since: datetime) -> Text:
    def line(movement: BookedMovement) -> str:
        what = movement.kind.capitalize()
        if movement.kind == Kind.UNEXPLAINED:
            what += " rise" if movement.amount > 0 else " fall"
        status = "" if movement.status == MovementStatus.DONE else f" ({movement.status})"
        return f"{what} of {show(abs(movement.amount))} {movement.coin} on {names[movement.account_id]}{status}"

    count, latest = latest_movements(tx, names, since, _MOST_LISTED)
    return _section("Funds", count, list(map(line, latest)))


def _held(tx: Tx, account_ids: Collection[str]) -> list[Text]:
    are_held = (Request.state == states.State.HELD, col(Request.account_id).in_(account_ids))
    first = tx.seals.intact(tx.all(Request, *are_held, order_by=Request.created_at, limit=_MOST_LISTED))
    lines = [states.summary_of(request).title for request in first]
    return [_section("Held orders", tx.count(Request, *are_held), lines)] if lines else []


def _waiting(tx: Tx, account_ids: Collection[str]) -> Text:
    is_open = col(Request.state).in_(states.UNDER_WAY)
    requests = tx.all(Request, is_open, col(Request.account_id).in_(account_ids), order_by=Request.created_at)
    lines = [f"{states.summary_of(request).title}: {request.state}" for request in requests[:_MOST_LISTED]]
    return _section("Waiting requests", len(requests), lines)


def _section(title: str, count: int, lines: list[str]) -> Text:
    return text(
        f"{title}: {count or 'none'}", *lines, f"and {count - len(lines):,} more" if count > len(lines) else None
    )


def _head(tx: Tx) -> Text:
    last = tx.session.get_one(AuditEvent, audit.last_seq(tx.session))
    why = "To check later that no rows were removed, run: teller audit verify --head"
    return text(f"Audit head, at row {last.seq:,}", f"{why} {last.hash}", exact=(last.hash,))
