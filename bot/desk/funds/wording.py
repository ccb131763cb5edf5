"""How a deposit or a withdrawal reads, wherever it is shown."""

from bot.desk.text.message import Text, show_time, text
from bot.desk.text.numbers import show
from exchanges.model import Movement, MovementStatus
from exchanges.networks import network_title

_STATUS = {MovementStatus.REVIEW: "under review", MovementStatus.PENDING: "pending", MovementStatus.DONE: "completed"}


def describe_movement(record: Movement) -> Text:
    network = f" · {network_title(record.network)}" if record.network else ""
    return text(
        f"{show(record.amount)} {record.coin} · {_STATUS.get(record.status, record.status)}",
        f"{show_time(record.time)}{network}",
        record.address and f"Address {record.address}",
        record.memo and f"Memo {record.memo}",
        f"Fee {show(record.fee)} {record.coin}" if record.fee else None,
        record.transaction_id and f"Transaction {record.transaction_id}",
        exact=tuple(filter(None, (record.address, record.transaction_id))),
    )
