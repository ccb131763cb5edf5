"""Teller, the Telegram bot."""
