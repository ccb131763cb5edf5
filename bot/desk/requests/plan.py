"""What a request would do. A plan is fixed at the preview, so what was confirmed is what is carried out."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import ClassVar, Self

from pydantic import BaseModel, ConfigDict

from bot.desk.controls.price_band import TradePrices
from bot.desk.markets.price_reader import Prices
from bot.desk.requests.states import State, summary_of
from bot.desk.team.access import Member, Role
from bot.desk.text.message import Text, text
from exchanges.base import Exchange
from exchanges.errors import Unsupported
from storage.tables import Account, Request
from storage.transaction import Tx

LATEST_ARRIVAL = timedelta(seconds=60)  # What was sent can show up at the exchange this much later.
RECENT = timedelta(minutes=20)  # How far back to read records: wider than a likely error in either clock.
SURELY_ARRIVED = 3 * LATEST_ARRIVAL  # Whatever shows up later than this is someone else's.
_LONGEST_SENDING = timedelta(minutes=10)  # Beyond this, Teller was down rather than sending.
_CLOCK_SLACK = timedelta(seconds=5)

AskTheGate = Callable[[], Awaitable[None]]  # Raises `NotSent`, with the reason, if the request may no longer go on.


class Plan(BaseModel):
    model_config = ConfigDict(frozen=True)

    kind: ClassVar[str]
    role: ClassVar[Role]  # What the author needs.
    needs_code: ClassVar[bool] = False
    author_signs: ClassVar[bool] = True  # Whether a code is needed from the author as well as from approvers.

    @property
    def stops_when_frozen(self) -> bool:
        return True

    def touches(self, account: Account) -> bool:
        """For a team-wide plan."""
        return True

    def may_ask(self, member: Member, request: Request) -> bool:
        return member.may(self.role, request.account_id)

    def may_approve(self, member: Member, request: Request) -> bool:
        return member.may(Role.TREASURER, request.account_id)

    def without_approvers(self, request: Request) -> str:
        """What the operator can do instead, where there are too few approvers."""
        return f"Or, in a one-person team, the operator runs: teller policy set {request.account_name} approvals 0"


@dataclass(frozen=True, slots=True)
class Appraisal:
    """What the gate needs to know about prices. It is taken at the preview, and again just before sending."""

    value: Decimal | None = None  # In USDT, of what would leave the account.
    trade: TradePrices | None = None

    @classmethod
    def of(cls, request: Request) -> Self:
        return cls(request.value, TradePrices.model_validate(request.trade) if request.trade else None)

    def store_in(self, request: Request) -> None:
        request.value, request.trade = self.value, self.trade.model_dump(mode="json") if self.trade else None


@dataclass(frozen=True, slots=True)
class Draft:
    plan: Plan
    summary: Text
    account: Account | None
    appraisal: Appraisal = field(default_factory=Appraisal)
    secret: bytes | None = field(default=None, repr=False)  # Sealed, and kept only while the request waits.


class Baseline(BaseModel):
    """The exchange just before sending, so that looking up a lost reply does not find an older record instead."""

    since: datetime | None = None  # By the exchange's clock.
    ids: list[str] = []
    balance: Decimal | None = None

    def is_older(self, record_id: str, time: datetime | None) -> bool:
        return record_id in self.ids or bool(self.since and time and time < self.since - _CLOCK_SLACK)


@dataclass(frozen=True, slots=True)
class Prepared:
    baseline: Baseline = field(default_factory=Baseline)
    appraisal: Appraisal = field(default_factory=Appraisal)
    plan: "ExchangePlan | None" = None  # What to send instead, for a held order, which is sized as it fires.


@dataclass(frozen=True, slots=True)
class Outcome:
    state: State
    text: Text
    exchange_ids: list[str] = field(default_factory=list)
    parts_sent: int | None = None  # Of a plan with several, if it is known where sending stopped.

    @classmethod
    def done(cls, request: Request, title: str, *lines: str | None, ids: Sequence[str] = ()) -> Self:
        return cls._of(State.DONE, request, title, lines, ids)

    @classmethod
    def failed(cls, request: Request, *lines: str | None) -> Self:
        return cls._of(State.FAILED, request, "Not done", lines, ())

    @classmethod
    def unknown(cls, request: Request, *lines: str | None, ids: Sequence[str] = ()) -> Self:
        title = "Outcome still unknown" if request.state == State.UNKNOWN else "Outcome unknown"
        return cls._of(State.UNKNOWN, request, title, lines, ids)

    @classmethod
    def _of(cls, state: State, request: Request, title: str, lines: Sequence[str | None], ids: Sequence[str]) -> Self:
        summary = summary_of(request)
        return cls(state, text(title, summary.title, *lines, exact=(*summary.exact, *ids)), list(ids))


@dataclass(frozen=True, slots=True)
class Search:
    """What is known when an unknown outcome is looked up."""

    request: Request
    age: timedelta  # Since its outcome became unknown.
    baseline: Baseline
    claimed: frozenset[str]  # Ids that belong to other requests.
    lookalikes: Counter[str]  # The fingerprints of other requests that may have gone through since, without an id.
    is_alone: bool  # Nothing else was sent on the account around then or since.

    @property
    def since(self) -> datetime:
        return self.baseline.since or self.request.sent_at or self.request.created_at

    @property
    def is_recent(self) -> bool:
        """Exchanges forget old orders, so after a long downtime it proves nothing that one cannot be found."""
        sent_at, lost_at = self.request.sent_at, self.request.lost_at
        return self.age + (lost_at - sent_at if sent_at and lost_at else timedelta()) < timedelta(days=1)

    def own_id_among(self, fingerprint: str, candidates: list[tuple[str, datetime | None]]) -> str | None:
        """Our id among the look-alikes, which come oldest first, if there is exactly one for each request."""
        in_time = [
            (id_, time) for id_, time in candidates if time is None or time <= self.since + window_of(self.request)
        ]
        fresh = [id_ for id_, time in in_time if id_ not in self.claimed and not self.baseline.is_older(id_, time)]
        return fresh[0] if len(fresh) == 1 + self.lookalikes[fingerprint] else None


class ExchangePlan(Plan):
    """A plan that an exchange carries out."""

    @abstractmethod
    async def prepare(self, exchange: Exchange, prices: Prices, now: datetime) -> Prepared:
        """Reads the exchange just before sending. Raises `Refusal` if the plan can no longer be carried out."""

    @abstractmethod
    async def send(self, exchange: Exchange, request: Request, ask_the_gate: AskTheGate) -> Outcome:
        """Runs at most once. An `ExchangeError` that escapes stands for the whole request.

        The gate has just passed its first call. It asks again before each further one.
        """

    @abstractmethod
    async def look_up(self, exchange: Exchange, search: Search) -> Outcome:
        """Only reads. While it stays unknown, the text says what has been found so far."""

    def fingerprints(self) -> list[str]:
        """One for each thing that it sends. Equal fingerprints look alike on the exchange."""
        return []

    def value_sent(self, request: Request) -> Decimal | None:
        """In USDT, of as much of it as may have reached the exchange."""
        return request.value

    def unlisted_change(self, exchange: Exchange) -> tuple[str, Decimal, Decimal] | None:
        """What it does to the watched balances that no list shows: coin, change, give or take."""
        return None

    def remember(self, tx: Tx, request: Request) -> None:
        """Keeps whatever later commands need to know about what was sent."""


def window_of(request: Request) -> timedelta:
    """How long after its sending began a request can still show up."""
    sending = request.lost_at - request.sent_at if request.lost_at and request.sent_at else timedelta()
    return min(sending, _LONGEST_SENDING) + SURELY_ARRIVED


def account_of(tx: Tx, request: Request) -> Account:
    return tx.session.get_one(Account, request.account_id)


async def exchange_time(exchange: Exchange) -> datetime | None:
    try:
        return await exchange.server_time()
    except Unsupported:
        return None
