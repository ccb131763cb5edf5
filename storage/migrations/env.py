"""Run by Alembic, inside the transaction that `storage.migrations.upgrade` hands it."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
context.run_migrations()
