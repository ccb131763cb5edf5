"""Who can approve a request, and asking them."""

from bot.desk.refusal import Refusal
from bot.desk.requests import states
from bot.desk.requests.plan import Plan
from bot.desk.team import access, notices, totp
from bot.desk.team.access import Place
from bot.desk.text.message import counted, text
from storage.tables import Approval, Link, PausedChat, Request
from storage.transaction import Tx


def eligible(tx: Tx, request: Request, plan: Plan) -> list[int]:
    return [user_id for user_id in _by_role(tx, request, plan) if not plan.needs_code or totp.is_enrolled(tx, user_id)]


def approved_by(tx: Tx, request: Request) -> list[int]:
    if not request.approvals_needed:
        return []
    return [approval.user_id for approval in tx.seals.intact(tx.all(Approval, Approval.request_id == request.id))]


def valid_approvals(tx: Tx, request: Request, plan: Plan) -> set[int]:
    return set(given).intersection(eligible(tx, request, plan)) if (given := approved_by(tx, request)) else set()


def drop_void_approvals(tx: Tx, request: Request, plan: Plan) -> None:
    for user_id in set(approved_by(tx, request)) - valid_approvals(tx, request, plan):
        states.void_approval(tx, request, user_id)


def require_enough(tx: Tx, request: Request, plan: Plan) -> None:
    if not request.approvals_needed or len(able := eligible(tx, request, plan)) >= request.approvals_needed:
        return
    unenrolled = [user_id for user_id in _by_role(tx, request, plan) if user_id not in able]
    fixes = [
        f"{access.name_of(tx, user_id)} must enrol for codes: teller member totp {user_id}" for user_id in unenrolled
    ]
    needed = counted(request.approvals_needed, "other person", "other people")
    lines = [
        f"Too few approvers: this needs {needed}, and {len(able) or 'nobody'} can approve.",
        *(fixes or ["The operator can add one: teller member add USER_ID treasurer"]),
        plan.without_approvers(request),
    ]
    raise Refusal("\n".join(lines))


def ask(tx: Tx, request: Request, plan: Plan) -> None:
    links = tx.seals.intact(tx.all(Link, Link.account_id == request.account_id))
    groups = [Place(link.chat_id, link.thread_id) for link in links]
    request.asked = eligible(tx, request, plan)
    _send_cards(tx, request, [*map(Place, request.asked), *groups])
    warn_if_out_of_reach(tx, request, plan)


def follow_the_team(tx: Tx, request: Request, plan: Plan) -> None:
    """While a request waits: new approvers get its card, and its author hears if too few are left."""
    before, request.asked = request.asked, eligible(tx, request, plan)
    _send_cards(tx, request, [Place(user_id) for user_id in request.asked if user_id not in before])
    try:
        if set(before) - set(request.asked):
            require_enough(tx, request, plan)
    except Refusal as refusal:
        title = states.summary_of(request).title
        states.tell_author(tx, request, text("A request cannot go on", title, *str(refusal).splitlines()))


def warn_if_out_of_reach(tx: Tx, request: Request, plan: Plan) -> None:
    able = eligible(tx, request, plan)
    out_of_reach = [user_id for user_id in able if tx.get(PausedChat, user_id)]
    if out_of_reach and len(able) - len(out_of_reach) < request.approvals_needed:
        warning = text(
            "Too few approvers can be reached",
            states.summary_of(request).title,
            f"Telegram will not let this bot write to {', '.join(access.name_of(tx, id_) for id_ in out_of_reach)}.",
            "Ask them to open a chat with it, unblock it and send /start. The request will then reach them.",
        )
        states.tell_author(tx, request, warning)


def _send_cards(tx: Tx, request: Request, places: list[Place]) -> None:
    for place in places:
        notices.post(tx, place, notices.ShowCard(request_id=request.id, for_approvers=True), request.account_id)


def _by_role(tx: Tx, request: Request, plan: Plan) -> list[int]:
    others = (member for member in access.members(tx) if member.id != request.author_id)
    return [member.id for member in others if plan.may_approve(member, request)]
