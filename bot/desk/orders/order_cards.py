"""Takes Amend and Cancel off the card of an order that is no longer open."""

from collections.abc import Iterable

from bot.desk.orders import queries
from bot.desk.requests import states
from bot.desk.team import notices
from bot.desk.team.access import Place
from storage.tables import Card
from storage.transaction import Tx

_MOST_AT_ONCE = 10  # Each edit takes a message's turn in its chat, so a hundred would hold up the news of fills.


def retire(tx: Tx, account_id: str, orders: Iterable[tuple[str, str]]) -> None:
    """Each order is a symbol and an id. This is a card's last edit, so the card is then forgotten."""
    placing = (queries.placing_request(tx, account_id, *order) for order in orders)
    offering = {request.id for request in placing if request and states.order_buttons(request)}
    cards = [card for request_id in offering for card in tx.all(Card, Card.request_id == request_id)]
    own_cards = sorted((card for card in cards if not card.for_approvers), key=lambda card: card.message_id)
    for card in own_cards[-_MOST_AT_ONCE:]:
        last = notices.ShowCard(
            request_id=card.request_id, for_approvers=False, message_id=card.message_id, has_buttons=False
        )
        notices.post(tx, Place(card.chat_id, card.thread_id), last, account_id, urgent=False)
        tx.delete(card)
