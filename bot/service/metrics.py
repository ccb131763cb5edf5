"""Prometheus metrics. No label or value is a balance, a secret, or anything that a person typed."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest
from sqlmodel import select

from bot.desk.desk import Desk
from bot.desk.requests.states import State
from storage import outbox
from storage.database import Database
from storage.errors import Unavailable
from storage.tables import Account, Request, Watched
from storage.transaction import Tx


class Metrics:
    def __init__(self) -> None:
        self.desk: Desk | None = None  # Set only while this process is the active one.
        self._registry = to = CollectorRegistry()
        ProcessCollector(registry=to)
        self._commands = Histogram("teller_command_seconds", "Time to answer", ["command", "outcome"], registry=to)
        self._calls = Histogram("teller_exchange_seconds", "Time for a request", ["host", "outcome"], registry=to)
        self._errors = Counter("teller_errors", "Errors logged", registry=to)
        self._active = Gauge("teller_active", "Whether this process is active", registry=to)
        self._poll_age = Gauge("teller_poll_age_seconds", "Since the last good poll", ["account"], registry=to)
        self._outbox = Gauge("teller_outbox_depth", "Undelivered messages", registry=to)
        self._unknown = Gauge("teller_unknown_outcomes", "Requests whose outcome is unknown", registry=to)

    def command_handled(self, command: str, outcome: str, seconds: float) -> None:
        self._commands.labels(command, outcome).observe(seconds)

    def exchange_called(self, host: str, outcome: str, seconds: float) -> None:
        self._calls.labels(host, outcome).observe(seconds)

    @contextmanager
    def counting_errors(self) -> Iterator[None]:
        handler = _Counting(self._errors)
        logging.getLogger().addHandler(handler)
        try:
            yield
        finally:
            logging.getLogger().removeHandler(handler)

    async def exposition(self, db: Database) -> bytes:
        self._active.set(self.desk is not None)
        self._poll_age.clear()
        with suppress(Unavailable):  # The other metrics matter most when the database is down.
            undelivered, unknown, polls = await db.read(_stored)
            self._outbox.set(undelivered)
            self._unknown.set(unknown)
            for account_id, (name, time) in polls.items():
                if self.desk:
                    self._poll_age.labels(name).set(
                        (db.now() - self.desk.last_polls.get(account_id, time)).total_seconds()
                    )
        return generate_latest(self._registry)


class _Counting(logging.Handler):
    def __init__(self, counter: Counter) -> None:
        super().__init__(logging.ERROR)
        self._counter = counter

    def emit(self, record: logging.LogRecord) -> None:
        self._counter.inc()


def _stored(tx: Tx) -> tuple[int, int, dict[str, tuple[str, datetime]]]:
    rows = tx.session.exec(select(Account.id, Account.name, Account.created_at, Watched.polled_at).outerjoin(Watched))
    polls = {account_id: (name, polled_at or created_at) for account_id, name, created_at, polled_at in rows}
    return outbox.undelivered(tx), tx.count(Request, Request.state == State.UNKNOWN), polls
