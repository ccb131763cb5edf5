"""Orders that Teller holds until a price is reached."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("request", sa.Column("hold", sa.JSON(none_as_null=True)))
    op.add_column("request", sa.Column("hold_seq", sa.BigInteger()))
    op.create_index("ix_request_hold_seq", "request", ["hold_seq"])
    op.create_table(
        "held_total",
        sa.Column("account_id", sa.String(), primary_key=True),
        sa.Column("orders", sa.Integer(), nullable=False),
        sa.Column("unpriced", sa.Integer(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
    )
