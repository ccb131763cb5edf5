"""A total over several accounts, with whatever makes it partial or unsure."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from bot.chat.views.reply import Block, bold
from bot.desk.accounts.parallel_reads import Failure, succeeded
from bot.desk.books.portfolio import Combined, Holding, Wallets, combine, has_no_value_known, total_value, unpriced
from bot.desk.markets.currencies import show_money
from bot.desk.text.message import listed
from exchanges.errors import ExchangeError, KeyRejected, NotPermitted, Unsupported
from storage.tables import Account


@dataclass(frozen=True, slots=True)
class Total:
    wanted: str
    currency: str  # The requested currency, unless no account has a price in it.
    holdings: list[Holding]
    tokens: list[Combined]
    gaps: list[str]

    @classmethod
    def of(cls, results: Sequence[tuple[Account, Wallets | Failure]], wanted: str) -> Self:
        read = {account.name: wallets for account, wallets in succeeded(results)}
        usable = [wallets.currency for wallets in read.values() if any(one.price for one in wallets.holdings)]
        currency = wanted if wanted in usable or not usable else usable[0]
        apart = {
            name: one for name, one in read.items() if one.currency != currency and any(h.price for h in one.holdings)
        }
        counted = {name: wallets.holdings for name, wallets in read.items() if name not in apart}
        holdings = [holding for found in counted.values() for holding in found]

        gaps = [f"no price for {listed(unpriced(holdings))}"] if unpriced(holdings) else []
        gaps += [
            f"{name}, which is worth {worth(wallets.holdings, wallets.currency)} but has no price in {currency}"
            for name, wallets in apart.items()
        ]
        if failed := [account.name for account, _ in results if account.name not in read]:
            gaps.append(f"could not read {listed(failed)}")
        unread = [
            f"the {listed(list(wallets.left_out))} wallet{'s' * (len(wallets.left_out) > 1)} of {name}"
            for name, wallets in read.items()
            if wallets.left_out
        ]
        gaps += [f"could not read {listed(unread, 4)}"] if unread else []
        return cls(wanted, currency, holdings, combine(counted), gaps)

    def __str__(self) -> str:
        if self.gaps and not any(holding.price for holding in self.holdings):
            return "unknown"
        return f"{show_money(total_value(self.holdings), self.currency)}{' (partial)' if self.gaps else ''}"

    def headline(self) -> list[Block]:
        lines: list[Block] = [bold(f"Total {self}")]
        if self.currency != self.wanted:
            lines.append(f"There is no price in {self.wanted} for this now, so values are in {self.currency}.")
        if self.gaps:
            lines.append(f"Left out: {'; '.join(self.gaps)}.")
        prices = [(holding.coin, holding.price) for holding in self.holdings if holding.price]
        if unsure := sorted({coin for coin, price in prices if price.is_unsure}):
            lines.append(f"The price is unsure for {listed(unsure)}: Teller sees little trading at that price.")
        if assumed := sorted({price.assumes for _, price in prices if price.assumes}):
            lines.append(f"No USDT rate is available, so 1 {' or '.join(assumed)} counts as 1 USDT.")
        priced = Counter(token.coin for token in self.tokens if token.value is not None)
        if split := [coin for coin, count in priced.items() if count > 1]:
            lines.append(
                f"The prices of {listed(split)} are far apart on different exchanges. "
                "One ticker can be two tokens, so the amounts are not summed."
            )
        return lines


def worth(holdings: Sequence[Holding], currency: str) -> str:
    if has_no_value_known(holdings):
        return "an unknown amount"
    return f"{show_money(total_value(holdings), currency)}{' (partial)' if unpriced(holdings) else ''}"


def why_left_out(error: ExchangeError) -> str:
    if isinstance(error, Unsupported):
        return "this exchange's API cannot show its balance"
    if isinstance(error, KeyRejected | NotPermitted):
        return "this key may not read it"
    return f"could not be read. {error}"
