"""Sends replies, and delivers the outbox."""
