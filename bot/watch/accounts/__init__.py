"""Watches each account: its fills, deposits and withdrawals, and whatever they leave unexplained."""
