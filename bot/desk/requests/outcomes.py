"""The transactions around a call to an exchange: just before it, after it, and while its outcome is unknown."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import chain

from sqlalchemy import ColumnElement
from sqlmodel import and_, col, func, select

from bot.desk.controls import gate
from bot.desk.orders.placing import OrderPlan
from bot.desk.requests import holding, pipeline, states
from bot.desk.requests.plan import (
    LATEST_ARRIVAL,
    Baseline,
    ExchangePlan,
    Outcome,
    Prepared,
    Search,
    account_of,
    window_of,
)
from bot.desk.requests.plan_kinds import plan_of
from bot.desk.requests.states import IN_DOUBT, WAITING, State
from bot.desk.team import notices
from bot.desk.text.message import Text
from storage.audit import SYSTEM
from storage.tables import Account, Request, Spend
from storage.transaction import Tx

_LOOK_UP_FOR = timedelta(hours=24)
_SHORTEST_GAP, _LONGEST_GAP = timedelta(seconds=1), timedelta(minutes=10)
_NEIGHBOURHOOD = timedelta(minutes=15)


@dataclass(frozen=True, slots=True)
class Job:
    request: Request
    plan: ExchangePlan
    account: Account


def exchange_plan(request: Request) -> ExchangePlan:
    plan = plan_of(request)
    assert isinstance(plan, ExchangePlan)
    return plan


def orders_topic(account_id: str) -> str:
    """Woken once an order has its id. One that ends at once may never show in the balances."""
    return f"orders on {account_id}"


def cleared(tx: Tx) -> list[Job]:
    return _jobs(tx, tx.all(Request, Request.state == State.CLEARED, ~_is_due(tx), order_by=Request.deadline))


def is_anything_due(tx: Tx) -> bool:
    return tx.first(Request, _is_due(tx)) is not None


def take_due(tx: Tx) -> list[Job]:
    """Expires what is overdue, and returns what is due to be looked up."""
    unknown = []
    for request in tx.all(Request, _is_due(tx), order_by=Request.deadline):
        if request.state in WAITING:
            pipeline.revalidate(tx, request)
        elif request.state == State.UNKNOWN:
            _schedule_next_lookup(request, tx.now - (request.lost_at or tx.now))
            unknown.append(request)
    return _jobs(tx, unknown)


def begin_sending(tx: Tx, job: Job, prepared: Prepared) -> bool:
    """True for exactly one caller, once `sending` is committed. Only that caller may call the exchange."""
    request = tx.session.get_one(Request, job.request.id)
    if request.state != State.CLEARED:
        return False
    if request.hold != job.request.hold:  # It went back to being held, and has been reached again since.
        return False
    prepared.appraisal.store_in(request)
    if not pipeline.may_go(tx, request):
        return False
    if prepared.plan:
        request.plan, request.value = prepared.plan.model_dump(mode="json"), request.value or job.request.value
    request.sent_at, request.key_id = tx.now, account_of(tx, request).key_id
    request.baseline = prepared.baseline.model_dump(mode="json")
    states.move(tx, request, State.SENDING, request.author_id)
    states.note_spend(tx, request)
    return True


def why_to_stop(tx: Tx, job: Job) -> str | None:
    """For a request that is being sent in several calls."""
    request = tx.session.get_one(Request, job.request.id)
    if not tx.seals.is_intact(request):
        return gate.EDITED
    verdict = pipeline.ask_the_gate(tx, request, job.plan)
    return None if verdict.is_go else verdict.refusal or "The rest now needs an approval that it does not have."


def stop_unsent(tx: Tx, request_id: str, reason: str) -> None:
    """For the one caller that could have sent it, and did not. A commit that seemed to fail may have gone through."""
    request = tx.session.get_one(Request, request_id)
    if request.state in (State.CLEARED, State.SENDING):
        states.stop(tx, request, reason)


def hold_again(tx: Tx, job: Job, reason: str, *, is_trouble: bool = True) -> None:
    """As `stop_unsent`, for a held order that may well go on another try."""
    request = tx.session.get_one(Request, job.request.id)
    if request.state not in (State.CLEARED, State.SENDING) or request.hold != job.request.hold:
        return
    if not tx.seals.is_intact(request):
        pipeline.stop_edited(tx, request)
        return
    request.plan, request.sent_at, request.baseline = job.request.plan, None, None
    holding.put_back(tx, request, reason, is_trouble=is_trouble)


def settle(tx: Tx, request_id: str, outcome: Outcome) -> None:
    """Records what came of the call itself."""
    request = tx.session.get_one(Request, request_id)
    if request.state != State.SENDING:
        return
    _keep_ids(tx, request, outcome)
    if outcome.state is State.UNKNOWN:
        request.lost_at = tx.now
        warning = outcome.text.plus("Do not repeat it: it may have gone through. Teller is looking it up.")
        states.move(tx, request, State.UNKNOWN, request.author_id, until=tx.now, result=warning)
    else:
        states.move(tx, request, outcome.state, request.author_id, result=outcome.text)
        pipeline.release_on_hold(tx)
    _count_only_what_was_sent(tx, request)


def recover(tx: Tx) -> None:
    """At the start: whatever was being sent when the last process died may or may not have arrived."""
    for request in tx.seals.intact(tx.all(Request, Request.state == State.SENDING)):
        settle(tx, request.id, Outcome.unknown(request, "Teller stopped while it was being sent."))


def search_for(tx: Tx, request_id: str) -> Search:
    """A busy account has thousands of neighbours, so only the look-alikes among them are loaded."""
    request = tx.session.get_one(Request, request_id)
    assert request.sent_at
    state, sent_at = col(Request.state), col(Request.sent_at)
    is_neighbour = and_(
        Request.account_id == request.account_id, sent_at > request.sent_at - _NEIGHBOURHOOD, Request.id != request.id
    )
    is_alike, has_ids = is_neighbour & (Request.kind == request.kind), func.json_array_length(Request.exchange_ids) > 0
    is_in_doubt, is_done_since = state.in_(IN_DOUBT), (state == State.DONE) & (sent_at >= request.sent_at)

    claims = tx.session.exec(select(Request.exchange_ids).where(is_alike, has_ids))
    is_in_time = sent_at <= request.sent_at + window_of(request)
    lookalikes = tx.all(Request, is_alike, is_in_time, is_in_doubt | (is_done_since & ~has_ids))
    return Search(
        request,
        age=tx.now - (request.lost_at or request.sent_at),
        baseline=Baseline.model_validate(request.baseline),
        claimed=frozenset(chain.from_iterable(claims)),
        lookalikes=Counter(chain.from_iterable(map(_fingerprints_without_ids, lookalikes))),
        is_alone=tx.first(Request, is_neighbour, is_in_doubt | is_done_since) is None,
    )


def conclude(tx: Tx, search: Search, outcome: Outcome) -> None:
    """Records what a sync-up found, unless another request has meanwhile changed what it could mean."""
    now = search_for(tx, search.request.id)
    request = now.request
    if request.state != State.UNKNOWN or replace(now, request=search.request, age=search.age) != search:
        return
    _keep_ids(tx, request, outcome)
    _schedule_next_lookup(request, search.age)  # A slow look-up may have stood in the way of the next.
    if outcome.state is not State.UNKNOWN:
        states.move(tx, request, outcome.state, SYSTEM, result=outcome.text)
        _count_only_what_was_sent(tx, request)
        pipeline.release_on_hold(tx)
    elif search.age >= LATEST_ARRIVAL and not request.doubt_reported:
        request.doubt_reported = True
        doubt = _ask_to_resolve(request, outcome.text)
        states.report(tx, request, SYSTEM, doubt, State.UNKNOWN)
        notices.tell_admins(tx, doubt, request.account_id, but_not=states.place_of(request))


def _count_only_what_was_sent(tx: Tx, request: Request) -> None:
    if (value := exchange_plan(request).value_sent(request)) != request.value:
        for spend in tx.seals.intact(tx.all(Spend, Spend.request_id == request.id)):
            spend.value = value


def _fingerprints_without_ids(request: Request) -> list[str]:
    return exchange_plan(request).fingerprints()[len(request.exchange_ids) : request.parts_sent]


def _schedule_next_lookup(request: Request, age: timedelta) -> None:
    gap = min(max(age / 5, _SHORTEST_GAP), _LONGEST_GAP)
    request.deadline = request.lost_at + age + gap if request.lost_at and age < _LOOK_UP_FOR else None


def _is_due(tx: Tx) -> ColumnElement[bool]:
    return col(Request.deadline) <= tx.now


def _jobs(tx: Tx, requests: Iterable[Request]) -> list[Job]:
    """An edited request gets no job, and is ended at its deadline or by the next review."""
    found = ((request, tx.get(Account, request.account_id)) for request in tx.seals.intact(requests))
    return [Job(request, exchange_plan(request), account) for request, account in found if account]


def _ask_to_resolve(request: Request, found: Text) -> Text:
    done, failed = f"/resolve {request.id} done", f"/resolve {request.id} failed"
    advice = "Do not repeat it yet. Check on the exchange's own site; an admin then sends one of these:"
    return found.plus(advice, done, failed, exact=(done, failed))


def _keep_ids(tx: Tx, request: Request, outcome: Outcome) -> None:
    request.exchange_ids = outcome.exchange_ids or request.exchange_ids
    request.parts_sent = request.parts_sent if outcome.parts_sent is None else outcome.parts_sent
    if tx.get(Account, request.account_id):
        exchange_plan(request).remember(tx, request)
    if request.account_id and request.kind == OrderPlan.kind and outcome.exchange_ids:
        tx.wake(orders_topic(request.account_id))
