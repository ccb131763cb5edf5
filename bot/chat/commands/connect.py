"""Connecting and disconnecting accounts. Chat never takes a URL or a fund password."""

import asyncio
import re
from collections.abc import Mapping

from bot.chat.commands.call import Ask, Call
from bot.chat.commands.table import Command, Topic
from bot.chat.views.reply import Reply, Run, bold, say
from bot.desk.accounts import accounts, api_keys, credentials
from bot.desk.guarded_changes.accounts import Connect, Disconnect
from bot.desk.refusal import Refusal
from bot.desk.team.access import Role
from exchanges import registry
from exchanges.model import Credentials
from exchanges.registry import Candidate, Connection, Listing

_ONLY_CREDENTIALS = (
    "Chat takes only a key, its secret and any passphrase that the exchange needs, never a URL or a fund password. "
    "The operator can run: teller account add NAME EXCHANGE"
)


async def connect(call: Call) -> Reply:
    typed_name, typed_exchange = call.words.next(), call.words.next()
    if any("://" in word for word in call.arguments[:4]):  # Only a passphrase may hold "://".
        raise Refusal(_ONLY_CREDENTIALS)
    if typed_name is None:
        raise call.guide("What will the team call the account? Type a short name.", answer="/connect {}")
    name = await call.desk.db.read(accounts.unused_name, typed_name)
    if typed_exchange is None:
        buttons = [
            Run(listing.title, f"/connect {name} {exchange}")
            for exchange in (*registry.MAJORS, *registry.names())
            if (listing := registry.listing(exchange)).default_url
        ]
        raise call.guide(
            "On which exchange? Pick one, or type another, such as bybiteu.",
            buttons,
            answer=f"/connect {name} {{}}",
            across=3,
        )
    listing = _listing(typed_exchange)
    url, options = call.desk.connections.usual_address(listing, call.identity.theirs)
    candidate = await asyncio.to_thread(_examine, listing, url, options)
    typed = await asyncio.to_thread(_credentials, call, name, candidate)  # Checking an RSA key is slow.
    connection = await call.desk.connections.prove(Connection(listing.name, url, options, typed))
    await call.desk.db.read(api_keys.refuse_if_in_use, connection)
    report = await call.desk.connections.key_report(connection, call.desk.db.now())
    return await call.preview(Connect.draft(name, connection, report.warnings))


def _listing(typed: str) -> Listing:
    try:
        return registry.listing(typed)
    except ValueError:  # Its text quotes what was typed, which may be a key in the wrong place.
        raise Refusal(f"That is not an exchange that Teller knows.{registry.suggestions(typed)}") from None


def _examine(listing: Listing, url: str, options: Mapping[str, str]) -> Candidate:
    try:
        return registry.examine(listing.name, url, options)
    except ValueError as error:
        raise Refusal(str(error)) from None


def _credentials(call: Call, name: str, candidate: Candidate) -> Credentials:
    """The key, secret and passphrase may come in one message or several. Asks for the first that is missing."""
    listing, words = candidate.listing, call.words.rest()
    if not words:
        raise _ask_key(name, listing, candidate.host)
    begins_with_pem = credentials.holds_pem(" ".join(words[:4])) and "BEGIN" in words[0]
    key = credentials.clean_key(" ".join(words) if begins_with_pem else words[0])
    so_far = f"/connect {name} {listing.name} {key}"
    if len(words) == 1:
        raise Ask(say(bold("Now send the API secret."), "A PEM key goes in one message.", question=f"{so_far} {{}}"))
    typed_secret, passphrase = credentials.split_secret(" ".join(words[1:]))
    secret = credentials.clean_secret(typed_secret)
    if passphrase and not listing.needs_password:
        raise Refusal(_ONLY_CREDENTIALS)
    if listing.needs_password and not passphrase:
        hint = "It is the one that you chose when you made the key, and never your login or fund password."
        raise Ask(say(bold("Now send the key's passphrase."), hint, question=f"{so_far} {secret} {{}}"))
    return credentials.from_typed(key, secret, _with_its_spaces(passphrase, call.update.text))


def _with_its_spaces(ending: str, message: str) -> str:
    """Returns the end of the message with its original spacing, which splitting it into words lost."""
    match = re.search(r"\s+".join(map(re.escape, ending.split())) + "$", message)
    return match[0] if match else ending


def _ask_key(name: str, listing: Listing, host: str) -> Ask:
    return Ask(
        say(
            bold(f"Send the API key for {name}, at {host}."),
            "Your messages with the key and its secrets are deleted at once, but Telegram will have seen them. "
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
