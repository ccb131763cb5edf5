"""All that knows Telegram: intake, the command table, parsing, rendering and delivery."""
