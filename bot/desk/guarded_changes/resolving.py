"""Settling an outcome that Teller cannot find out."""

from bot.desk.guarded_changes.change import Change
from bot.desk.refusal import Refusal
from bot.desk.requests import states
from bot.desk.requests.plan import Draft
from bot.desk.requests.states import State
from bot.desk.team import access
from bot.desk.text.message import Text, text
from storage.tables import Account, Request
from storage.transaction import Tx

VERDICTS = (State.DONE, State.FAILED)
_MEANING = {State.DONE: "it went through", State.FAILED: "it did not happen, and no longer counts against any limit"}


class Resolve(Change):
    kind = "resolve request"

    request_id: str
    verdict: State

    @classmethod
    def draft(cls, account: Account, target: Request, verdict: State) -> Draft:
        summary = states.summary_of(target).under("Settle an unknown outcome")
        summary = summary.plus(f"From unknown to {verdict}: {_MEANING[verdict]}.")
        return Draft(cls(request_id=target.id, verdict=verdict), summary, account)

    @property
    def stops_when_frozen(self) -> bool:
        return self.verdict is State.FAILED  # That frees part of a limit.

    def check_still_applies(self, tx: Tx, request: Request) -> None:
        unknown_request(tx, self.request_id)

    def apply(self, tx: Tx, request: Request) -> Text:
        resolve(tx, request.author_id, self.request_id, self.verdict)
        return text(f"Request {self.request_id} is now {self.verdict}")

    def as_cli(self, request: Request) -> str:
        return f"teller resolve {self.request_id} {self.verdict}"


def parse_verdict(typed: str) -> State:
    if typed.lower() not in VERDICTS:
        raise Refusal(f"Say done or failed, not {typed}.")
    return State(typed.lower())


def unknown_request(tx: Tx, request_id: str) -> Request:
    request = tx.get(Request, request_id.lower())
    if request is None:
        raise Refusal(f"There is no request {request_id}. /pending shows the unknown ones.")
    if request.state != State.UNKNOWN:
        raise Refusal(f"The outcome of request {request.id} is not unknown. Its state is: {request.state}.")
    return request


def resolve(tx: Tx, actor: int | str, request_id: str, verdict: State) -> Request:
    request = unknown_request(tx, request_id)
    reason = f"According to {access.actor_name(tx, actor)}, {_MEANING[verdict]}."
    states.move(
        tx, request, verdict, actor, result=text(f"Settled as {verdict}", states.summary_of(request).title, reason)
    )
    return request
