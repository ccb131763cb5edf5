"""Which of Teller's orders are stops that still stand at the exchange."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("placed_order", sa.Column("standing_stop", sa.String(), nullable=True))
    op.create_index("ix_placed_order_standing_stop", "placed_order", ["standing_stop"])
