"""Withdrawals, transfers and saved addresses."""
