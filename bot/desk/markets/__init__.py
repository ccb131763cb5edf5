"""Pairs and their prices."""
