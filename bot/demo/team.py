"""The demo's three teammates and their group."""

from functools import partial

from bot.demo.botapi import User
from bot.demo.page import Teammate
from bot.demo.world import MAIN, SPARE_KEY
from bot.desk.accounts import accounts
from bot.desk.team import groups, membership, totp
from bot.desk.team.access import Place, Role
from bot.watch import subscriptions
from storage.audit import CLI
from storage.database import Database
from storage.tables import Authenticator, Person

GROUP_ID = -1001
OWNER, TREASURER, TRADER = User(1001, "Owner"), User(1002, "Treasurer"), User(1003, "Trader")

_ROLES = {OWNER: Role.ADMIN, TREASURER: Role.TREASURER, TRADER: Role.TRADER}
_SUGGESTIONS = {
    OWNER: (
        "/start",
        "/balance",
        "/portfolio",
        "/withdraw 250 USDT to cold",
        "/policy",
        "/members",
        "/audit",
        "/digest",
        f"/connect spare hibt {' '.join(SPARE_KEY)}",
        "/help",
    ),
    TREASURER: ("/start", "/pending", "/deposit USDT", "/withdrawals", "/addresses"),
    TRADER: (
        "/start",
        "/buy 0.01 BTC/USDT at 58000",
        "/alert BTC/USDT moves 0.1% in 5m repeat",
        "/orders",
        "/chart BTC/USDT",
        "/sell 10% ETH/USDT",
        "/2fa",
        "/freeze",
    ),
}


def form_team(db: Database) -> list[Teammate]:
    with db.writing() as tx:
        main = accounts.named(tx, MAIN)
        membership.set_owners(tx, CLI, [OWNER.id])
        groups.link(tx, OWNER.id, Place(GROUP_ID), [main])
        subscriptions.subscribe(tx, OWNER.id, Place(GROUP_ID), list(subscriptions.Feed), None)
        for user, role in _ROLES.items():
            if user != OWNER:
                membership.grant(tx, CLI, user.id, role, None)
            if role >= Role.TREASURER:
                totp.enrol(tx, CLI, user.id, totp.Stage.ACTIVE)
            tx.add(Person(user_id=user.id, name=user.name, chosen_account_id=main.id))
    return [
        Teammate(user, str(role), partial(current_code, db, user.id), _SUGGESTIONS[user])
        for user, role in _ROLES.items()
    ]


def current_code(db: Database, user_id: int) -> str:
    """What the person's authenticator app shows or, once that is used, a neighbouring code that still works."""
    with db.reading() as tx:
        if (authenticator := tx.get(Authenticator, user_id)) is None:
            return ""
        now = int(tx.now.timestamp()) // totp.STEP_SECONDS
        step = next((step for step in (now, now + 1) if step not in authenticator.used_steps), now)
        return totp.generator(tx.vault.open(authenticator)).generate(step * totp.STEP_SECONDS).decode()
