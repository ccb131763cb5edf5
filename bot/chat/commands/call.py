"""What a command's handler is given. Access is already checked, so it holds only accounts the person may use."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from typing import Concatenate, ParamSpec, TypeVar

from bot.chat.commands.table import Command, CommandTable
from bot.chat.parsing import coin_argument
from bot.chat.parsing.words import Words
from bot.chat.telegram.update import Update
from bot.chat.views import request_cards
from bot.chat.views.reply import Block, Button, Reply, Run, bold, code, joined, lines, say
from bot.desk.accounts.parallel_reads import Failure, or_failure, read_all, succeeded, unless_failed
from bot.desk.desk import Desk
from bot.desk.markets.new_listings import reload_markets
from bot.desk.markets.pairs import SeveralPairs, UnknownPair, market_of, pairs_meant
from bot.desk.refusal import Refusal
from bot.desk.requests import pipeline
from bot.desk.requests.plan import Draft
from bot.desk.team.access import Member, Place, Role
from bot.desk.team.identity import Identity
from bot.desk.text.numbers import ascii_digits
from exchanges.base import Exchange
from exchanges.errors import ExchangeError
from exchanges.model import Market
from storage.tables import Account
from storage.transaction import Tx

P = ParamSpec("P")
T = TypeVar("T")

_MOST_CHOICES = 24


class Ask(Exception):
    """The command needs more from the person before it can go on."""

    def __init__(self, reply: Reply) -> None:
        self.reply = reply


@dataclass(slots=True)
class Call:
    desk: Desk
    table: CommandTable
    bot_name: str
    update: Update
    identity: Identity
    command: Command
    arguments: Sequence[str]  # The words typed, without `on ACCOUNT`.
    named: Account | None  # The account named with `on ACCOUNT`.
    accounts: Sequence[Account]  # That one, or else all on which the person has the command's role.
    page: int = 1
    note: str | None = None
    words: Words = field(init=False)
    used: list[Account] = field(default_factory=list)  # For the audit trail, as are the failures.
    failures: list[str] = field(default_factory=list)
    changed_something: bool = False

    def __post_init__(self) -> None:
        if not self.command.keeps_digits:
            self.arguments = list(map(ascii_digits, self.arguments))
        self.words = Words(coin_argument.with_coin_marked(self.command.name, self.arguments))

    @property
    def member(self) -> Member:
        return self.identity.member

    @property
    def place(self) -> Place:
        return self.update.place

    def exchange(self, account: Account) -> Exchange:
        return self.desk.connections.to(account)

    def all_accounts(self) -> Sequence[Account]:
        if not self.accounts:
            raise Refusal(self._why_no_account())
        self.used = list(self.accounts)
        return self.accounts

    async def each(
        self, read: Callable[[Account], Awaitable[T]], *, waits_for_all: bool = False
    ) -> list[tuple[Account, T | Failure]]:
        """Reads every account at once. One that fails does not spoil the others, unless it is the only one.

        Nor does a slow one hold them up, unless `waits_for_all` says that the read is slow by its nature.
        If none of them has the pair that the read wants, it may be newly listed, so they get a second try.
        """
        accounts = self.all_accounts()
        results = await read_all(read, accounts, waits_for_all=waits_for_all)
        lacking = {index: one for index, one in enumerate(accounts) if _lacks_pair(results[index])}
        if lacking and all(_lacks_pair(result) or isinstance(result, ExchangeError) for result in results):
            await reload_markets(self.desk, lacking.values())
            again = await read_all(read, list(lacking.values()), waits_for_all=waits_for_all)
            for index, result in zip(lacking, again, strict=True):
                results[index] = result
        if len(accounts) == 1 and isinstance(results[0], Failure):
            raise results[0]
        pairs = list(zip(accounts, results, strict=True))
        self.failures = [f"{account.name}: {result}" for account, result in pairs if isinstance(result, Failure)]
        return pairs

    def one_account(self, fitting: Sequence[Account] | None = None) -> Account:
        """Returns the only account that fits, or the one chosen with /use. Otherwise it asks the person."""
        fitting = fitting or self.all_accounts()
        self.used = list(fitting) if len(fitting) == 1 else [account for account in fitting if self._is_chosen(account)]
        if not self.used:
            choices = [Run(account.name, self.as_typed(on=account)) for account in fitting[:_MOST_CHOICES]]
            raise Ask(say(bold("On which account?"), "/use ACCOUNT sets a default.", buttons=choices))
        return self.used[0]

    async def market(self, typed: str, *, any_account: bool = False) -> tuple[Account, Market]:
        """An account that trades the pair. Market data is the same for all, so it can take `any_account`."""
        if not any_account:
            await self._ask_which_is_the_coin()
        try:
            return await self._market(typed, any_account)
        except SeveralPairs as several:
            if typed not in self.arguments:
                raise
            place = [*coin_argument.coin_places(self.command.name, self.arguments), self.arguments.index(typed)][0]
            choices = [Run(symbol, self._with_pair_at(place, symbol)) for symbol in several.symbols]
            raise Ask(say(str(several), buttons=choices, across=3)) from None

    async def _ask_which_is_the_coin(self) -> None:
        """A size may follow the coin, so `/sell all 4` is all of the coin 4, or else 4 of the coin ALL."""
        places = coin_argument.coin_places(self.command.name, self.arguments)
        if len({self.arguments[place].upper() for place in places}) < 2:
            return
        lists = succeeded(await self.each(lambda account: self.exchange(account).markets()))
        readings = {
            (place, market.symbol): self.arguments[other]
            for place, other in (places[:2], places[1::-1])
            for _, markets in lists
            for market in pairs_meant(markets, self.arguments[place])
        }
        if any(place != places[0] for place, _ in readings):
            choices = [
                Run(f"{size} of {symbol}", self._with_pair_at(place, symbol))
                for (place, symbol), size in readings.items()
            ]
            question = bold("Which word is the coin, and which the size? Pick what you mean.")
            raise Ask(say(question, buttons=choices[:_MOST_CHOICES], across=1))

    def _with_pair_at(self, place: int, symbol: str) -> str:
        return self.with_arguments(*self.arguments[:place], symbol, *self.arguments[place + 1 :])

    async def _market(self, typed: str, any_account: bool) -> tuple[Account, Market]:
        def read(account: Account) -> Awaitable[Market]:
            return market_of(self.exchange(account), typed, or_likeliest=any_account)

        for account in filter(self._is_chosen, self.all_accounts()):
            if _lacks_pair(market := await or_failure(read, account)) and isinstance(market, Market):
                await reload_markets(self.desk, [account])
                market = await or_failure(read, account)
            if not isinstance(market, UnknownPair):
                return self.one_account([account]), unless_failed(market)
        found = await self.each(read)
        self.failures = []
        # An exchange that did not answer may trade the pair, so it must not make another the only one that does.
        fitting = {account.id: (account, result) for account, result in found if not isinstance(result, Refusal)}
        if not fitting:
            raise min((result for _, result in found if isinstance(result, Refusal)), key=_lacks_pair)
        if any_account:
            account, _ = min(fitting.values(), key=lambda pair: (isinstance(pair[1], Failure), _lacks_pair(pair[1])))
            fitting = {account.id: fitting[account.id]}
        account = self.one_account([account for account, _ in fitting.values()])
        return account, unless_failed(fitting[account.id][1])

    async def change(self, work: Callable[Concatenate[Tx, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        result = await self.desk.db.write(work, *args, **kwargs)
        self.changed_something = True
        return result

    async def tighten(self, work: Callable[[Tx], T]) -> T:
        """Commits a change that takes rights away, and ends the waiting requests that it makes invalid."""

        def change_and_review(tx: Tx) -> T:
            result = work(tx)
            pipeline.review_waiting(tx)
            return result

        return await self.change(change_and_review)

    async def preview(self, draft: Draft) -> Reply:
        def open_request(tx: Tx) -> Reply:
            request = pipeline.preview(tx, draft, self.member.id, self.place, self.desk.confirm_life)
            return request_cards.card(tx, request, for_approvers=False)

        return await self.desk.db.write(open_request)

    def as_typed(self, *, on: Account | None = None) -> str:
        return self.with_arguments(*self.arguments, on=on)

    def with_arguments(self, *arguments: str | None, on: Account | None = None) -> str:
        account = on or self.named
        endings = [f"on {account.name}" if account else None, self.note and f"note {self.note}"]
        return " ".join(filter(None, [f"/{self.command.name}", *arguments, *endings]))

    def other(self, command: str) -> str:
        """Returns the text of another command, aimed at the same account."""
        return f"/{command} on {self.named.name}" if self.named else f"/{command}"

    def guide(
        self, question: str, buttons: Sequence[Button] = (), *, answer: str | None = None, across: int = 2
    ) -> Ask:
        """Asks for a missing argument. `answer` is the command that a typed answer completes, at its {}."""
        return Ask(
            say(bold(question), self.examples(), buttons=buttons[:_MOST_CHOICES], across=across, question=answer)
        )

    def examples(self) -> Block | None:
        examples = [code(example) for example in self.command.examples]
        if len(examples) == 1:
            return joined("For example: ", *examples)
        return lines("For example:", *examples) if examples else None

    def _is_chosen(self, account: Account) -> bool:
        return account.id == self.identity.chosen_account_id

    def _why_no_account(self) -> str:
        if self.identity.visible:
            return f"/{self.command.name} needs a role that you do not have on any account here."
        if self.place.is_private and self.member.may(Role.VIEWER, None):
            return "No exchange account is connected yet. The operator adds one with: teller account add NAME EXCHANGE"
        return "You have no role on any account that is linked to this chat."


def _lacks_pair(result: object) -> bool:
    return isinstance(result, UnknownPair) or (isinstance(result, Market) and not result.active)
