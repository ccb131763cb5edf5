"""Changing an open or a held order."""
