import asyncio
import signal
import sys
from collections.abc import Awaitable, Callable
from typing import Annotated

import typer
from rich.console import Console

from bot.app import open_database, serve
from bot.cli.init import is_set_up, set_up
from bot.cli.members import show_enrolment
from bot.desk.refusal import Refusal
from bot.service.logs import configure_logging
from bot.settings import load_settings, with_telegram_proxy


def run(
    init: Annotated[bool, typer.Option("--init", help="Do `teller init` first, if it is needed.")] = False,
) -> None:
    """Run the bot, until it is stopped."""
    if init and not is_set_up():
        set_up()
        typer.echo("\nStarting the bot. Send it /start in Telegram, and it lists what is left to do. Ctrl-C stops it.")
    settings = with_telegram_proxy(load_settings())
    settings.require("bot_token", "owners")
    redactor = configure_logging(settings)
    # A transaction's thread gives up the interpreter at every statement, and by default waits 5 ms to get it back.
    sys.setswitchinterval(0.001)
    with open_database(settings) as db:
        _until_signalled(lambda stop: serve(settings, db, redactor, stop))


def demo(
    tour: Annotated[bool, typer.Option("--tour", help="Show a short tour in the terminal, and exit.")] = False,
    telegram: Annotated[
        bool, typer.Option("--telegram", help="Use Telegram itself, with TELLER_BOT_TOKEN and TELLER_OWNERS.")
    ] = False,
) -> None:
    """Try Teller on this machine, with play money. It needs no token, account or internet."""
    from bot.demo import launch  # The running bot should not have to load the sandbox.

    if tour and telegram:
        raise Refusal("The tour plays on this machine. Leave out --tour or --telegram.")
    if tour:
        asyncio.run(launch.tour(Console(highlight=False)))
    elif telegram:
        _until_signalled(lambda stop: launch.in_telegram(stop, typer.echo, show_enrolment))
    else:
        _until_signalled(lambda stop: launch.in_browser(stop, typer.echo))


def _until_signalled(work: Callable[[asyncio.Event], Awaitable[None]]) -> None:
    async def main() -> None:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        await work(stop)

    asyncio.run(main())
