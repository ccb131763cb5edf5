"""Tells the owners of price alerts, once, when a pair is delisted or halted. The alerts stay, in case it comes back."""

import json
from collections import defaultdict
from collections.abc import Mapping

from sqlmodel import col, select

from bot.desk.team import notices
from bot.desk.team.access import Place
from bot.desk.text.message import listed, text
from bot.watch.alerts.definitions import Kind
from storage.tables import Account, Alert, Setting
from storage.transaction import Tx


def paused_on(tx: Tx, url: str) -> dict[str, str]:
    """Why each pair on that exchange gives no price, as its alerts' owners were told."""
    stored = tx.get(Setting, _key(url))
    return dict(json.loads(stored.value)) if stored else {}


def set_paused(tx: Tx, url: str, reasons: Mapping[str, str]) -> None:
    newly = reasons.keys() - paused_on(tx, url).keys()
    tx.put(Setting(key=_key(url), value=json.dumps(reasons)))
    is_there = col(Alert.account_id).in_(select(Account.id).where(Account.url == url))
    by_owner = defaultdict(list)
    for alert in tx.all(Alert, Alert.kind == Kind.PRICE, col(Alert.subject).in_(newly), is_there, order_by=Alert.id):
        by_owner[alert.user_id, Place(alert.chat_id, alert.thread_id), alert.account_id, alert.subject].append(alert.id)
    for (user_id, place, account_id, symbol), ids in by_owner.items():
        alerts, it = ("alert", "it") if len(ids) == 1 else ("alerts", "them")
        warning = text(
            f"⚠️ {reasons[symbol]}",
            f"Your {alerts} {listed(list(map(str, ids)))} cannot fire until the pair has a price again.",
            f"/alerts lets you remove {it}.",
        )
        notices.post(tx, place, notices.Say(text=warning, or_else_to=user_id), account_id, urgent=False)


def _key(url: str) -> str:
    return f"alerts-paused {url}"
