"""A press of Confirm, Discard, Approve or Reject."""

from bot.chat.telegram.update import Update
from bot.chat.views import request_cards
from bot.chat.views.reply import Decide, Shows
from bot.desk.refusal import Refusal
from bot.desk.requests import decisions
from bot.desk.team import access
from storage.tables import Card, Request
from storage.transaction import Tx

DECISIONS: dict[str, decisions.Decision] = {
    "Confirm": decisions.confirm,
    "Discard": decisions.discard,
    "Approve": decisions.approve,
    "Reject": decisions.reject,
}
UNKNOWN_BUTTON = "That button no longer works. Send the command again."


def find_request(tx: Tx, update: Update, button: Decide) -> Request:
    request = tx.get(Request, button.request_id)
    if request is None or button.label not in DECISIONS:
        raise Refusal(UNKNOWN_BUTTON)
    places = {update.place, access.Place(update.user_id)}
    if not all(access.may_read(tx, place, request.account_id) for place in places):
        raise Refusal("That request is about an account that cannot be seen from here.")
    return request


def decide(tx: Tx, update: Update, button: Decide) -> decisions.Answer:
    request = find_request(tx, update, button)
    shows = Shows(request.id, request.state, for_approvers=button.label in ("Approve", "Reject"))
    is_known = tx.get(Card, update.place.chat_id, update.message_id) is not None
    answer = DECISIONS[button.label](tx, request, update.user_id)
    if not is_known:  # A quick press, or a crash, can come before the message's id is stored.
        request_cards.remember(tx, update.place, update.message_id, shows)
    return answer
