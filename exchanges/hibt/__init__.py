"""Hibt's spot API."""
