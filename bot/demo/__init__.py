"""Teller on loopback, with no token or exchange account: a local Bot API, its chat page and the tour."""
