"""What Teller keeps: tables, migrations, the vault, the audit chain, the inbox and the outbox."""
