"""Turns results into messages."""
