"""Seals for the rows that the controls trust, and what each API key has spent.

The rows are sealed afterwards, by `storage.database`, since that takes the master key.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_NOW_TRUSTED = "key = 'one-person-team' OR key LIKE 'operator-unfreezes %'"


def upgrade() -> None:
    op.create_table(
        "row_seal",
        sa.Column("table_name", sa.String(), primary_key=True),
        sa.Column("row_key", sa.String(), primary_key=True),
        sa.Column("row_group", sa.String()),
        sa.Column("digest", sa.String(), nullable=False),
    )
    op.create_table(
        "trusted_setting",
        sa.Column("key", sa.String(), primary_key=True),
        sa.Column("value", sa.String(), nullable=False),
    )
    op.execute(f"INSERT INTO trusted_setting SELECT key, value FROM setting WHERE {_NOW_TRUSTED}")  # noqa: S608
    op.execute(f"DELETE FROM setting WHERE {_NOW_TRUSTED}")  # noqa: S608
    op.create_table(
        "spend",
        sa.Column("key_id", sa.String(), primary_key=True),
        sa.Column("request_id", sa.String(), primary_key=True),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("value", sa.String()),
        sa.Column("time", sa.DateTime(timezone=True), nullable=False),
    )
    op.add_column("audit_head", sa.Column("seals_tag", sa.String()))
    op.add_column("account", sa.Column("key_id", sa.String()))
    op.add_column("request", sa.Column("key_id", sa.String()))
    op.add_column("request", sa.Column("trade", sa.JSON(none_as_null=True)))
    op.add_column("saved_address", sa.Column("signed_by", sa.JSON(none_as_null=True)))
