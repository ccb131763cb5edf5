"""/pending, /code and /resolve: the commands for requests that are under way."""

import re

from bot.chat.commands.call import Call
from bot.chat.commands.table import Command, Topic
from bot.chat.parsing.words import NotUnderstood
from bot.chat.views import request_cards
from bot.chat.views.pages import Item, paged
from bot.chat.views.reply import Reply, Run, blocks_of, say
from bot.desk.guarded_changes import resolving
from bot.desk.onboarding import totp_enrolment
from bot.desk.refusal import Refusal
from bot.desk.requests import decisions, pending, states
from bot.desk.team.access import Role
from bot.desk.text.message import counted
from storage.transaction import Tx

_MOST_CARDS = 5


async def give_code(call: Call) -> Reply:
    code = re.sub(r"\s", "", "".join(call.words.rest()))
    if not code:
        raise call.guide("What is the code in your authenticator app?", answer="/code {}")
    if not re.fullmatch("[0-9]{6}", code):
        raise NotUnderstood("A code is six digits.")
    answer = await call.change(_take_code, call.member.id, code)
    if answer.refused:
        raise Refusal("\n".join((answer.text.title, *answer.text.lines)))
    return say(*blocks_of(answer.text))


def _take_code(tx: Tx, user_id: int, code: str) -> decisions.Answer:
    return (totp_enrolment.prove if totp_enrolment.is_unproven(tx, user_id) else decisions.give_code)(tx, user_id, code)


async def resolve(call: Call) -> Reply:
    request_id, verdict = call.words.next(), call.words.last()
    requests = await call.desk.db.read(pending.visible_to, call.member, call.place, call.all_accounts())
    unknown = {request.id: request for request in requests if request.state == states.State.UNKNOWN}
    if request_id is None and unknown:
        buttons = [Run(states.summary_of(one).title, call.with_arguments(one.id)) for one in unknown.values()]
        raise call.guide("Settle which unknown outcome?", buttons, across=1)
    target = unknown.get((request_id or "").lower())
    if target is None:
        raise Refusal(f"No {'such ' if request_id else ''}request has an unknown outcome. See /pending.")
    account = call.one_account([account for account in call.accounts if account.id == target.account_id])
    if verdict is None:
        buttons = [Run(one.title(), call.with_arguments(target.id, one)) for one in resolving.VERDICTS]
        raise call.guide("What does the exchange's own site show?", buttons)
    return await call.preview(resolving.Resolve.draft(account, target, resolving.parse_verdict(verdict)))


async def list_pending(call: Call) -> list[Reply]:
    wanted = call.words.last()

    def show(tx: Tx) -> list[Reply]:
        requests = pending.visible_to(tx, call.member, call.place, call.accounts)
        requests = [request for request in requests if wanted is None or request.id == wanted.lower()]
        if not requests:
            return [say("That request is no longer pending." if wanted else "Nothing is pending.")]
        if len(requests) <= _MOST_CARDS:
            return [
                request_cards.card(tx, request, for_approvers=request.author_id != call.member.id)
                for request in requests
            ]
        items = [
            Item(
                f"{number}. {states.summary_of(request).title} · {request.state}",
                Run(f"Open {number}", f"/pending {request.id}"),
            )
            for number, request in enumerate(requests, 1)
        ]
        return [paged(call, items, above=[f"{counted(len(requests), 'request')} pending:"])]

    return await call.desk.db.read(show)


TOPIC = Topic(
    "Confirming and approving",
    [
        Command(
            "code",
            give_code,
            Role.VIEWER,
            "Give your one-time code",
            "CODE",
            ("/code 123456",),
            takes_account=False,
            goes_stale=True,
            secret=True,
        ),
        Command("pending", list_pending, Role.VIEWER, "Waiting requests and unknown outcomes", "[REQUEST]"),
        Command(
            "resolve",
            resolve,
            Role.ADMIN,
            "Settle an unknown outcome",
            "REQUEST done|failed",
            takes_account=False,
            goes_stale=True,
        ),
    ],
)
