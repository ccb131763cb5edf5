"""Pollers that turn changes on an exchange into messages."""
