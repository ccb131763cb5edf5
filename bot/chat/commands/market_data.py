"""Prices, order books, trades and charts."""

import asyncio
import re
from collections.abc import Awaitable, Mapping
from decimal import Decimal

from bot.chat.commands.call import Call
from bot.chat.commands.prompts import pair_or_ask
from bot.chat.commands.table import Command, Topic
from bot.chat.views import pictures
from bot.chat.views.pages import Item, paged, table_items
from bot.chat.views.reply import Block, Reply, Run, bold, lines, rows, say, table
from bot.desk.accounts.parallel_reads import Failure, succeeded
from bot.desk.markets.new_listings import reload_markets
from bot.desk.markets.pairs import by_prominence, market_of, pairs_meant, refuse_if_halted
from bot.desk.refusal import Refusal
from bot.desk.team.access import Role
from bot.desk.text.message import counted
from bot.desk.text.numbers import show, show_percent
from exchanges.base import Exchange
from exchanges.model import Market, Ticker
from storage.tables import Account

_DEPTH_LEVELS = 10
_CANDLES = 72
_USUAL_INTERVALS = ("15m", "1h", "4h", "1d")
_FEW_MARKETS = 5


def _one_per_exchange(call: Call) -> None:
    """Accounts on one exchange see the same markets, so one of them answers for all."""
    first_on: dict[tuple[str, str], Account] = {}
    for account in call.accounts:
        first_on.setdefault((account.exchange, account.url), account)
    call.accounts = list(first_on.values())


async def price(call: Call) -> Reply:
    typed = await pair_or_ask(call)
    call.words.end()
    _one_per_exchange(call)

    async def read(account: Account) -> tuple[Market, Ticker]:
        exchange = call.exchange(account)
        market = await market_of(exchange, typed, or_likeliest=True)
        refuse_if_halted(exchange, market)
        return market, await exchange.ticker(market)

    results = await call.each(read)
    if not (found := succeeded(results)):
        raise next(result for _, result in results if isinstance(result, Failure))
    items = [Item(_ticker(call.exchange(account), *quote)) for account, quote in found]
    items += [
        Item(f"⚠️ {account.name}: {result}")
        for account, result in results
        if isinstance(result, Failure) and not isinstance(result, Refusal)
    ]
    account, (market, _) = found[0]
    about = f"{market.symbol} on {account.name}" if call.named or len(found) == 1 else market.symbol
    names = ["chart", "depth", *(["buy", "sell"] if call.member.may(Role.TRADER, account.id) else [])]
    return paged(call, items, buttons=[Run(name.title(), f"/{name} {about}") for name in names])


def _ticker(exchange: Exchange, market: Market, ticker: Ticker) -> Block:
    return lines(
        bold(f"{market.symbol} {show(ticker.last)} on {exchange.title}"),
        None if ticker.change is None else f"{_signed(ticker.change)} in 24 hours",
        f"Bid {show(ticker.bid)} · ask {show(ticker.ask)}" if ticker.bid and ticker.ask else None,
        f"Low {show(ticker.low)} · high {show(ticker.high)}" if ticker.low and ticker.high else None,
        f"Volume {show(ticker.volume)} {market.base}" if ticker.volume else None,
    )


def _signed(change: Decimal) -> str:
    return f"{'▼' if change < 0 else '▲'} {show_percent(abs(change))}"


async def depth(call: Call) -> Reply:
    account, market = await call.market(await pair_or_ask(call), any_account=True)
    call.words.end()
    exchange = call.exchange(account)
    book = await exchange.depth(market)
    asks = [("ask", show(level.price), show(level.size)) for level in reversed(book.asks[:_DEPTH_LEVELS])]
    bids = [("bid", show(level.price), show(level.size)) for level in book.bids[:_DEPTH_LEVELS]]
    spread = book.asks[0].price - book.bids[0].price if asks and bids else None
    return say(
        bold(f"{market.symbol} order book on {exchange.title}"),
        table([("", market.quote, market.base), *asks, ("", "", ""), *bids]) if asks or bids else "The book is empty.",
        None if spread is None else f"Spread {show(spread)} {market.quote}",
    )


async def trades(call: Call) -> Reply:
    account, market = await call.market(await pair_or_ask(call), any_account=True)
    call.words.end()
    exchange = call.exchange(account)
    cells = [
        (
            " ".join(filter(None, (f"{trade.time:%H:%M:%S}" if trade.time else None, trade.side))),
            show(trade.price),
            show(trade.size),
        )
        for trade in (await exchange.trades(market))[:20]
    ]
    items = table_items(("UTC" if cells and ":" in cells[0][0] else "", market.quote, market.base), cells)
    return paged(
        call, items or [Item("No recent trades.")], above=[bold(f"Latest {market.symbol} trades on {exchange.title}")]
    )


async def chart(call: Call) -> Reply:
    account, market = await call.market(await pair_or_ask(call), any_account=True)
    exchange = call.exchange(account)
    typed = call.words.last() or "1h"
    interval = {"60m": "1h", "24h": "1d", "7d": "1w", "30d": "1mo"}.get(typed.lower(), typed.lower())
    if exchange.intervals and interval not in exchange.intervals:
        raise Refusal(f"{exchange.title} has no {typed} candles. It has {', '.join(exchange.intervals)}.")
    candles = await exchange.candles(market, interval, _CANDLES)
    if not candles:
        raise Refusal(f"{exchange.title} has no candles for {market.symbol}.")
    title = f"{market.symbol} · {interval} · {exchange.title}"
    first, last = candles[0].open, candles[-1].close
    change = f" · {_signed((last - first) / first)} over {counted(len(candles), 'candle')}" if first else ""
    others = [other for other in _USUAL_INTERVALS if other in exchange.intervals and other != interval]
    return Reply(
        [bold(title), f"{show(last)} {market.quote}{change}"],
        rows((Run(other, call.with_arguments(market.symbol, other, on=account)) for other in others), 4),
        picture=await asyncio.to_thread(pictures.candlesticks, title, candles),
    )


async def markets(call: Call) -> Reply:
    typed = call.words.symbol() or ""
    call.words.end()
    wanted = _letters(typed.upper())
    _one_per_exchange(call)

    def read(account: Account) -> Awaitable[Mapping[str, Market]]:
        return call.exchange(account).markets()

    results = await call.each(read)
    is_known = any(market.active for _, found in succeeded(results) for market in pairs_meant(found, typed))
    if not (is_known or call.update.press_id) and succeeded(results):
        await reload_markets(call.desk, (account for account, _ in succeeded(results)))
        results = await call.each(read)
    items = []
    for account, result in results:
        title = call.exchange(account).title
        if isinstance(result, Failure):
            items.append(Item(f"⚠️ {result}", heading=bold(title)))
            continue
        found = by_prominence(market for market in result.values() if wanted in _letters(market.symbol))
        found.sort(key=lambda market: market.base != wanted)
        heading = bold(f"{title}: {counted(len(found), 'pair')}")
        if len(found) > _FEW_MARKETS:
            names = [market.symbol if market.active else f"{market.symbol} (closed)" for market in found]
            items += [Item(" · ".join(names[start : start + 3]), heading=heading) for start in range(0, len(names), 3)]
        else:
            items += [Item(block, heading=heading) for block in [*map(_rules, found)] or [f"Nothing matches {typed}."]]
    return paged(call, items)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


def _rules(market: Market) -> Block:
    least = [f"{show(max(market.min_size, market.size_step))} {market.base}"]
    least += [f"{show(market.min_total)} {market.quote}"] if market.min_total else []
    return lines(
        market.symbol if market.active else f"{market.symbol} (closed)",
        f"  at least {' and '.join(least)}",
        f"  steps: price {show(market.price_step)}, size {show(market.size_step)}",
    )


TOPIC = Topic(
    "Markets",
    [
        Command("price", price, Role.VIEWER, "A pair's price", "PAIR", ("/price BTC/USDT",)),
        Command("chart", chart, Role.VIEWER, "A candlestick chart", "PAIR [INTERVAL]", ("/chart BTC/USDT 1h",)),
        Command("depth", depth, Role.VIEWER, "The order book", "PAIR", ("/depth BTC/USDT",)),
        Command("trades", trades, Role.VIEWER, "A market's latest trades", "PAIR", ("/trades BTC/USDT",)),
        Command("markets", markets, Role.VIEWER, "Pairs and their minimums", "[TEXT]", ("/markets sol",)),
    ],
)
