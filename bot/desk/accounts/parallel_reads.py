"""Reads several accounts at once, so that one which fails or is slow spoils no other."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from bot.desk.refusal import Refusal
from exchanges.errors import ExchangeError, OutcomeUnknown
from storage.errors import BrokenSeal
from storage.tables import Account

T = TypeVar("T")
Failure = Refusal | ExchangeError | BrokenSeal

PATIENCE_SECONDS = 4  # After the last account that answered.


async def read_all(
    read: Callable[[Account], Awaitable[T]], accounts: Sequence[Account], *, waits_for_all: bool
) -> list[T | Failure]:
    if len(accounts) == 1:
        return [await or_failure(read, accounts[0])]
    tasks = [asyncio.create_task(or_failure(read, account)) for account in accounts]
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(None) as limit:
                for next_done in asyncio.as_completed(tasks):
                    if not (isinstance(await next_done, Failure) or waits_for_all):
                        limit.reschedule(asyncio.get_running_loop().time() + PATIENCE_SECONDS)
        return [task.result() if task.done() else _slow(one) for one, task in zip(accounts, tasks, strict=True)]
    finally:
        for task in tasks:
            task.cancel()


async def or_failure(read: Callable[[Account], Awaitable[T]], account: Account) -> T | Failure:
    try:
        return await read(account)
    except (Refusal, ExchangeError, BrokenSeal) as failure:
        return failure


def unless_failed(result: T | Failure) -> T:
    if isinstance(result, Failure):
        raise result
    return result


def succeeded(results: Sequence[tuple[Account, T | Failure]]) -> list[tuple[Account, T]]:
    return [(account, result) for account, result in results if not isinstance(result, Failure)]


def _slow(account: Account) -> OutcomeUnknown:
    return OutcomeUnknown(f"Its exchange is slow. To wait for it, add: on {account.name}")
