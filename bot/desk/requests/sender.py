"""Sends the requests that are cleared, looks up those whose outcome is unknown, and expires the overdue."""

import logging

from bot.desk.connections import Connections
from bot.desk.refusal import Refusal
from bot.desk.requests import outcomes, states
from bot.desk.requests.outcomes import Job
from bot.desk.requests.plan import Outcome
from bot.desk.requests.states import State
from bot.desk.team.policy import policy_of
from bot.tasks import KeyedTasks, logged, repeat, until_stored
from exchanges.base import Exchange
from exchanges.errors import ExchangeError, NotSent, OutcomeUnknown, Refused
from storage.database import Database
from storage.errors import BrokenSeal

log = logging.getLogger(__name__)


class Sender:
    def __init__(self, db: Database, connections: Connections) -> None:
        self._db = db
        self._connections = connections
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
        if not await self._db.read(outcomes.is_anything_due):
            return
        for job in await self._db.write(outcomes.take_due):
            if job.request.state == State.CLEARED:
                self._sending.start(job.request.id, self._send, job)
            else:
                self._looking.start(job.request.id, self._look_up, job)

    async def _send(self, job: Job) -> None:
        request_id = job.request.id
        try:
            exchange = self._connections.to(job.account)
            prepared = await job.plan.prepare(exchange, policy_of(job.account), self._db.now())
        except (Refusal, ExchangeError, BrokenSeal) as error:
            await self._db.write(outcomes.stop_unsent, request_id, str(error))
            return
        if await self._db.write(outcomes.begin_sending, request_id, prepared):
            outcome = await _call(job, exchange)
            await until_stored(lambda: self._db.write(outcomes.settle, request_id, outcome))

    async def _look_up(self, job: Job) -> None:
        search = await self._db.read(outcomes.search_for, job.request.id)
        try:
            outcome = await job.plan.look_up(self._connections.to(job.account), search)
        except (Refusal, ExchangeError, BrokenSeal) as error:
            outcome = Outcome.unknown(search.request, f"It could not be looked up. {error}")
        await self._db.write(outcomes.conclude, search, outcome)


async def _call(job: Job, exchange: Exchange) -> Outcome:
    try:
        return await job.plan.send(exchange, job.request)
    except (Refused, NotSent) as error:
        return Outcome.failed(job.request, str(error))
    except OutcomeUnknown as error:
        return Outcome.unknown(job.request, str(error))
    except Exception:
        log.exception("Sending request %s failed", job.request.id)
        return Outcome.unknown(job.request, "Teller met an error of its own while sending it.")
