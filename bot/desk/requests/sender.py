"""Sends the requests that are cleared, looks up those whose outcome is unknown, and expires the overdue."""

import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from bot.desk.controls.policy import policy_of
from bot.desk.desk import Desk
from bot.desk.funds.withdrawals import WithdrawalPlan
from bot.desk.orders.placing import OrderPlan
from bot.desk.orders.stops import sizing_when_reached
from bot.desk.orders.stops.earmarks import Earmark, Earmarks, NotYet
from bot.desk.orders.stops.sizing_when_reached import NothingToTrade
from bot.desk.orders.stops.triggers import Hold
from bot.desk.refusal import Refusal
from bot.desk.requests import outcomes, states
from bot.desk.requests.outcomes import Job
from bot.desk.requests.plan import AskTheGate, Outcome, Prepared
from bot.desk.team.access import Place
from bot.desk.text.message import Text, text
from bot.tasks import KeyedTasks, logged, repeat, until_stored
from exchanges.base import Exchange
from exchanges.errors import ExchangeError, NotSent, OutcomeUnknown, Refused
from storage.errors import BrokenSeal, Unavailable

log = logging.getLogger(__name__)

_NO_RECORDS = text(
    "This has not been sent: Teller cannot write to its database, and sends nothing that it cannot put on record.",
    "Tell the operator. Wait for the message that it was stopped before you ask again.",
)


class Sender:
    def __init__(
        self,
        desk: Desk,
        tell_off_the_record: Callable[[Place, Text], None],
        can_hear: Callable[[], bool] = lambda: True,
    ) -> None:
        """`tell_off_the_record` reaches a chat when the outbox cannot be written."""
        self._can_hear = can_hear
        self._tell_off_the_record = tell_off_the_record
        self._db = desk.db
        self._connections = desk.connections
        self._prices = desk.prices
        self._earmarks = defaultdict[str, Earmarks](Earmarks)  # By account.
        self._sending = KeyedTasks()
        self._looking = KeyedTasks()

    async def run(self) -> None:
        await until_stored(lambda: self._db.write(outcomes.recover))
        await repeat(self._start_due, lambda: self._db.woken(states.TOPIC, at_latest=0.5))

    async def finish(self) -> None:
        """Sends what is cleared, and lets the calls in flight end. Look-ups go on in the next process."""
        await logged(self._start_due)
        await self._looking.cancel()
        await self._sending.join()

    async def cancel(self) -> None:
        await self._looking.cancel()
        await self._sending.cancel()

    async def _start_due(self) -> None:
        cleared, is_more_due = await self._db.read(lambda tx: (outcomes.cleared(tx), outcomes.is_anything_due(tx)))
        for job in cleared:
            if isinstance(job.plan, WithdrawalPlan) and not self._can_hear():
                continue  # A /freeze may be waiting. Orders go on, since a stop that waits protects nothing.
            # One withdrawal at a time from an account, so that the gate knows how the one before it ended.
            lane = job.account.id if isinstance(job.plan, WithdrawalPlan) else job.request.id
            self._sending.start(lane, self._send, job)
        for job in await self._db.write(outcomes.take_due) if is_more_due else ():
            self._looking.start(job.request.id, self._look_up, job)

    async def _send(self, job: Job) -> None:
        with self._earmarks[job.account.id].for_one_order() as earmark:
            await self._check_and_send(job, earmark)

    async def _check_and_send(self, job: Job, earmark: Earmark) -> None:
        request = job.request
        try:
            exchange = self._connections.to(job.account)
            prepared = await self._prepare(job, exchange, earmark)
            may_send = await self._db.write(outcomes.begin_sending, job, prepared)
        except NothingToTrade as error:
            await until_stored(partial(self._db.write, outcomes.stop_unsent, request.id, str(error)))
        except (Refusal, ExchangeError, BrokenSeal) as error:
            await self._stop(job, str(error), is_trouble=not isinstance(error, NotYet))
        except Unavailable as error:
            log.error("%s", error)
            self._tell_off_the_record(states.place_of(request), _NO_RECORDS.under(states.summary_of(request).title))
            advice = "" if request.hold else " You can ask again."  # A held order is tried again by itself.
            await self._stop(job, f"Teller could not write to its database.{advice}")
        except Exception:
            log.exception("Checking request %s failed", request.id)
            await self._stop(job, "Teller met an error of its own, and has logged it.")
        else:
            if may_send:
                await self._call_and_settle(job, prepared, exchange)

    async def _prepare(self, job: Job, exchange: Exchange, earmark: Earmark) -> Prepared:
        if job.request.hold and isinstance(job.plan, OrderPlan):
            hold, band, now = Hold.of(job.request), policy_of(job.account).price_band, self._db.now()
            return await sizing_when_reached.prepare(
                job.plan, hold, exchange, self._prices, now, band=band, earmark=earmark
            )
        return await job.plan.prepare(exchange, self._prices, self._db.now())

    async def _call_and_settle(self, job: Job, prepared: Prepared, exchange: Exchange) -> None:
        try:
            outcome = await _call(
                replace(job, plan=prepared.plan or job.plan), exchange, partial(self._ask_the_gate, job)
            )
        except NotSent as error:
            await self._stop(job, str(error))
        else:
            await until_stored(lambda: self._db.write(outcomes.settle, job.request.id, outcome))

    async def _ask_the_gate(self, job: Job) -> None:
        try:
            reason = await self._db.read(outcomes.why_to_stop, job)
        except Unavailable:
            reason = "Teller cannot read its database, so it sent no more."
        if reason:
            raise NotSent(reason)

    async def _stop(self, job: Job, reason: str, *, is_trouble: bool = True) -> None:
        if job.request.hold:
            await until_stored(lambda: self._db.write(outcomes.hold_again, job, reason, is_trouble=is_trouble))
        else:
            await until_stored(lambda: self._db.write(outcomes.stop_unsent, job.request.id, reason))

    async def _look_up(self, job: Job) -> None:
        search = await self._db.read(outcomes.search_for, job.request.id)
        try:
            outcome = await job.plan.look_up(self._connections.to(job.account), search)
        except (Refusal, ExchangeError, BrokenSeal) as error:
            outcome = Outcome.unknown(search.request, f"It could not be looked up. {error}")
        await self._db.write(outcomes.conclude, search, outcome)


async def _call(job: Job, exchange: Exchange, ask_the_gate: AskTheGate) -> Outcome:
    try:
        return await job.plan.send(exchange, job.request, ask_the_gate)
    except (Refused, NotSent) as error:
        if job.request.hold and isinstance(error, NotSent):  # It never left, so it can be held again.
            raise
        return Outcome.failed(job.request, str(error))
    except OutcomeUnknown as error:
        return Outcome.unknown(job.request, str(error))
    except Exception:
        log.exception("Sending request %s failed", job.request.id)
        return Outcome.unknown(job.request, "Teller met an error of its own while sending it.")
