"""Who is on the team."""

import asyncio
from base64 import b32encode
from functools import partial

from bot.chat.commands.call import Call
from bot.chat.commands.table import Command, Topic
from bot.chat.views import pictures
from bot.chat.views.pages import Item, paged
from bot.chat.views.reply import Reply, Run, bold, code, joined, lines, say
from bot.desk.accounts import accounts
from bot.desk.controls import freezes, standing_stops
from bot.desk.guarded_changes.members import GrantRole
from bot.desk.onboarding import invitations, totp_enrolment
from bot.desk.requests.plan import Draft
from bot.desk.team import access, membership, totp
from bot.desk.team.access import Role, parse_user_id
from bot.desk.text.numbers import show_duration
from storage import outbox
from storage.transaction import Tx

_MOST_OFFERED = 12


async def list_members(call: Call) -> Reply:
    call.words.end()
    names: dict[str | None, str] = {None: "all accounts", **{account.id: account.name for account in call.accounts}}

    def show(tx: Tx) -> list[Item]:
        items = []
        for member in access.members(tx):
            if roles := [f"{role} on {names[scope]}" for scope, role in member.roles.items() if scope in names]:
                notes = ["owner"] if member.is_owner else []
                notes += ["has codes" if totp.is_enrolled(tx, member.id) else "no codes"]
                notes += ["⚠️ cannot be reached"] if outbox.is_paused(tx, member.id) else []
                items.append(Item(lines(bold(access.name_of(tx, member.id)), " · ".join([*roles, *notes]))))
        return items

    buttons = [Run("Invite", call.other("invite")), Run("Revoke", call.other("revoke"))]
    return paged(call, await call.desk.db.read(show), buttons=buttons)


async def invite(call: Call) -> Reply:
    role = _role_or_ask(call)
    call.words.end()
    token = await call.change(invitations.invite, call.member.id, role, call.named)
    lacks_codes = role > Role.VIEWER and not await call.desk.db.read(totp.is_enrolled, call.member.id)
    return say(
        bold(f"Invitation: {role} on {membership.scope(call.named)}"),
        f"https://t.me/{call.bot_name}?start={token}",
        f"It works once, for {show_duration(invitations.LIFE)}. Send it to that person alone.",
        "They can read as soon as they open it."
        if role is Role.VIEWER
        else "You will see who opens it, and confirm them with your code.",
        f"⚠️ You have no codes yet. {totp.how_to_enrol(call.member.id)}" if lacks_codes else None,
    )


async def grant(call: Call) -> Reply:
    user_id = await _user_or_ask(call, "Give a role to whom? Pick a member, or type a user id. /invite needs no id.")
    role = _role_or_ask(call)
    call.words.end()

    def grant_unless_guarded(tx: Tx) -> Reply | Draft:
        membership.refuse_owner(tx, user_id)
        if role > (membership.granted(tx, user_id, call.named) or Role.VIEWER):
            return GrantRole.draft(tx, user_id, role, call.named)
        if membership.granted(tx, user_id, call.named) is None:
            freezes.refuse_if_frozen(accounts.current(tx, call.accounts), loosens=True)
        membership.grant(tx, call.member.id, user_id, role, call.named)
        team_role = access.member(tx, user_id).roles.get(None)
        return say(
            bold(f"{access.name_of(tx, user_id)} is now {role} on {membership.scope(call.named)}"),
            f"They are also {team_role} on all accounts, so that role applies." if (team_role or 0) > role else None,
        )

    result = await call.tighten(grant_unless_guarded)
    return await call.preview(result) if isinstance(result, Draft) else result


async def revoke(call: Call) -> Reply:
    user_id = await _user_or_ask(call, "Revoke whom? It acts at once.")
    call.words.end()

    def revoke_role(tx: Tx) -> str:
        membership.revoke(tx, call.member.id, user_id, call.named)
        return access.name_of(tx, user_id)

    name = await call.tighten(revoke_role)
    stops = await call.desk.db.read(standing_stops.left_by, user_id)
    return say(
        bold(f"Revoked {name} on {membership.scope(call.named)}"),
        "Whatever they asked for, approved or subscribed to under that role is cancelled.",
        *standing_stops.warning(stops, [account.name for account in call.identity.visible]),
    )


async def set_up_codes(call: Call) -> Reply:
    call.words.end()
    key = await call.change(totp_enrolment.begin, call.member.id)
    uri = totp.setup_uri(key, call.member.id)
    blocks = [
        bold("Scan this with an authenticator app"),
        joined("Or enter this key: ", code(b32encode(key).decode())),
        joined("Or open: ", code(uri)),
        joined("Then send the code that it shows, like this: ", code("/code 123456")),
        f"This message is deleted then, or after {show_duration(totp_enrolment.TIME_TO_PROVE)}.",
    ]
    picture = await asyncio.to_thread(pictures.qr_code, uri)
    return Reply(blocks, picture=picture, once_sent=partial(totp_enrolment.note_qr_message, user_id=call.member.id))


def _role_or_ask(call: Call) -> Role:
    if typed := call.words.next():
        return Role.named(typed)
    raise call.guide("Which role?", [Run(str(role), call.with_arguments(*call.arguments, str(role))) for role in Role])


async def _user_or_ask(call: Call, question: str) -> int:
    if typed := call.words.next():
        return parse_user_id(typed)

    def choices(tx: Tx) -> list[Run]:
        others = [member for member in access.members(tx) if not member.is_owner and member.id != call.member.id]
        ids = [member.id for member in others if call.named is None or member.role_on(call.named.id)]
        return [Run(access.name_of(tx, id_), call.with_arguments(str(id_))) for id_ in ids[:_MOST_OFFERED]]

    raise call.guide(question, await call.desk.db.read(choices), answer=call.with_arguments("{}"), across=1)


TOPIC = Topic(
    "The team",
    [
        Command("members", list_members, Role.ADMIN, "Who has which role"),
        Command(
            "invite",
            invite,
            Role.ADMIN,
            "Make a one-use link to join",
            "ROLE",
            ("/invite trader on main",),
            team_wide=True,
            private_only=True,
            goes_stale=True,
        ),
        Command(
            "grant",
            grant,
            Role.ADMIN,
            "Give or change a role",
            "USER_ID ROLE",
            ("/grant 123456789 trader",),
            team_wide=True,
            goes_stale=True,
        ),
        Command("revoke", revoke, Role.ADMIN, "Take a role away", "USER_ID", ("/revoke 123456789",), team_wide=True),
        Command(
            "2fa",
            set_up_codes,
            Role.VIEWER,
            "Set up one-time codes",
            takes_account=False,
            private_only=True,
            secret=True,
        ),
    ],
)
