"""Connecting and disconnecting accounts. Chat never takes a URL or a fund password."""

import asyncio
from collections.abc import Mapping

from bot.chat.call import Ask, Call
from bot.chat.command import Command, Topic
from bot.chat.reply import Reply, Run, bold, say
from bot.desk.changes.accounts import Connect, Disconnect
from bot.desk.refusal import Refusal
from bot.desk.team import accounts
from bot.desk.team.access import Role
from exchanges import registry
from exchanges.model import Credentials
from exchanges.registry import Connection, Listing

_CLI = "teller account add NAME EXCHANGE"


async def connect(call: Call) -> Reply:
    typed_name, typed_exchange, key, secret = (call.words.next() for _ in range(4))
    if call.words or any("://" in word for word in call.arguments):
        raise Refusal(f"Chat takes only a key and a secret, never a URL or a password. The operator can run: {_CLI}")
    if typed_name is None:
        raise call.guide("What will the team call the account? Type a short name.", answer="/connect {}")
    name = await call.desk.db.read(accounts.unused_name, typed_name)
    if typed_exchange is None:
        buttons = [
            Run(exchange, f"/connect {name} {exchange}")
            for exchange in registry.names()
            if registry.listing(exchange).default_url
        ]
        raise call.guide(
            "On which exchange? Pick one, or type one like ccxt:binance.",
            buttons,
            answer=f"/connect {name} {{}}",
            across=3,
        )
    listing = _listing(typed_exchange)
    url, options = call.desk.connections.usual_address(listing, call.standing.theirs)
    host = await asyncio.to_thread(_host, listing, url, options)
    if key is None:
        raise _ask_key(name, listing, host)
    if secret is None:
        raise Ask(say(bold("Now send the API secret."), question=f"/connect {name} {listing.name} {key} {{}}"))
    connection = Connection(listing.name, url, options, Credentials(key, secret))
    await call.desk.connections.prove(connection)
    return await call.preview(Connect.draft(name, connection))


def _listing(typed: str) -> Listing:
    try:
        return registry.listing(typed)
    except ValueError:  # Its text quotes what was typed, which may be a key in the wrong place.
        raise Refusal(
            f"That is not an exchange that Teller knows. They are: {', '.join(registry.names())}, and ccxt:ID."
        ) from None


def _host(listing: Listing, url: str, options: Mapping[str, str]) -> str:
    try:
        candidate = registry.examine(listing.name, url, options)
    except ValueError as error:
        raise Refusal(str(error)) from None
    if candidate.listing.needs_password:
        raise Refusal(f"{listing.title} needs a passphrase, which chat never takes. The operator can run: {_CLI}")
    return candidate.host


def _ask_key(name: str, listing: Listing, host: str) -> Ask:
    return Ask(
        say(
            bold(f"Send the API key for {name}, at {host}."),
            "Your messages with the key and the secret are deleted at once, but Telegram will have seen them. "
            "Use a key that cannot withdraw, bound to this server's IP address.",
            f"The operator has a safer way: teller account add {name} {listing.name}",
            listing.caution,
            question=f"/connect {name} {listing.name} {{}}",
        )
    )


async def disconnect(call: Call) -> Reply:
    typed = call.words.last()
    if typed is None:
        buttons = [Run(account.name, f"/disconnect {account.name}") for account in call.all_accounts()]
        raise call.guide("Disconnect which account?", buttons)
    return await call.preview(Disconnect.draft(call.one_account([accounts.pick(call.all_accounts(), typed)])))


TOPIC = Topic(
    "Accounts",
    [
        Command(
            "connect",
            connect,
            Role.ADMIN,
            "Connect an exchange account",
            "NAME EXCHANGE",
            ("/connect desk2 hibt",),
            takes_account=False,
            team_wide=True,
            private_only=True,
            goes_stale=True,
            secret=True,
            key_after=2,
        ),
        Command(
            "disconnect",
            disconnect,
            Role.ADMIN,
            "Remove an exchange account",
            "NAME",
            ("/disconnect desk2",),
            takes_account=False,
            goes_stale=True,
        ),
    ],
)
