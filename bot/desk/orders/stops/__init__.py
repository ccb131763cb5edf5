"""Stops, targets and trails, whether Teller or the exchange holds them."""
