"""Alerts on prices and balances."""
