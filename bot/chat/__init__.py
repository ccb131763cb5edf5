"""Everything that knows about Telegram: receiving updates, parsing and running commands, and sending replies."""
